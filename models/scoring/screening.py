"""A window through the quality gate: its features, or why it has none."""

from dataclasses import replace

import numpy as np

from models.eeg.features import Features, extract
from models.eeg.quality import Fault, bad_channels, is_tonal, spare_channels
from models.eeg.signal import Trial
from models.gestures.blink_projection import project_out_blinks
from models.gestures.detection import explain_noise

#: A trial after the quality gate: its features, or why it has none.
Screened = Features | Fault


def screen(trial: Trial, blink_projection: bool = False) -> Screened:
    """A spoiled lead-in is left out, and costs the trial nothing."""
    screened = screen_window(trial, blink_projection)
    if isinstance(screened, Fault):
        noisy = screened is Fault.NOISY and np.isfinite(trial.samples).all()
        return Fault(gesture.value) if noisy and (gesture := explain_noise(trial)) else screened
    for window in trial.windows()[:-1]:
        if isinstance(lead_in := screen_window(window, blink_projection), Features):
            return replace(screened, lead_in=lead_in)
    return screened


def screen_window(window: Trial, blink_projection: bool = False, spare: int | None = None) -> Screened:
    """`spare` is how many channels may be bad, where that is not as for a login."""
    bad = bad_channels(window)
    if blink_projection and set(bad.values()) <= {Fault.NOISY}:
        window = replace(window, samples=project_out_blinks(window.samples, window.rate))
        bad = bad_channels(window)
    if len(bad) > (spare_channels(len(window.samples)) if spare is None else spare):
        return next(iter(bad.values()))
    if bad:
        # Stand-ins keep the arrays whole. No score uses them.
        samples = window.samples.copy()
        samples[list(bad)] = np.delete(samples, list(bad), axis=0).mean(axis=0)
        window = replace(window, samples=samples)
    return Fault.NOT_EEG if is_tonal(window) else replace(extract(window), bad=bad)
