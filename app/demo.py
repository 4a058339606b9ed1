"""A throwaway site with simulated people. It shows the plumbing and says nothing about accuracy."""

from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from random import Random
from tempfile import TemporaryDirectory
from threading import Thread
from zlib import crc32

import numpy as np

from acquisition.emulator import emulated_reader
from acquisition.flashing import unseen_display
from acquisition.reader import BoardReader
from acquisition.sharing import SharedReader, SignalLine, guard_is_gone
from acquisition.sources import FileSource, LiveSource, SourceKind
from acquisition.wearers import WEARER_RATE, Attending, Changeable, SimulatedPerson, Wearer
from controllers.flows.admin.administration import Administration
from controllers.flows.common.passwords import hash_secret
from controllers.flows.common.shipped import shipped_family
from controllers.flows.common.site import Site, find_account
from controllers.flows.enrolment.enrolment import Applicant, Enrolment
from controllers.flows.guard.link import signal_line
from controllers.flows.guard.locker import Locker
from controllers.flows.guard.service import GuardService
from controllers.flows.guard.status import Status
from controllers.flows.guard.watch import Watch
from controllers.flows.login.login import log_in
from controllers.flows.login.needs import requirements
from controllers.preferences import Preferences
from controllers.workstation import logs, places
from controllers.workstation.workstation import Workstation
from models.accounts.account import clean_name
from models.accounts.policy import FULL_ENROLMENT_TRIALS
from models.eeg.montage import PAD_MONTAGE
from models.eeg.prompts import Ask
from models.eeg.signal import TRIAL_SECONDS, Cue, Recording
from models.guard.states import LOCK_WORDS, GuardState
from models.imagery.attempt import cue_order
from models.pad.decoder import calibrate
from models.pad.flashes import CALIBRATION_ROUNDS, FLASH_SECONDS, PAD, Grid, Selection, Step
from models.pad.pin import PinUse, StoredPin
from models.pad.recognition.entry import Entry, entries_of, hear
from models.pad.recognition.template import PadSession, PadTemplate
from models.scoring.verdict import Decision

ENROLLED = ("Simulated admin", "Simulated user 1", "Simulated user 2")
NEWCOMER, STRANGER = "Simulated newcomer", "Simulated stranger"
WITH_PIN, PIN = ENROLLED[2], "4917"


def simulated_recording(person: SimulatedPerson, channels: tuple[str, ...], trials: int) -> Recording:
    hands, blocks = cue_order(trials, Random(0)), []
    for hand in hands:
        person.prompt(Ask(hand.value))
        blocks.append(person.read(round(TRIAL_SECONDS * WEARER_RATE)))
    cues = tuple(Cue(number * TRIAL_SECONDS, TRIAL_SECONDS, hand) for number, hand in enumerate(hands))
    return Recording("simulated", np.hstack(blocks), WEARER_RATE, channels, cues)


def simulated_selections(
    person: Wearer, grid: Grid, count: int, rounds: int = CALIBRATION_ROUNDS
) -> list[Selection]:
    """A calibration's worth of signal, without waiting for it."""
    wearer, random, selections = Attending(person), Random(0), []
    for number in range(1, count + 1):
        step = Step(grid, number, count, random.choice(grid.keys))
        lit = tuple(keys for order in grid.rounds(rounds, random) for keys in order)
        onsets = 1 + FLASH_SECONDS * np.arange(len(lit))
        for onset, keys in zip(onsets, lit, strict=True):
            wearer.see(step, keys, round(onset * WEARER_RATE))
        samples = wearer.read(round((onsets[-1] + 1) * WEARER_RATE))
        selections.append(Selection(samples, WEARER_RATE, onsets, lit, step.cue))
    return selections


