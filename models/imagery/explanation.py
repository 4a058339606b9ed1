"""A login's trials beside the template. It would guide an impostor, so only an owner may see it."""

from collections.abc import Mapping, Sequence

import numpy as np

from models.eeg.features import SPECTRUM_HZ, Features
from models.eeg.signal import Array
from models.errors import Message
from models.scoring import electrodes
from models.scoring.comparison import Comparison
from models.scoring.template import Template

_SHOWN = (SPECTRUM_HZ >= 3) & (SPECTRUM_HZ <= 43)
_CONTACT = (SPECTRUM_HZ >= 33) & (SPECTRUM_HZ <= 43)
#: Most days on which an electrode's power there differs by more than this many times are refused.
_NOISIER = 2.7
_NEAR_DEVIATIONS = 0.7
_MOST_NAMED = 3


def _spectra(windows: Sequence[Features]) -> Array:
    """Channels × SPECTRUM_HZ, in µV² a hertz: the median window's."""
    return np.asarray(np.median([window.spectrum for window in windows], axis=0) + 1e-9)


def _enrolled_spectra(template: Template) -> list[Array]:
    return [_spectra(windows) for windows, _ in template.enrolment.days]


def _log_ratios(days: Sequence[Array], today: Array) -> Array:
    """Channels × SPECTRUM_HZ, as each spectrum is: ln of today's power over the enrolled days'."""
    return np.asarray(np.log(today) - np.log(days).mean(axis=0))


def _contact_noise(template: Template, log_ratios: Array) -> dict[str, float]:
    """For each electrode: how many times its power is the template's, where contact shows."""
    ratios = np.exp(log_ratios[:, _CONTACT].mean(axis=1))
    return dict(zip(template.channels, ratios.tolist(), strict=True))


def is_noisier(template: Template, trials: Sequence[Features]) -> bool:
    """Whether the advice is to mend the fit. Such a recording would only spoil the template."""
    ratios = _log_ratios(_enrolled_spectra(template), _spectra(electrodes.windows_of(trials)))
    return max(_contact_noise(template, ratios).values()) > _NOISIER


def compare(
    template: Template, trials: Sequence[Features], scores: Mapping[int, float], boundary: float
) -> Comparison:
    """`scores` are the attempt's, by its count of usable trials."""
    days, today = _enrolled_spectra(template), _spectra(electrodes.windows_of(trials))
    ratios, lead = _log_ratios(days, today), max(scores.values(), default=-np.inf) - boundary
    return Comparison(
        scores=list(scores.items()),
        needed=boundary,
        hertz=SPECTRUM_HZ[_SHOWN],
        today=np.sqrt(np.median(today, axis=0))[_SHOWN],
        days=[np.sqrt(np.median(day, axis=0))[_SHOWN] for day in days],
        differences=dict(
            zip(template.channels, np.exp(np.abs(ratios[:, _SHOWN]).mean(axis=1) / 2).tolist(), strict=True)
        ),
        advice=_advice(_contact_noise(template, ratios), lead, len(days)),
    )


def _advice(noisier: dict[str, float], lead: float, days: int) -> Message:
    def named(names: list[str]) -> str:
        return ", ".join(sorted(names, key=lambda name: -abs(np.log(noisier[name])))[:_MOST_NAMED])

    if lead >= 0:
        return Message("This signal is like the enrolled one.")
    if (loud := [name for name, ratio in noisier.items() if ratio > _NOISIER]) == list(noisier):
        return Message(
            "Every electrode was noisier than when you enrolled. Check the ear clips, and relax your jaw."
        )
    if loud:
        return Message(
            "{channels}: noisier than when you enrolled. Part the hair and reseat each one.",
            channels=named(loud),
        )
    if quiet := [name for name, ratio in noisier.items() if ratio < 1 / _NOISIER]:
        return Message(
            "{channels}: quieter than when you enrolled, so today's fit may be the better one.",
            channels=named(quiet),
        )
    if lead > -_NEAR_DEVIATIONS:
        return Message("It was near. Sit as you did when you enrolled, relax, and try again.")
    if days < 3:
        return Message(
            "The fit looks as it did, and your rhythms differ today. That matters less once three days are "
            "enrolled."
        )
    return Message(
        "The fit looks as it did, and your rhythms differ today. Check that each electrode is in its usual "
        "place."
    )
