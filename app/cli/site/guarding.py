"""`guard` and `shortcut`, and the guard at a terminal for `run`."""

import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Annotated

import typer

from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from app.cli.common import arguments as o
from app.cli.common.terminal import say, say_json, say_table, tell
from app.guard.process import GuardProcess
from app.guard.signals import deaf_to_the_terminal, hearing_signals
from controllers.flows.common.shipped import shipped_family
from controllers.flows.guard.link import GuardLink, Holder, Request, attach, hold_guard
from controllers.flows.guard.locker import no_locker
from controllers.flows.guard.status import Lock, Status, StatusReport
from controllers.flows.guard.watch import ENDING_SECONDS, play_to
from controllers.workstation.desktop.lockers import absolute_command, find_locker
from controllers.workstation.workstation import Workstation
from models.eeg.montage import check_channel_count, locate
from models.errors import DeviceError, EegAuthError, InputError, LockError, NotPermittedError, StoreError
from models.guard.guard import Guard
from models.guard.life_cycle import LifeCycle
from models.guard.states import (
    KEPT_DAYS,
    LOCK_WORDS,
    STATE_WORDS,
    GuardState,
    LockReason,
    LockResult,
    lock_as_json,
)

OnLock = Annotated[str, typer.Option(metavar="COMMAND", help="Lock with this command. No shell is used.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Lock sooner on another wearer, and more often by mistake.")
]
#: For a lock that is under way, and then for the guard to end.
LAST_LOCK_SECONDS = 3 * ENDING_SECONDS


def tell_status(status: Status) -> None:
    tell(f"[{status.state}] {LOCK_WORDS[status.reason] if status.reason else STATE_WORDS[status.state]}")
    if status.state is GuardState.UNCONFIRMED:
        tell(STATE_WORDS[status.state])
    failed = status.reason and status.problem
    if status.problem:
        tell(f"!!! THE DESKTOP WAS NOT LOCKED. {status.problem}" if failed else status.problem)
    if failed and sys.stderr and sys.stderr.isatty():
        sys.stderr.write("\a")


class Narrator:
    """Reports wait here for the main thread, which alone writes to a terminal that may be stopped."""

    def __init__(self) -> None:
        self._reports: SimpleQueue[StatusReport | None] = SimpleQueue()
        self.hear = self._reports.put
        self._said: object = None

    def speak(self, seconds: float = 0.2) -> None:
        with suppress(Empty):
            while report := self._reports.get(timeout=seconds):
                status, seconds = report.status, 0
                if self._said != (gist := (status.state, status.reason, str(status.problem))):
                    self._said = gist
                    tell_status(status)


@o.reads_files
def guard(
    on_lock: OnLock = "",
    strict: Strict = False,
    file: Path | None = o.option("A dry run on a recording. It locks nothing.", "FILE", name="--from"),
    as_json: o.Json = False,
    reading: ReadOptions = o.AS_SAVED,
    status: bool = o.flag("--status", "Show its state and its history."),
    mistaken: int | None = o.option("Mark this lock of the history as a mistake.", "NUMBER"),
    stop: bool = o.flag("--stop", "Lock the desktop, and end the guard."),
) -> None:
    """Lock this computer when the headset comes off, or goes on to another head. It needs no account."""
    if sum((bool(file), status or mistaken is not None, stop)) > 1:
        raise InputError("Use only one of --from, --status and --stop.")
    if status or mistaken is not None:
        return _show_status(mistaken, as_json)
    done = _stop() if stop else _dry_run(file, reading, strict) if file else _live(on_lock, strict)
    if as_json:
        locks = list(map(lock_as_json, done.locks))
        say_json({"locks": locks, "worn_seconds": done.worn_seconds, "dry_run": bool(file)})
    else:
        say(f"Locks: {len(done.locks)}." + (" It was a dry run, so nothing was locked." if file else ""))
    raise typer.Exit(
        LockError.exit_status if any(lock.result is LockResult.FAILED for lock in done.locks) else 0
    )


def _dry_run(file: Path, reading: ReadOptions, strict: bool) -> StatusReport:
    from controllers.flows.research.sittings import channels_to_watch, continuous_windows

    recording = read_recording(file, reading)
    channels, locks = channels_to_watch(recording), list[Lock]()
    windows = continuous_windows(recording.picking(locate(channels, recording.channels)))
    tell(f"Watching {', '.join(channels)}. --channels chooses others.")
    workstation, model = Workstation(), shipped_family().model()
    with suppress(EegAuthError):  # As the live guard, it does without a site that is out of reach.
        strict |= workstation.preferences.strict
        with closing((site := workstation.site()).store):
            if site.store.wanted_key() and site.is_founded():
                model = site.family.model()
    cycle = LifeCycle(lambda: Guard(model, channels, strict))
    for status in play_to(cycle, windows):
        tell(
            f"{status.seconds:7.0f} s  [{status.state}] {LOCK_WORDS[status.reason] if status.reason else ''}"
        )
        if status.reason:
            locks.append(Lock(status.seconds, status.reason, LockResult.CONFIRMED))
    return StatusReport(Status(GuardState.OFF), locks=tuple(locks), worn_seconds=cycle.worn_seconds)