def give_pin(
    site: Site, name: str, person: Wearer, channels: tuple[str, ...], pin: str, use: PinUse = PinUse.BESIDE
) -> None:
    selections = simulated_selections(person, PAD, PAD.calibration_selections)
    stored = StoredPin(hash_secret(pin), len(pin), channels, calibrate(selections).decoder)
    found = entries_of(list(map(hear, selections))) if use is PinUse.RECOGNISED else []
    entries = tuple(entry for entry in found if isinstance(entry, Entry))
    with site.store.write() as transaction:
        template = PadTemplate((PadSession(transaction.now, entries),)) if entries else None
        transaction.accounts.set_pin(find_account(transaction, name), stored, use, template)


class _PretendLocker:
    """A demo must not lock the real desktop. The window still signs out."""

    name = "demo"

    def lock(self) -> None:
        pass

    def is_locked(self) -> None:
        """It has locked nothing, so it confirms nothing."""


class DemoWorkstation(Workstation):
    password = "throwaway-demo-store"

    def __init__(self, speed: float = 2.0, appearance: Preferences | None = None) -> None:
        self._folder = TemporaryDirectory(prefix="eegauth-demo-")
        super().__init__(Path(self._folder.name))
        self.speed = speed
        self.wearers = [*ENROLLED, NEWCOMER, STRANGER]
        self.wearer, self.claimed = "", ENROLLED[0]
        self.worn, self._worn_by = True, ""
        self._head: Changeable | None = None
        self._guard: GuardService | None = None
        self._attending: Attending | None = None
        self.pins = {WITH_PIN: PIN}
        #: Flashes keep their real pace for anyone who watches.
        self.flashing, self.flashing_speed = False, 1.0
        appearance = appearance or Preferences()
        self.save(Preferences(theme=appearance.theme, language=appearance.language).setting("montage", "pad"))
        site = self.site()
        with site.store:
            for name in ENROLLED:
                enrolment = Enrolment(site, Applicant.of(name, self.password))
                channels = self.preferences.headset.channels
                enrolment.record(
                    FileSource(simulated_recording(self._person(name), channels, FULL_ENROLMENT_TRIALS))
                )
                summary, proof = enrolment.save()
                if summary.admin:
                    Administration(site, proof).set_policy("simulated-sources", "on")
            give_pin(site, WITH_PIN, self._person(WITH_PIN), channels, PIN, PinUse.RECOGNISED)

    @property
    def source_kind(self) -> SourceKind:
        return SourceKind.SIMULATED

    @property
    def demo(self) -> "DemoWorkstation":
        return self

    def site(self, database: str | None = None) -> Site:
        """Always the throwaway store, whatever EEGAUTH_DB says."""
        return super().site("")

    def reader(self) -> BoardReader:
        guard = self._guard.watch if self._guard and self._guard.watch.is_running else None
        if guard is None or guard.cycle.state is GuardState.HANDED_OVER:
            return self._worn_board(self.flashing_speed if self.flashing else self.speed)

        def line() -> SignalLine:
            if found := signal_line(self.guard_address, repr(self.preferences.headset)):
                return found
            raise guard_is_gone()  # Or it would go on to open a real board.

        shared = SharedReader(self.preferences.headset, line)
        shared.prompted = lambda ask: self._board.prompted(ask)
        shared.flashed = lambda step, keys, at: self._board.flashed(step, keys, at)
        return shared

    def guards_reader(self, lsl_network: bool) -> BoardReader:
        """At the pace of flashes, since any screen may use this board."""
        return self._worn_board(self.flashing_speed)

    def _worn_board(self, speed: float) -> BoardReader:
        self._worn_by = self.wearer or self.claimed
        self._head = Changeable(self._person(self._worn_by))
        self._attending = Attending(self._head)
        self.refit()
        self._board = emulated_reader(self._attending, self.preferences.headset, speed)
        return self._board

    def start_guard(self) -> Callable[[], bool]:
        """On threads of this process, where its simulated people are, and with no watcher."""
        guard = GuardService(self, shipped_family().model())
        if guard.start():
            self._guard, self._guarding = guard, Thread(target=guard.close, name="demo-guard", daemon=True)
            self._guarding.start()
        return lambda: guard.watch.is_running

    def refit(self) -> None:
        """Whoever wears the headset knows the account's PIN, strangers too."""
        if self._head and self._attending:
            if (name := self.wearer or self.claimed) != self._worn_by:
                self._head.wearer, self._worn_by = self._person(name), name
            self._head.worn, self._attending.intends = self.worn, self.pins.get(self.claimed, "")

    def locker(self) -> Locker:
        return _PretendLocker()

    def guards_locker(self, command: str) -> Locker:
        return _PretendLocker()

    def log_unexpected(self, error: BaseException) -> Path:
        return logs.log_unexpected(places.home_folder(), error)

    def close(self) -> None:
        if self._guard:
            self._guard.end()
            self._guarding.join()
        self._folder.cleanup()

    def _person(self, name: str) -> SimulatedPerson:
        known = name in self.wearers
        return SimulatedPerson(
            self.wearers.index(name) if known else crc32(clean_name(name).encode()), len(PAD_MONTAGE)
        )


