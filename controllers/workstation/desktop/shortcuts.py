"""eegauth in the desktop's menu, and the guard among the programs that start at login."""

import os
import platform
import plistlib
import shlex
import sys
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageDraw

_PULSE = ((0.14, 0.52), (0.32, 0.52), (0.42, 0.22), (0.57, 0.8), (0.68, 0.52), (0.86, 0.52))
#: What each file holds, by its path.
Files = dict[Path, bytes]


def _icon(kind: str) -> bytes:
    side, saved = 1024, BytesIO()
    image = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((40, 40, side - 40, side - 40), 200, "#2557c7")
    pen.line([(side * x, side * y) for x, y in _PULSE], "white", 64, "curve")
    image.reduce(4).save(saved, kind)
    return saved.getvalue()


def _exec_line(words: Sequence[str]) -> str:
    """As the Desktop Entry Specification quotes an argument, and then a string value."""
    quoted = ('"' + "".join(("\\" if c in '"`$\\' else "") + c for c in word) + '"' for word in words)
    return " ".join(quoted).replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")


def _freedesktop(command: list[str]) -> tuple[Files, Files]:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    config = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")

    def entry(name: str, words: list[str]) -> bytes:
        return (
            f"[Desktop Entry]\nType=Application\nName={name}\nComment=Sign in with an EEG headset\n"
            f"Exec={_exec_line(words)}\nIcon=eegauth\nTerminal=false\nCategories=Utility;\n"
            "StartupWMClass=Eegauth\n"
        ).encode()

    menu = {
        data / "applications/eegauth.desktop": entry("eegauth", command),
        data / "icons/hicolor/256x256/apps/eegauth.png": _icon("PNG"),
    }
    return menu, {config / "autostart/eegauth-guard.desktop": entry("eegauth guard", [*command, "guard"])}


def _windows_places() -> tuple[Path, Path]:
    roaming = Path(os.environ["APPDATA"])
    return roaming / "Microsoft/Windows/Start Menu/Programs", roaming / "eegauth"


def _windows(command: list[str]) -> tuple[Files, Files]:
    """Links, since Start's search drops a .url, and a .cmd is read in the console's code page."""
    from controllers.workstation.desktop.windows import shell_link

    programs, own = _windows_places()
    without_console, icon = Path(command[0]).with_name("pythonw.exe"), own / "eegauth.ico"
    menu = {programs / "eegauth.lnk": shell_link(without_console, command[1:], icon), icon: _icon("ICO")}
    guard = shell_link(without_console, [*command[1:], "guard"], icon)
    return menu, {programs / "Startup/eegauth-guard.lnk": guard}


def _outdated() -> list[Path]:
    """What release 1.3 wrote on Windows."""
    if sys.platform != "win32":
        return []
    programs, own = _windows_places()
    return [programs / "eegauth.url", own / "eegauth.cmd", programs / "Startup/eegauth-guard.cmd"]


def _macos(command: list[str]) -> tuple[Files, Files]:
    bundle = Path.home() / "Applications/eegauth.app/Contents"
    about = {
        "CFBundleName": "eegauth",
        "CFBundleExecutable": "eegauth",
        "CFBundleIconFile": "eegauth.icns",
        # A script has no architecture of its own, so macOS would start it under Rosetta.
        "LSArchitecturePriority": [platform.machine()],
        # Without it, macOS ends a program that opens a Muse or a Ganglion.
        "NSBluetoothAlwaysUsageDescription": "eegauth reads your EEG headset over Bluetooth.",
    }
    menu = {
        bundle / "Info.plist": plistlib.dumps(about),
        bundle / "MacOS/eegauth": f"#!/bin/sh\nexec {shlex.join(command)}\n".encode(),
        bundle / "Resources/eegauth.icns": _icon("ICNS"),
    }
    agent = {
        "Label": "eegauth.guard",
        "ProgramArguments": [*command, "guard"],
        "RunAtLoad": True,
        # Again after a crash, and not after its wearer has stopped it.
        "KeepAlive": {"SuccessfulExit": False},
        # Or launchd would throttle it, as it does background work.
        "ProcessType": "Interactive",
        "LimitLoadToSessionType": "Aqua",
        "StandardErrorPath": str(Path.home() / "Library/Logs/eegauth-guard.log"),
    }
    return menu, {Path.home() / "Library/LaunchAgents/eegauth.guard.plist": plistlib.dumps(agent)}


def _files() -> tuple[Files, Files]:
    """Those of the menu, and those that start the guard."""
    command = [sys.executable, "-P", "-m", "eegauth"]
    return {"win32": _windows, "darwin": _macos}.get(sys.platform, _freedesktop)(command)


def install(guard_at_login: bool) -> list[Path]:
    menu, guard = _files()
    outdated = [path for path in _outdated() if path.exists()]
    wanted = menu | guard if guard_at_login or any("guard" in path.name for path in outdated) else menu
    for path, contents in wanted.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
        path.chmod(0o755 if contents.startswith(b"#!") else 0o644)
    for path in outdated:
        path.unlink()
    return list(wanted)


def remove() -> list[Path]:
    there = [path for files in (*_files(), _outdated()) for path in files if path.exists()]
    for path in there:
        path.unlink()
    return there
