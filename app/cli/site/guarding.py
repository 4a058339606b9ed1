"""`guard` and `shortcut`, and the guard at a terminal for `run`."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from acquisition.files.options import ReadOptions
from acquisition.files.reading import read_recording
from acquisition.reader import BoardReader
from app.cli.common import arguments as o
from app.cli.common.terminal import say, say_json, tell
from app.desktop.lockers import find_locker
from app.shipped import shipped_prior
from app.workstation import LocalWorkstation
from controllers.flows.presence.locker import no_locker
from controllers.flows.presence.watch import Status, Watch, dry_run
from controllers.flows.research.sittings import continuous_windows
from models.eeg.montage import check_channel_count, check_rate, choose_channels
from models.errors import InputError, LockError
from models.presence.states import LOCK_WORDS, PRESENCE_WORDS

OnLock = Annotated[str, typer.Option(metavar="COMMAND", help="Lock with this command. No shell is used.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Lock sooner on another wearer, and more often by mistake.")
]
_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    if hasattr(signal, name)
]


def tell_status(status: Status) -> None:
    tell(f"[{status.state}] {LOCK_WORDS[status.reason] if status.reason else PRESENCE_WORDS[status.state]}")
    if status.problem:
        tell(f"!!! THE DESKTOP WAS NOT LOCKED. {status.problem}" if status.reason else status.problem)
    if status.problem and status.reason and sys.stderr and sys.stderr.isatty():
        sys.stderr.write("\a")


@contextmanager
def hearing_signals(heard: Callable[[int], object]) -> Iterator[None]:
    """Whatever would end or suspend this process, so that it can lock first."""
    before = {number: signal.signal(number, lambda number, _: heard(number)) for number in _ENDING_SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def own_board(workstation: LocalWorkstation) -> Iterator[Callable[[], BoardReader]]:
    """Gives a way to open the board again and again, and closes it in the end."""
    opened: list[BoardReader] = []

    def board() -> BoardReader:
        opened[:] = [workstation.reader().start(after=next(iter(opened), None))]
        return opened[0]

    try:
        yield board
    finally:
        for reader in opened:
            reader.close()


@o.reads_files
def guard(
    on_lock: OnLock = "",
    strict: Strict = False,
    file: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="A dry run on a recording. It locks nothing."),
    ] = None,
    as_json: o.Json = False,
    reading: ReadOptions = o.AS_SAVED,
) -> None:
    """Lock this computer when the headset comes off, or goes on to another head. It needs no account."""
    locks = _dry_run(file, reading, strict) if file else _live(on_lock, strict)
    if as_json:
        listed = [
            {"seconds": lock.seconds, "reason": lock.reason, "failed": bool(lock.problem)} for lock in locks
        ]
        say_json({"locks": listed, "dry_run": bool(file)})
    else:
        say(f"Locks: {len(locks)}." + " It was a dry run, so nothing was locked." * bool(file))
    raise typer.Exit(LockError.exit_status * any(lock.problem for lock in locks))


def _dry_run(file: Path, reading: ReadOptions, strict: bool) -> list[Status]:
    recording = read_recording(file, reading)
    recording = choose_channels(recording, ()) if len(recording.channels) > 8 else recording
    check_rate(recording.rate)
    check_channel_count(recording.channels)
    locks = []
    for status in dry_run(continuous_windows(recording), recording.channels, shipped_prior().model, strict):
        tell(
            f"{status.seconds:7.0f} s  [{status.state}] {LOCK_WORDS[status.reason] if status.reason else ''}"
        )
        locks += [status] * bool(status.reason)
    return locks


def _live(on_lock: str, strict: bool) -> list[Status]:
    workstation, ended, locks = LocalWorkstation(), Event(), list[Status]()
    check_channel_count(workstation.preferences.headset.channels)
    if (locker := find_locker(on_lock)) is None:
        raise InputError(no_locker().message.template)
    tell(f"It locks through {locker.name}. Ctrl+C locks the desktop and ends the guard.")

    def told(status: Status) -> None:
        locks.extend([status] * bool(status.reason))
        tell_status(status)

    with own_board(workstation) as board, hearing_signals(lambda _: ended.set()):
        watch = Watch(board, shipped_prior().model, locker, told, strict)
        watch.start()
        while watch.is_running and not ended.is_set():
            time.sleep(0.1)
        watch.stop(lock=True)
    return locks


def shortcut(
    guard_at_login: Annotated[
        bool, typer.Option("--guard-at-login", help="Also start the guard whenever you log in.")
    ] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Take both away again.")] = False,
) -> None:
    """Add eegauth to this desktop's menu."""
    from app.desktop import shortcuts

    paths = shortcuts.remove() if remove else shortcuts.install(guard_at_login)
    say(
        "\n".join(f"{'Removed' if remove else 'Wrote'} {path}" for path in paths)
        or "There was nothing to remove."
    )
