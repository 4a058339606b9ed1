"""`eegauth.Guard`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from controllers.flows.research.evaluation.judging_model import judging_model
from controllers.workstation.workstation import Workstation
from models.eeg.montage import check_channel_count, check_rate, electrode_name
from models.eeg.signal import WINDOW_SECONDS, Trial
from models.errors import InputError
from models.guard import guard
from models.guard.life_cycle import LifeCycle, take_recorded
from models.guard.observation import observe
from models.guard.states import GuardState


class Guard:
    """The guard's own decisions on a signal that you feed it. It locks no desktop.

    After a lock it starts afresh with whoever wears the headset next, as `eegauth guard --from` does.

    Parameters
    ----------
    channels : sequence of str
        The names of 3 to 16 electrodes.
    rate : float
        In Hz.
    strict : bool
        Catch another wearer sooner, at the cost of more false locks.
    model : path, optional
        A file from `eegauth train`, or "site" for this workstation's. The shipped model unless given.

    Attributes
    ----------
    locks : list of dict
        Each has the `seconds` of signal that had been fed, and the `reason`.
    """

    def __init__(
        self, channels: Sequence[str], rate: float, strict: bool = False, model: str | Path | None = None
    ) -> None:
        check_rate(rate)
        check_channel_count(names := [electrode_name(name) for name in channels])
        self._cycle = LifeCycle(
            partial(guard.Guard, judging_model(Workstation().site, model).family.model(), names, strict)
        )
        self._rate, self._unjudged, self._seconds = rate, np.zeros((len(names), 0)), 0.0
        self.locks: list[dict[str, float | str]] = []

    @property
    def cusum(self) -> float:
        """The evidence of another wearer. It locks above 12, or above 7 when strict."""
        return self._cycle.guard.cusum if self._cycle.guard else 0.0

    def feed(self, window: ArrayLike | Trial) -> str:
        """Take the next stretch of signal. It is judged 2 s at a time.

        Parameters
        ----------
        window : array, shape (channels, samples), or one of `Recording.windows()`
            Raw, in µV, and of any length.

        Returns
        -------
        {"waiting", "learning", "watching", "unsure", "locked"}
            "locked" where this stretch made it lock.
        """
        samples = np.asarray(window.samples if isinstance(window, Trial) else window, dtype=float)
        if samples.ndim != 2 or len(samples) != len(self._unjudged):
            raise InputError(
                "A window has the shape ({channels}, samples), and this one has {shape}.",
                channels=len(self._unjudged),
                shape=samples.shape,
            )
        lost, before = window.lost_fraction if isinstance(window, Trial) else 0.0, len(self.locks)
        self._unjudged, length = np.hstack([self._unjudged, samples]), round(WINDOW_SECONDS * self._rate)
        while self._unjudged.shape[1] >= length:
            whole, self._unjudged = np.split(self._unjudged, [length], axis=1)
            self._seconds += length / self._rate
            if reason := take_recorded(self._cycle, observe(Trial(whole, self._rate, None, lost))):
                self.locks.append({"seconds": self._seconds, "reason": reason.value})
        return (GuardState.LOCKED if len(self.locks) > before else self._cycle.state).value