def _live(on_lock: str, strict: bool) -> StatusReport:
    """This process is the guard, unless the desktop has one already."""
    workstation, narrator, ending = Workstation(), Narrator(), list[int]()
    check_channel_count(workstation.preferences.headset.channels)
    if (locker := find_locker(on_lock)) is None:
        raise InputError(no_locker().message)
    own: list[GuardProcess] = []

    def start_here() -> Callable[[], bool]:
        if (process := GuardProcess(workstation)).start():
            own.append(process)
        return lambda: bool(own)

    def heard(number: int) -> None:
        ending.append(number)
        narrator.hear(None)
        for process in own:
            process.service.end()

    with hearing_signals(heard), deaf_to_the_terminal():
        hold = {"holder": Holder.TERMINAL, "on_lock": absolute_command(on_lock), "strict": strict}
        with closing(link := hold_guard(workstation.guard_address, start_here, narrator.hear, hold)):
            earlier = 0 if own else len(link.report.locks)
            tell(f"It locks through {locker.name}. Ctrl+C locks the desktop and ends the guard.")
            while not (link.is_gone or ending) and link.report.holding:
                narrator.speak(1.0)
            if own:
                heard(0)
                link.wait(lambda report: False, None)
            elif not link.is_gone:
                _lock_and_stop(link)
            narrator.speak(0)
        for process in own:
            process.wait()
    if failure := next((process.failure for process in own), None):
        raise failure
    if link.is_gone and not link.ended_in_order:
        raise StoreError(
            "{problem} See {log}.", problem=LOCK_WORDS[LockReason.DIED], log=workstation.log_path
        )
    return replace(link.report, locks=link.report.locks[earlier:])


def _lock_and_stop(link: GuardLink) -> None:
    stays = not link.report.can_stop
    with suppress(DeviceError):
        link.ask(Request.STOP)
    link.wait(lambda report: stays and report.status.state is not GuardState.LOCKING, LAST_LOCK_SECONDS)
    if not link.is_gone and stays:
        tell("The guard stays on, for a program that it guards or because this site requires it.")


def _stop() -> StatusReport:
    if (link := attach(Workstation().guard_address)) is None:
        tell(STATE_WORDS[GuardState.OFF])
        return StatusReport(Status(GuardState.OFF))
    with closing(link):
        if link.report.compulsory:
            raise NotPermittedError("This site requires the guard, so it stays on until you sign out.")
        earlier = len(link.report.locks) - (link.report.status.state is GuardState.LOCKING)
        _lock_and_stop(link)
        return replace(link.report, locks=link.report.locks[earlier:])


def _show_status(mistaken: int | None, as_json: bool) -> None:
    workstation, report = Workstation(), StatusReport(Status(GuardState.OFF))
    if mistaken is not None:
        workstation.guard_history.mark(mistaken, True)
    if link := attach(workstation.guard_address):
        with closing(link):
            report = link.report
    history, status = workstation.guard_history.read(), report.status
    if as_json:
        now = {"state": status.state, "since": report.since or None, "seconds_left": report.seconds_left}
        about = {"problem": status.problem and str(status.problem), "wearer": report.wearer or None}
        return say_json(now | about | history.as_json() | {"mistaken_an_hour": history.mistaken_an_hour})
    say(
        f"{STATE_WORDS[status.state]} {status.problem or ''}".strip()
        + (f" Since {report.since}. Signed in: {report.wearer or 'nobody'}." if link else "")
    )
    say(
        f"In the last {KEPT_DAYS} days it watched for {history.hours_watched:.1f} hours. Locks: "
        f"{len(history.locks)}. Marked as mistaken: {history.mistaken_locks}"
        + (f", or {history.mistaken_an_hour:.2f} an hour." if history.mistaken_an_hour else ".")
    )
    rows = [
        (
            one.number,
            one.at,
            LOCK_WORDS[one.reason],
            "FAILED" if one.result is LockResult.FAILED else one.result,
            "mistaken" if one.mistaken else "",
        )
        for one in history.locks
    ]
    return say_table(("Number", "Time (UTC)", "Reason", "Lock", ""), rows) if rows else None


def shortcut(
    guard_at_login: bool = o.flag("--guard-at-login", "Also start the guard whenever you log in."),
    remove: bool = o.flag("--remove", "Take both away again."),
) -> None:
    """Add eegauth to this desktop's menu."""
    from controllers.workstation.desktop import shortcuts

    paths = shortcuts.remove() if remove else shortcuts.install(guard_at_login)
    say(
        "\n".join(f"{'Removed' if remove else 'Wrote'} {path}" for path in paths)
        or "There was nothing to remove."
    )
