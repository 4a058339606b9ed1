"""Checks of a workstation. Each says what it found and, if that is wrong, how to mend it."""

import sys
from collections.abc import Callable
from contextlib import closing, suppress
from importlib.metadata import version
from threading import Event

from acquisition.boards import Board, Link
from acquisition.lsl.streams import eeg_streams
from acquisition.native import load_brainflow
from acquisition.ports import PortClaim, latency_file, resolve_port
from acquisition.radio import opened_dongle
from controllers.flows.guard.link import attach
from controllers.flows.guard.locker import conclude, no_locker, try_lock
from controllers.flows.guard.status import Status
from controllers.workstation.workstation import Workstation
from db.keys import Keyring
from db.tables import REVISION
from models.accounts.overview import Finding
from models.eeg.quality import assess_channels
from models.errors import DeviceError, EegAuthError, InputError, Message, translatable, worded
from models.guard.states import STATE_WORDS, GuardState


def _tk(workstation: Workstation) -> Message | str:
    try:
        import tkinter
    except ImportError:
        raise InputError("This Python has no Tk. Install it (Debian: apt install python3-tk).") from None
    try:
        tkinter.Tk().destroy()
    except tkinter.TclError as error:
        if "display" not in str(error).lower():
            cause = str(error).strip().partition("\n")[0]
            raise InputError(
                "Tk does not start ({cause}). Install Python again, with Tcl/Tk.", cause=cause
            ) from None
        return (
            f"Tk {tkinter.TkVersion}, but no display. The terminal commands work; set DISPLAY for the window."
        )
    return f"Tk {tkinter.TkVersion}"


def _brainflow(workstation: Workstation) -> Message | str:
    return f"BrainFlow {load_brainflow().get_version()}"


def _settings(workstation: Workstation) -> Message | str:
    headset = workstation.preferences.headset
    return Message("{board}, with {channels}", board=headset.board, channels=", ".join(headset.channels))


def _port(workstation: Workstation) -> Message | str:
    if workstation.preferences.headset.board.link is not Link.SERIAL:
        return Message("This board needs no serial port.")
    port = resolve_port(workstation.preferences.port)
    PortClaim(port).release()
    return Message("{port} is free, and you may open it.", port=port)


def _latency(workstation: Workstation) -> Message | str:
    path = latency_file(resolve_port(workstation.preferences.port))
    if not path.exists():
        if sys.platform == "win32":
            return Message(
                "It cannot be read here. Set the port's latency timer to 1 ms in the Device Manager."
            )
        return Message(
            "There is no latency timer to read here. Samples may come in bursts, which is allowed for."
        )
    if (milliseconds := int(path.read_text())) > 1:
        raise DeviceError(
            worded(
                "The port holds samples back for {ms} ms, so they come in bursts. Run: echo 1 | "
                "sudo tee {path}",
                "The port holds samples back for {ms} ms, so they come in bursts. Have its latency "
                "timer set to 1 ms.",
            ),
            ms=milliseconds,
            path=path,
        )
    return "1 ms"


def _radio(workstation: Workstation) -> Message | str:
    with opened_dongle(workstation.preferences.port) as dongle:
        try:
            return Message("Channel {channel}", channel=dongle.channel())
        except DeviceError as error:  # An old dongle works all the same, and the next check names a dead one.
            return error.message


def _lsl(workstation: Workstation) -> Message | str:
    found = eeg_streams(workstation.lsl_network())
    return Message("EEG streams found: {names}.", names=", ".join(stream.name for stream in found) or "-")


def _version(workstation: Workstation) -> Message | str:
    return Message(
        "eegauth {version}, for store format {format}", version=version("eegauth"), format=REVISION
    )


def _locker(workstation: Workstation) -> Message | str:
    """Without one a login still works, so it is no fault."""
    locker = workstation.locker()
    return Message("The guard locks through {name}.", name=locker.name) if locker else no_locker().message


