"""A person's entries on the pad: their calibrations, and what confident logins have added."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np

from models.eeg.signal import Array
from models.pad.decoder import block_toeplitz
from models.pad.recognition.entry import Entry
from models.scoring.learning import MOST_LEARNED_DAYS, Origin, with_learned_day
from models.scoring.template import Session, Template

#: Two entries hold at most as many trials as a learned day of imagery.
_LEARNED_ENTRIES_A_DAY = 2
#: From the first prototype, and not tuned since.
_SHRINKAGE = 0.1


@dataclass(frozen=True, eq=False)
class PadSession:
    #: UTC.
    at: datetime
    entries: tuple[Entry, ...]
    learned: bool = False

    @property
    def day(self) -> str:
        return self.at.date().isoformat()

    @property
    def key(self) -> str:
        """A learned day's `at` moves with each login, so it is known by its day."""
        return f"pad learned {self.day}" if self.learned else f"pad {self.at.isoformat()}"

    @cached_property
    def as_trials(self) -> Session:
        trials = tuple(trial for entry in self.entries for trial in entry.trials)
        return Session(self.day, trials, Origin.LEARNED if self.learned else Origin.ENROLLED)


@dataclass(frozen=True, eq=False)
class PadTemplate:
    sessions: tuple[PadSession, ...]

    @cached_property
    def enrolment(self) -> "PadTemplate":
        return PadTemplate(tuple(session for session in self.sessions if not session.learned))

    @cached_property
    def spectrum(self) -> Template:
        """What the imagery's scorer compares."""
        return Template((), tuple(session.as_trials for session in self.sessions))

    def correlations(self, entry: Entry) -> tuple[float, float]:
        """Fisher's z of the attended and of the visual response against this template's.

        Each is the Pearson correlation of W x and W m: x the entry's response and m the template's, flattened
        to times × channels, and W = Σ^-½ for the owner's noise Σ. Unwhitened, the slow noise would decide.
        """
        whitening, attended, visual = self.responses
        pairs = (entry.attended, attended), (entry.visual, visual)
        first, second = (np.corrcoef(whitening @ own.ravel(), mean)[0, 1] for own, mean in pairs)
        return _fisher(first), _fisher(second)

    @cached_property
    def reliability(self) -> float:
        """How far the attended response stands out from the noise: the mean Fisher's z of each enrolled entry
        against the mean of the others. NaN with a single entry.
        """
        whitening, _, _ = self.responses
        rows = np.array([e.attended.ravel() for session in self.enrolment.sessions for e in session.entries])
        rows = rows @ whitening
        if len(rows) < 2:
            return np.nan
        return float(np.mean([_fisher(np.corrcoef(row, rows.sum(axis=0) - row)[0, 1]) for row in rows]))

    def reliability_over(self, flashes: int) -> float:
        """The same for an entry of so many flashes, by Spearman and Brown: n r / (1 + (n − 1) r), with r the
        correlation and n the ratio of the lengths. A longer entry makes anyone's response plainer.
        """
        usual = np.mean([entry.flashes for session in self.enrolment.sessions for entry in session.entries])
        ratio, correlation = flashes / usual, np.clip(np.tanh(self.reliability), 0, 0.99)
        return float(np.arctanh(ratio * correlation / (1 + (ratio - 1) * correlation)))

    @cached_property
    def responses(self) -> tuple[Array, Array, Array]:
        """W, and the whitened attended and visual means."""
        entries = [entry for session in self.sessions for entry in session.entries]
        weights = np.concatenate(self._weights())
        noise, attended, visual = (
            np.average([getattr(entry, name) for entry in entries], axis=0, weights=weights)
            for name in ("noise", "attended", "visual")
        )
        values, axes = np.linalg.eigh(block_toeplitz(noise, _SHRINKAGE))
        whitening = (axes / np.sqrt(values)) @ axes.T
        return whitening, whitening @ attended.ravel(), whitening @ visual.ravel()

    def _weights(self) -> list[Array]:
        """By flashes, but a learned day weighs a fifth of the enrolment at most, as in imagery."""
        flashes = [np.array([entry.flashes for entry in s.entries], dtype=float) for s in self.sessions]
        pairs = list(zip(self.sessions, flashes, strict=True))
        most = sum(some.sum() for session, some in pairs if not session.learned) / MOST_LEARNED_DAYS
        return [some * min(1, most / some.sum()) if session.learned else some for session, some in pairs]

    def learning(self, now: datetime, entry: Entry) -> Self:
        """Add a confident login's entry, keeping the newest few of the newest few days."""

        def merged(earlier: list[PadSession]) -> PadSession:
            known = (each for session in earlier for each in session.entries)
            return PadSession(
                now, (*known, replace(entry, trials=entry.probe))[-_LEARNED_ENTRIES_A_DAY:], True
            )

        return replace(self, sessions=with_learned_day(self.sessions, now.date().isoformat(), merged))


def _fisher(correlation: float) -> float:
    return float(np.arctanh(np.clip(np.nan_to_num(correlation), -0.99, 0.99)))
