"""Checks of a workstation. Each says what it found and, if that is wrong, how to mend it."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

from acquisition.boards import Link
from acquisition.drivers import load_brainflow
from acquisition.ports import PortClaim, latency_file, resolve_port
from app.workstation import LocalWorkstation
from db.keys import Keyring
from models.errors import DeviceError, EegAuthError, InputError
from models.quality import assess_channels


@dataclass(frozen=True)
class Finding:
    check: str
    #: The exit status that this finding calls for; 0 where all is well.
    status: int
    detail: str


def _tk(workstation: LocalWorkstation) -> str:
    try:
        import tkinter
    except ImportError:
        raise InputError("This Python has no Tk. Install it (Debian: apt install python3-tk).") from None
    try:
        tkinter.Tcl().loadtk()
    except tkinter.TclError:
        return (
            f"Tk {tkinter.TkVersion}, but no display. The terminal commands work; set DISPLAY for the window."
        )
    return f"Tk {tkinter.TkVersion}"


def _brainflow(workstation: LocalWorkstation) -> str:
    return f"BrainFlow {load_brainflow().get_version()}"


def _settings(workstation: LocalWorkstation) -> str:
    headset = workstation.preferences.headset
    return f"{headset.board}, with {', '.join(headset.channels)}"


def _port(workstation: LocalWorkstation) -> str:
    if workstation.preferences.headset.board.link is not Link.SERIAL:
        return "This board needs no serial port."
    port = resolve_port(workstation.preferences.port)
    PortClaim(port).release()
    return f"{port} is free, and you may open it."


def _latency(workstation: LocalWorkstation) -> str:
    path = latency_file(resolve_port(workstation.preferences.port))
    if not path.exists():
        return "No latency timer to read here. On Windows, set it to 1 ms in the Device Manager."
    if (milliseconds := int(path.read_text())) > 1:
        raise DeviceError(
            "The port holds samples back for {ms} ms, so they come in bursts. Run: echo 1 | sudo tee {path}",
            ms=milliseconds,
            path=path,
        )
    return "1 ms"


def _board(workstation: LocalWorkstation) -> str:
    with workstation.reader() as reader:
        samples, lost = reader.take(0, round(reader.rate), Event())
    states = (quality.state for quality in assess_channels(samples, reader.rate))
    channels = ", ".join(
        f"{name} {state}" for name, state in zip(reader.headset.channels, states, strict=True)
    )
    return f"Streaming, {lost.mean():.0%} lost: {channels}"


def _database(workstation: LocalWorkstation) -> str:
    store = workstation.site().store
    try:
        return store.location + ("" if store.key_id() else " (not set up yet; the first enrolment does that)")
    finally:
        store.close()


def _key(workstation: LocalWorkstation) -> str:
    store = workstation.site().store
    try:
        if store.key_id():
            with store.read():
                return f"{store.key_path} opens the store."
        if store.key_path.exists():
            Keyring.load(store.key_path)
        return "The store needs none yet."
    finally:
        store.close()


def examine(workstation: LocalWorkstation) -> list[Finding]:
    """A check is left out when the one that it builds on has failed."""
    findings: list[Finding] = []

    def passes(name: str, check: Callable[[LocalWorkstation], str]) -> bool:
        try:
            findings.append(Finding(name, 0, check(workstation)))
        except EegAuthError as error:
            findings.append(Finding(name, error.exit_status, str(error)))
        return not findings[-1].status

    passes("Tk", _tk)
    driver = passes("BrainFlow", _brainflow)
    if passes("Settings", _settings):
        if passes("Port", _port):
            if workstation.preferences.headset.board.is_cyton:
                passes("Latency", _latency)
            if driver:
                passes("Board", _board)
        if passes("Database", _database):
            passes("Key", _key)
    return findings
