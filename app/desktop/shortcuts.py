"""eegauth in the desktop's menu, and the guard among the programs that start at login."""

import os
import plistlib
import shlex
import subprocess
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
    quoted = ('"' + "".join("\\" * (c in '"`$\\') + c for c in word) + '"' for word in words)
    return " ".join(quoted).replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")


def _freedesktop(command: list[str]) -> tuple[Files, Files]:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    config = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")

    def entry(name: str, words: list[str], terminal: bool) -> bytes:
        return (
            f"[Desktop Entry]\nType=Application\nName={name}\nComment=Sign in with an EEG headset\n"
            f"Exec={_exec_line(words)}\nIcon=eegauth\nTerminal={str(terminal).lower()}\nCategories=Utility;\n"
            "StartupWMClass=Eegauth\n"
        ).encode()

    menu = {
        data / "applications/eegauth.desktop": entry("eegauth", command, False),
        data / "icons/hicolor/256x256/apps/eegauth.png": _icon("PNG"),
    }
    # In a terminal, where its state and a failed lock can be seen.
    return menu, {
        config / "autostart/eegauth-guard.desktop": entry("eegauth guard", [*command, "guard"], True)
    }


def _windows(command: list[str]) -> tuple[Files, Files]:
    roaming = Path(os.environ["APPDATA"])
    programs, own = roaming / "Microsoft/Windows/Start Menu/Programs", roaming / "eegauth"
    line = subprocess.list2cmdline(command).replace("%", "%%")
    target, icon = (own / "eegauth.cmd").as_uri(), own / "eegauth.ico"
    link = f"[InternetShortcut]\r\nURL={target}\r\nIconFile={icon}\r\nIconIndex=0\r\n"
    menu = {
        programs / "eegauth.url": link.encode(),
        own / "eegauth.cmd": f"@{line}\r\n".encode(),
        own / "eegauth.ico": _icon("ICO"),
    }
    return menu, {programs / "Startup/eegauth-guard.cmd": f"@{line} guard\r\n".encode()}


def _macos(command: list[str]) -> tuple[Files, Files]:
    bundle = Path.home() / "Applications/eegauth.app/Contents"
    about = {"CFBundleName": "eegauth", "CFBundleExecutable": "eegauth", "CFBundleIconFile": "eegauth.icns"}
    menu = {
        bundle / "Info.plist": plistlib.dumps(about),
        bundle / "MacOS/eegauth": f"#!/bin/sh\nexec {shlex.join(command)}\n".encode(),
        bundle / "Resources/eegauth.icns": _icon("ICNS"),
    }
    agent = {"Label": "eegauth.guard", "ProgramArguments": [*command, "guard"], "RunAtLoad": True}
    return menu, {Path.home() / "Library/LaunchAgents/eegauth.guard.plist": plistlib.dumps(agent)}


def _files() -> tuple[Files, Files]:
    """Those of the menu, and those that start the guard."""
    command = [sys.executable, "-P", "-m", "app"]
    return {"win32": _windows, "darwin": _macos}.get(sys.platform, _freedesktop)(command)


def install(guard_at_login: bool) -> list[Path]:
    menu, guard = _files()
    wanted = menu | guard if guard_at_login else menu
    for path, contents in wanted.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
        path.chmod(0o755 if contents.startswith(b"#!") else 0o644)
    return list(wanted)


def remove() -> list[Path]:
    there = [path for files in _files() for path in files if path.exists()]
    for path in there:
        path.unlink()
    return there