def _guarded(
    demo: DemoWorkstation, site: Site, step: int, next_wearer: str, say: Callable[[str], None]
) -> bool:
    """Whether it stays open for the owner, and locks when the headset comes off or changes heads."""
    event = f"{next_wearer} puts it on" if next_wearer else "it comes off"
    say(f"{step}. {NEWCOMER} keeps the headset on, with the guard watching, until {event}.")
    demo.wearer, demo.flashing, demo.worn = NEWCOMER, False, True
    told: SimpleQueue[Status] = SimpleQueue()
    with demo.reader() as reader:
        watch = Watch(lambda: reader, site.family.model(), demo.locker(), told.put, once=True)
        watch.start()
        while (status := told.get()).state is not GuardState.WATCHING and not status.reason:
            pass
        watched = status.state is GuardState.WATCHING
        demo.wearer, demo.worn = next_wearer or NEWCOMER, bool(next_wearer)
        demo.refit()
        while not status.reason:
            status = told.get(timeout=60)
        watch.stop(lock=False)
    say(f"   WOULD LOCK. {LOCK_WORDS[status.reason]}")
    return watched


def run_headless(say: Callable[[str], None]) -> bool:
    """Whether the owners got in and the stranger did not, though they know the PIN."""
    say("Demo: everyone here is SIMULATED, and the store is thrown away. It shows the steps, not accuracy.")
    demo = DemoWorkstation(speed=40)
    site = demo.site()
    try:
        with site.store:
            say(f"Enrolled already: {', '.join(ENROLLED)}.")
            say(f"\n1. {NEWCOMER} enrols on an emulated Cyton, at {demo.speed:g} times real speed.")
            demo.wearer = NEWCOMER
            enrolment = Enrolment(site, Applicant.of(NEWCOMER, demo.password))
            with demo.reader() as reader:
                enrolment.record(LiveSource(reader))
            say(f"   Enrolled with {enrolment.save()[0].trials} trials.")
            decisions, demo.flashing_speed = [], 5
            logins = (NEWCOMER, NEWCOMER), (STRANGER, NEWCOMER), (WITH_PIN, WITH_PIN), (STRANGER, WITH_PIN)
            for step, (demo.wearer, demo.claimed) in enumerate(logins, 2):
                demo.flashing = demo.claimed in demo.pins
                how = ", entering the right PIN on the flashing pad" if demo.flashing else ""
                say(f"{step}. {demo.wearer} wears the headset and logs in as {demo.claimed}{how}.")
                needs = requirements(site, demo.claimed, SourceKind.SIMULATED, can_flash=True)
                with demo.reader() as reader:
                    verdict = log_in(site, needs, LiveSource(reader, display=unseen_display)).verdict
                after = "one entry" if demo.flashing else f"{verdict.trials_used} trials"
                say(f"   {verdict.decision.upper()} after {after}. {verdict.message}")
                decisions.append(verdict.decision)
            locks = [_guarded(demo, site, step, then, say) for step, then in enumerate(("", STRANGER), 6)]
    finally:
        demo.close()
    return decisions == [Decision.ACCEPT, Decision.REJECT] * 2 and all(locks)
