"""The one guard of a desktop. It owns the board, and stays on for as long as anything holds it."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from threading import Thread
from typing import Any, Protocol

from filelock import FileLock, Timeout

from acquisition import sharing
from acquisition.boards import Headset
from acquisition.reader import BoardReader
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.guard.channel import Address, Connection, Server
from controllers.flows.guard.followers import Follower, Hold, notice_of
from controllers.flows.guard.journal import Journal
from controllers.flows.guard.learning import TiedSitting
from controllers.flows.guard.link import Holder, Request
from controllers.flows.guard.locker import Locker
from controllers.flows.guard.status import Lock, Status, StatusReport
from controllers.flows.guard.watch import Watch
from controllers.preferences import Preferences
from db.guard_history import GuardHistory
from db.private_files import private_folder
from models.accounts.policy import SitePolicy
from models.eeg.fit import grade_fit
from models.eeg.montage import check_channel_count
from models.errors import DeviceError, EegAuthError, Message
from models.guard.guard import Guard
from models.guard.life_cycle import LONGEST_SILENCE_SECONDS, Act, Event, SignedIn
from models.guard.observation import Observation
from models.guard.states import NOBODY, GuardState, LockReason, LockResult, SittingOwner
from models.scoring.model import Model

#: For the site's model and policy before the first sitting, and for the first hold.
_SITE_SECONDS, _UNHELD_SECONDS = 5.0, 20.0
_SETTINGS_SECONDS, _TALLY_SECONDS, _CLOSING_SECONDS = 10.0, 60.0, 2.0
_STUCK_SECONDS = 30.0
_EVENTS = {
    Request.SIGN_OUT: Event.SIGNED_OUT,
    Request.INTERRUPT: Event.INTERRUPTED,
    Request.BREAK: Event.BREAK,
}
_SAID = {
    Act.SAY_LOCKED: LockResult.CONFIRMED,
    Act.SAY_UNCONFIRMED: LockResult.UNCONFIRMED,
    Act.SAY_FAILED: LockResult.FAILED,
}
_SHOWN = {GuardState.LOCKED: LockResult.CONFIRMED, GuardState.UNCONFIRMED: LockResult.UNCONFIRMED}


class GuardedComputer(Protocol):
    @property
    def guard_address(self) -> Address: ...

    @property
    def guard_history(self) -> GuardHistory: ...

    def reload(self) -> Preferences:
        """The settings as they are saved now."""

    def guards_reader(self, lsl_network: bool) -> BoardReader:
        """One that opens the board itself. It is not started yet."""

    def guards_locker(self, command: str) -> Locker: ...

    def site(self) -> Site: ...

    def log(self, text: str) -> None: ...


class GuardService:
    """Its state changes only on the thread of its `watch`. Other threads post jobs to that."""

    def __init__(self, computer: GuardedComputer, shipped: Model) -> None:
        self._computer, self._address = computer, computer.guard_address
        self._preferences, self._policy = computer.reload(), SitePolicy()
        self._journal = Journal(computer.guard_history, computer.log, computer.site, self._site_read)
        self.watch = Watch(self._open_board, shipped, computer.guards_locker(""), self._told)
        self.watch.acted, self.watch.turned, self.watch.observed = self._acted, self._turned, self._observed
        self._journal.deleted = lambda account: self.watch.post(partial(self._visit_ended, account))
        self.watch.feed.wake = partial(self.watch.post, lambda: None)
        #: Called at each turn while all is well, with the command that locks.
        self.beat: Callable[[str], object] = lambda command: None
        self._claim = FileLock(self._address.file("lock"), mode=0o600, thread_local=False)
        self._followers: list[Follower] = []
        self._holds: dict[Follower, Hold] = {}
        self._unheld_until, self._command = time.monotonic() + _UNHELD_SECONDS, ""
        #: Whose the time is that has not been tallied yet.
        self._wearer, self._calls_for_window = NOBODY, 0
        self._tied: TiedSitting | None = None
        self._locks: list[Lock] = []
        self._since, self._untallied = _now(), 0.0
        self._reader: tuple[BoardReader, Headset] | None = None

    def start(self) -> bool:
        """False where this desktop has a guard already."""
        private_folder(self._address.folder)
        try:
            self._claim.acquire(blocking=False)
        except Timeout:
            return False
        self._journal.log("The guard starts.")
        self._server = Server(self._address, self._serve)
        self._journal.start()
        self.watch.start()
        Thread(target=self._follow_settings, name="guard-settings", daemon=True).start()
        return True

    def end(self) -> None:
        """It locks first. From any thread, or a signal handler."""
        self.watch.post(Event.END)

    @property
    def owes_a_lock(self) -> bool:
        is_over = self.watch.cycle.state is GuardState.OFF
        return self.watch.status.state is GuardState.LOCKING and not is_over

    def close(self) -> None:
        """Waits until it has ended."""
        self.watch.join()
        if self.watch.fault:
            self._record(LockReason.DIED)
            self._lock_ended(_SHOWN.get(self.watch.status.state, LockResult.FAILED))
        self._tally()
        self._untie()
        self._journal.log("The guard has ended.")
        self._server.close()
        if self._reader:
            self._reader[0].close()
        self._claim.release()
        self._journal.close(_CLOSING_SECONDS)
        for follower in list(self._followers):
            follower.say_last(self._report(follower), in_order=not self.watch.fault)

    def _open_board(self) -> BoardReader:
        self._journal.site_tried.wait(_SITE_SECONDS)
        self._preferences = self._computer.reload()
        check_channel_count((headset := self._preferences.headset).channels)
        reader = self._computer.guards_reader(self._policy.lsl_network)
        reader.noted = self._journal.log
        self._reader = reader.start(after=self._reader and self._reader[0]), headset
        return reader

    def _site_read(self, policy: SitePolicy, model: Model) -> None:
        self._policy, self.watch.model, self.watch.cycle.compulsory = policy, model, policy.guard

    def _follow_settings(self) -> None:
        while self.watch.is_running:
            self.watch.join(_SETTINGS_SECONDS)
            with suppress(EegAuthError):
                self._preferences = self._computer.reload()
                self.watch.post(partial(self._use_headset, self._preferences.headset))

    def _use_headset(self, headset: Headset) -> None:
        """Never in a sitting: other settings must not be a way to put another board in its place."""
        if self._reader and self._reader[1] != headset and not self.watch.cycle.guard:
            self.watch.feed.let_go()

    def _turned(self, seconds: float) -> None:
        self.watch.strict = self._preferences.strict or any(hold.strict for hold in self._holds.values())
        if self.watch.locking.stuck_seconds < _STUCK_SECONDS:
            self.beat(self._command)
        self._follow_wearer()
        self._untallied += seconds if self.watch.status.state.protects else 0
        if self._untallied > _TALLY_SECONDS:
            self._tally()
        if not self._holds and time.monotonic() > self._unheld_until:
            self.watch.handle(Event.STOP)

    def _follow_wearer(self) -> None:
        if (wearer := self.watch.cycle.wearer).account != self._wearer.account:
            self._tally()
            self._untie()
            self._journal.consult_site()
        self._wearer = wearer

    def _observed(self, seen: Observation, guard: Guard) -> None:
        if self._tied and (reader := self.watch.feed.reader):
            self._tied.take(seen, guard, reader)

    def _tie(self, proof: Proof) -> None:
        if self.watch.cycle.takes_windows and proof.uid == self._wearer.account and not self._learns:
            self._tied = TiedSitting(proof, self._journal)

    def _untie(self) -> None:
        tied, self._tied = self._tied, None
        if tied:
            tied.end()

    @property
    def _learns(self) -> bool:
        return bool((tied := self._tied) and tied.is_open)

    def _tally(self) -> None:
        if self._untallied:
            self._journal.watched(self._wearer, self._untallied)
        self._untallied = 0.0

    def _told(self, status: Status) -> None:
        self._since = _now()
        self._journal.log(" ".join(map(str, filter(None, (status.state, status.reason, status.problem)))))
        self._publish()

    def _acted(self, act: Act) -> None:
        cycle = self.watch.cycle
        if act is Act.RECORD and cycle.reason:
            self._record(cycle.reason)
        elif act in _SAID:
            self._lock_ended(_SAID[act])
        if notice := notice_of(act, cycle, self.watch.locking.problem):
            self._publish(notice)

    def _record(self, reason: LockReason) -> None:
        self._tally()
        self._untie()
        self._locks.append(lock := Lock(self.watch.feed.seconds, reason))
        self._journal.lock_began(self._wearer, lock)
        self._follow_wearer()

    def _lock_ended(self, result: LockResult) -> None:
        if result is LockResult.FAILED or result is not self._locks[-1].result:
            self._locks[-1] = replace(self._locks[-1], result=result)
            self._journal.lock_ended(result)

    def _publish(self, notice: tuple[Message, ...] = ()) -> None:
        for follower in list(self._followers):
            follower.say(replace(self._report(follower), notice=notice))

    def _report(self, follower: Follower) -> StatusReport:
        watch, holds = self.watch, dict(self._holds)
        status = watch.status
        return StatusReport(
            replace(status, problem=status.problem or self._journal.warning),
            self._since,
            tuple(self._locks),
            watch.cycle.worn_seconds,
            watch.cycle.seconds_left,
            watch.cycle.compulsory,
            watch.locking.locker.name if watch.locking.locker else "",
            holding=follower in holds,
            held_by_others=any(one is not follower and not hold.left for one, hold in holds.items()),
            left_on=any(hold.left for hold in holds.values()),
            learns=self._learns,
            wearer=watch.cycle.wearer.name,
            account=watch.cycle.wearer.account,
            can_stop=self._can_stop,
            window_is_open=any(one.is_window for one in list(self._followers)),
            calls_for_window=self._calls_for_window,
        )

    @property
    def _can_stop(self) -> bool:
        holds = list(self._holds.values())
        return not (self.watch.cycle.compulsory or any(hold.outlasts_a_stop for hold in holds))

    def _electrodes(self) -> dict[str, str]:
        reader, windows = self.watch.feed.reader, list(self.watch.recent)
        if self.watch.feed.silent_seconds > LONGEST_SILENCE_SECONDS:
            return {}
        if not (reader and windows and all(len(w.samples) == len(reader.headset.channels) for w in windows)):
            return {}
        return dict(zip(reader.headset.channels, grade_fit(windows, reader.headset.channels), strict=True))

    def _serve(self, line: Connection) -> None:
        """On the line's own thread."""
        if (first := line.receive(_UNHELD_SECONDS)) is None:
            return
        if first[0].get("request") == Request.SIGNAL:
            if self.watch.cycle.state is not GuardState.HANDED_OVER:
                line.send({})
                sharing.serve(line, partial(self._reader_for, first[0]["headset"], self._reader))
            return
        electrodes = self._electrodes if first[0].get("electrodes") else None
        self._followers.append(follower := Follower(line, self._report, electrodes))
        try:
            for message in follower.requests(first[0]):
                # Looking for lockers may take seconds, so not on the watch's thread.
                command = message.get("on_lock")
                locker = self._computer.guards_locker(command) if command else None
                self.watch.post(partial(self._obey, follower, message, locker))
        finally:
            self._followers.remove(follower)
            self.watch.post(partial(self._gone, follower))

    def _reader_for(self, wanted: str, at_first: tuple[BoardReader, Headset] | None) -> BoardReader | None:
        """The follower's settings say what kind of source it has, so the board must be the very same."""
        if not self.watch.is_running:
            raise sharing.guard_is_gone()
        opened = self._reader
        if opened is None or opened[0].is_closed or (opened is at_first and opened[0].error):
            return None
        if repr(opened[1]) == wanted:
            return opened[0]
        if self.watch.cycle.guard or repr(saved := self._computer.reload().headset) != wanted:
            raise DeviceError(
                "The guard is using the headset with other settings. Take a break or turn the guard off, and "
                "try again."
            )
        self.watch.post(partial(self._use_headset, saved))
        return None

    def _obey(self, follower: Follower, message: dict[str, Any], locker: Locker | None) -> None:
        handle = self.watch.handle
        wearer = SittingOwner(*(message.get(key, "") for key in SittingOwner._fields))
        match message["request"]:
            case Request.HOLD:
                self._hold(follower, Hold(Holder(message["holder"]), bool(message.get("strict"))))
                self.watch.cycle.compulsory |= bool(message.get("compulsory"))
                if locker:
                    self.watch.locking.locker, self._command = locker, message["on_lock"]
            case Request.RELEASE:
                self._holds.pop(follower, None)
                handed_over = self.watch.cycle.state is GuardState.HANDED_OVER
                # Someone else's hand-over must not end with no lock.
                if handed_over and wearer.account != self._wearer.account and not self._holds:
                    handle(Event.LEFT)
                self._visit_ended(wearer.account)
            case Request.VISIT_ENDED:
                self._visit_ended(wearer.account)
            case Request.SHOW_WINDOW:
                self._calls_for_window += 1
                self._publish()
            case Request.SIGNED_IN:
                self._signed_in(wearer)
            case Request.HAND_OVER if self.watch.cycle.takes_windows:
                self._signed_in(wearer)
                self._untie()
                handle(Event.HAND_OVER)
            case Request.TIE:
                at = datetime.fromisoformat(message["at"])
                self._tie(Proof(wearer.account, wearer.name, at, message["password_hash"], wearer.means))
            case request if request in _EVENTS:
                handle(_EVENTS[request])
            case Request.STOP if self._can_stop:
                self._holds = {}
                handle(Event.END)
            case Request.STOP:
                hold = self._holds.get(follower)
                if len(self._holds) > 1 and hold and hold.holder is Holder.TERMINAL:
                    del self._holds[follower]
                handle(Event.STOP_REFUSED)
        follower.say(self._report(follower), answers=message["number"])

    def _hold(self, follower: Follower, hold: Hold) -> None:
        if hold.holder is Holder.WINDOW:  # It takes over what was left on, so that a password can end that.
            self._holds = {one: other for one, other in self._holds.items() if not other.left}
        self._holds[follower], self._unheld_until = hold, 0.0
        self._journal.consult_site()

    def _signed_in(self, wearer: SittingOwner) -> None:
        locker = self.watch.locking.locker
        self.watch.handle(SignedIn(wearer, ends_any_lock=not (locker and locker.name)))
        self._follow_wearer()

    def _visit_ended(self, account: str) -> None:
        if account == self._wearer.account:
            self.watch.handle(Event.VISIT_ENDED)
            self._follow_wearer()

    def _gone(self, follower: Follower) -> None:
        hold = self._holds.get(follower)
        if hold:
            self._holds[follower] = replace(hold, left=True)
        if hold or follower.is_window:
            self.watch.handle(Event.WINDOW_CLOSED if follower.is_window else Event.LEFT)


def _now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}Z"
