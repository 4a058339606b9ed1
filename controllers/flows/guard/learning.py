"""The guard's side of learning from worn time: whose a sitting is, and when to hand its windows on."""

import time
from collections.abc import Callable
from functools import partial

from acquisition.reader import BoardReader
from acquisition.sources import kind_of_reader
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.enrolment.worn import WornDay
from controllers.flows.guard.journal import Journal
from models.accounts.policy import FRESH_PROOF_SECONDS
from models.eeg.signal import Trial
from models.errors import EegAuthError, StoreError
from models.guard.guard import Guard
from models.guard.observation import Observation
from models.guard.worn_time import WornTime
from models.scoring.model import USUAL_TRIALS


class TiedSitting:
    """The sitting that is under way at a sign-in, or begins soon after. It lives on the watch's thread."""

    def __init__(self, proof: Proof, journal: Journal, clock: Callable[[], float] = time.monotonic) -> None:
        self.proof, self._journal, self._clock = proof, journal, clock
        self._begin_by = clock() + FRESH_PROOF_SECONDS
        self._worn = WornTime()
        self._day: WornDay | None = None
        self._refused = False

    @property
    def is_open(self) -> bool:
        return not self._refused and (self._day is not None or self._clock() < self._begin_by)

    def take(self, seen: Observation, guard: Guard, reader: BoardReader) -> None:
        if self.is_open:
            headset = reader.headset
            self._day = self._day or WornDay(
                self.proof, kind_of_reader(reader), headset.channels, headset.amplifier.headset_kind
            )
            self._worn.take(seen, guard)
            if self._worn.is_due:
                self._hand_on(self._day)

    def end(self) -> None:
        """What has not waited its minute is dropped."""
        if self._day and self.is_open and self._worn.has_enough:
            self._hand_on(self._day)

    def _hand_on(self, day: WornDay) -> None:
        if len(windows := self._worn.instalment()) >= USUAL_TRIALS:  # Fewer could not be checked.
            self._journal.with_site(partial(self._learn, day, windows))

    def _learn(self, day: WornDay, windows: list[Trial], site: Site) -> None:
        """On the journal's thread. The log gets no cause, since that may hold a name."""
        try:
            if not self._refused:
                day.learn(site, windows)
        except StoreError:
            raise
        except EegAuthError:
            self._refused = True
            self._journal.log("This sitting's worn time is not learned any further.")
