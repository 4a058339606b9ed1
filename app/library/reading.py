"""`eegauth.read` and `eegauth.simulate`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from acquisition.files import ReadOptions, Unit
from acquisition.files.objects import as_mne, recording_of
from acquisition.wearers import SimulatedPerson
from models.accounts.policy import FULL_ENROLMENT_TRIALS
from models.eeg import signal
from models.eeg.montage import DEFAULT_MONTAGE
from models.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Recording(signal.Recording):
    """One recording session.

    Attributes
    ----------
    samples : ndarray, shape (channels, samples)
        In µV. Ready-cut trials lie end to end, and each has `trial_length` samples.
    rate : float
        In Hz.
    channels : tuple of str
        The electrodes' names.
    cues : tuple
        Each has an `onset` and a `duration` in seconds, and a `hand`.
    notes : tuple
        What was assumed or left out in reading it.
    """

    def to_mne(self) -> Any:
        """The same signal for MNE, in volts.

        Returns
        -------
        mne.io.Raw or mne.Epochs
            `Raw` with the cues as annotations, or `Epochs` where the trials were ready-cut.
        """
        return as_mne(self)

    def __repr__(self) -> str:
        size = f"{self.seconds:.0f} s at {self.rate:g} Hz"
        return f"<Recording: {', '.join(self.channels)}; {size}; {len(self.cues)} cues>"


def listed(names: Sequence[object] | str | None) -> str | None:
    """As an option of the command line."""
    return names if names is None or isinstance(names, str) else ",".join(map(str, names))


def mapped(cues: Mapping[Any, str] | None) -> str | None:
    return listed([f"{label}={hand}" for label, hand in cues.items()]) if cues else None


def read(
    source: Any,
    rate: float | None = None,
    channels: Sequence[str] | None = None,
    *,
    unit: str | None = None,
    labels: Sequence[object] | None = None,
    cues: Mapping[Any, str] | None = None,
) -> Recording:
    """Read one recording session. The source is never changed.

    Parameters
    ----------
    source : path, mne.io.Raw, mne.Epochs or array
        A file of any format that `eegauth inspect` reads. An array has the shape (channels, samples), or
        (trials, channels, samples).
    rate : float, optional
        In Hz. An array needs it.
    channels : sequence of str, optional
        For an array, the name of each of its channels. For anything else, the channels to keep.
    unit : {"uV", "mV", "V", "nV", "counts"}, optional
        An array is in µV unless this says otherwise. Files and MNE's objects state their own.
    labels : sequence, shape (trials,), optional
        For an array of trials, each one's cue: "left" or "right", or whatever `cues` maps.
    cues : dict, optional
        The source's own labels for the hands, as in ``{1: "left", 2: "right"}``.

    Returns
    -------
    Recording
    """
    known = Unit.COUNT if unit == Unit.COUNT else Unit.spelled(unit or "")
    if unit and known is None:
        raise InputError("unit must be one of {allowed}, not “{unit}”.", allowed=", ".join(Unit), unit=unit)
    is_array = isinstance(source, list | tuple) or hasattr(source, "shape")
    montage, kept = (listed(channels), None) if is_array else (None, listed(channels))
    options = ReadOptions(rate, known, montage, kept, mapped(cues))
    return Recording(**vars(recording_of(source, options, labels)))


def simulate(
    person: int,
    day: int = 0,
    trials: int = FULL_ENROLMENT_TRIALS,
    channels: Sequence[str] = DEFAULT_MONTAGE,
) -> Recording:
    """A made-up person's imagery session, for teaching. It says nothing of accuracy on real people.

    Parameters
    ----------
    person : int
        Each number from 0 up has rhythms of its own.
    day : int
        Each number from 0 up gives other noise, and slightly other gains.
    trials : int
        Of 4 s each.
    channels : sequence of str
        The electrodes' names.

    Returns
    -------
    Recording
        Continuous, at 250 Hz, with left and right cues.
    """
    from app.demo import simulated_recording

    if min(person, day, trials - 1) < 0:
        raise InputError("person and day count from 0, and trials from 1.")
    wearer = SimulatedPerson(person, len(channels), noise_seed=(person << 32) + day)
    return Recording(**vars(simulated_recording(wearer, tuple(channels), trials)))