def _guard(workstation: Workstation) -> Message | str:
    status = _guards_status(workstation)
    state = Message(STATE_WORDS[status.state if status else GuardState.OFF])
    return Message("{state} Its log is {path}.", state=state, path=workstation.log_path)


def _guards_status(workstation: Workstation) -> Status | None:
    with suppress(DeviceError):
        if link := attach(workstation.guard_address):
            link.close()
            return link.report.status
    return None


def _shared_port(workstation: Workstation) -> Message | str:
    return Message("The guard has it. Hand the headset over to check the port and the radio as well.")


def _board(workstation: Workstation) -> Message | str:
    with workstation.reader() as reader:
        reader.wait_for(1, Event())
        samples, lost = reader.take(0, round(reader.rate), Event())
    states = (Message(quality.state) for quality in assess_channels(samples, reader.rate))
    values = {f"state{index}": state for index, state in enumerate(states)}
    names = (name.replace("{", "{{").replace("}", "}}") for name in reader.headset.channels)
    listed = ", ".join(f"{name} {{{key}}}" for name, key in zip(names, values, strict=True))
    channels = Message(listed, **values)
    return Message("Streaming, {lost:.0%} lost: {channels}", lost=lost.mean(), channels=channels)


def _database(workstation: Workstation) -> Message | str:
    with closing(workstation.site().store) as store:
        new = Message("{location} (not set up yet; the first enrolment does that)", location=store.location)
        found = Message("{location}, in format {format}", location=store.location, format=store.revision())
        store.check_writable()
        state = found if store.wanted_key() else new
        return (
            Message("{state}. {trust}", state=state, trust=Message(store.trust.value))
            if store.trust
            else state
        )


def _key(workstation: Workstation) -> Message | str:
    with closing(workstation.site().store) as store:
        if store.wanted_key():
            with store.read():
                return Message("{path} opens the store.", path=store.key_path)
        if store.key_path.exists():
            Keyring.load(store.key_path)
    return Message("The store needs none yet.")


def _finding(name: str, check: Callable[[], Message | str]) -> Finding:
    try:
        status, found = 0, check()
    except EegAuthError as error:
        status, found = error.exit_status, error.message
    return Finding(name, status, str(found), found if isinstance(found, Message) else None)


def examine(workstation: Workstation, in_window: bool = False, board_only: bool = False) -> list[Finding]:
    """A check is left out when the one that it builds on has failed."""
    if workstation.demo:
        message = Message("The demo's board and store are simulated, so there is nothing to check.")
        return [Finding("Board", 0, str(message), message)]
    findings: list[Finding] = []

    def passes(name: str, check: Callable[[Workstation], Message | str]) -> bool:
        findings.append(_finding(name, lambda: check(workstation)))
        return not findings[-1].status

    if not in_window:
        passes("Tk", _tk)
    passes(translatable("Version"), _version)
    driver = passes("BrainFlow", _brainflow)
    if passes(translatable("Settings"), _settings):
        if workstation.preferences.board == Board.LSL:
            driver = passes("LSL", _lsl)
        shared = (guard := _guards_status(workstation)) and guard.state is not GuardState.HANDED_OVER
        if passes(translatable("Port"), _shared_port if shared else _port):
            if workstation.preferences.headset.board.is_cyton and not shared:
                passes(translatable("Latency"), _latency)
                passes(translatable("Radio"), _radio)
            if driver:
                passes(translatable("Board"), _board)
        if not board_only:
            passes(translatable("Locker"), _locker)
            passes(translatable("Guard"), _guard)
        if not board_only and passes(translatable("Database"), _database):
            passes(translatable("Key"), _key)
    return findings


def lock_finding(workstation: Workstation, took_a_password: Callable[[], bool] | None) -> Finding:
    """It locks the desktop, waits until that is unlocked, and then asks, where there is someone to ask."""

    def check() -> str:
        seen = try_lock(workstation.locker())
        if took_a_password is None:
            return f"{seen} The guard works here only if it asked for your password."
        return f"{seen} {conclude(workstation.home, took_a_password())}"

    return _finding("Lock", check)
