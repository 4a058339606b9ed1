"""Colours, fonts and scale."""

import os
import shutil
import subprocess
import tkinter as tk
from dataclasses import dataclass
from tkinter import font
from typing import Any

import ttkbootstrap as ttk
from ttkbootstrap.localization import MessageCatalog

from models.guard.states import GuardState
from views.i18n import language, tr
from views.looks import STATE_LOOKS

_FAMILIES = ("Inter", "Segoe UI", "SF Pro Text", "Noto Sans", "Ubuntu", "Cantarell")
_FONTS = {"Title": (26, "bold"), "Heading": (16, "bold"), "Large": (21, "normal"), "Small": (13, "normal")}


@dataclass(frozen=True)
class Palette:
    background: str
    text: str
    muted: str
    panel: str
    line: str
    primary: str
    success: str
    warning: str
    danger: str
    selection: str


#: Each colour in the light theme, and in the dark one.
_COLOURS = {
    "background": ("#ffffff", "#161b23"),
    "text": ("#1c2430", "#e8ecf2"),
    "muted": ("#566173", "#a3aebf"),
    "panel": ("#f2f5f9", "#212834"),
    "line": ("#cfd6e0", "#3b4555"),
    "primary": ("#2557c7", "#85aaff"),
    "success": ("#15743c", "#5fd08b"),
    "warning": ("#9a5b00", "#f0b849"),
    "danger": ("#bb2233", "#ff8a94"),
    "selection": ("#dbe6fb", "#2c4170"),
}
_PALETTES = {
    mode: Palette(**{name: pair[mode == "dark"] for name, pair in _COLOURS.items()})
    for mode in ("light", "dark")
}
_current = _PALETTES["light"]
_scale = 1.0


def palette() -> Palette:
    return _current


def px(size: float) -> int:
    """Pixels on this screen for a size at 96 dots an inch."""
    return round(size * _scale)


def desktop_scaling() -> float | None:
    """Tk's scaling where an X desktop asks for one, which Tk does not notice by itself."""
    try:
        if factor := os.environ.get("EEGAUTH_SCALE"):
            return min(4.0, max(0.75, float(factor))) * 96 / 72
        if xrdb := shutil.which("xrdb"):
            resources = subprocess.run([xrdb, "-query"], capture_output=True, text=True, timeout=1).stdout
            return next(
                (float(s.split()[1]) / 72 for s in resources.splitlines() if s.startswith("Xft.dpi:")), None
            )
    except (ValueError, IndexError, OSError, subprocess.TimeoutExpired):
        pass
    return None


def install(root: tk.Tk) -> list[font.Font]:
    """Register the themes. Keep the fonts that are returned, or Tk forgets them."""
    global _scale
    _scale = max(1.0, float(root.tk.call("tk", "scaling")) * 72 / 96)
    _scale = 1.0 if _scale < 1.1 else _scale
    light, dark = ({"background": p.background, "foreground": p.text} for p in _PALETTES.values())
    accents = {
        "primary": "#2f66de",
        "success": "#1a8a4a",
        "info": "#2f66de",
        "warning": "#d08a10",
        "danger": "#cf3040",
    }
    ttk.Theme(name="eegauth", neutral="#8a94a6", light=light, dark=dark, **accents).register()
    installed = set(font.families(root))
    family = next(
        (name for name in _FAMILIES if name in installed), font.nametofont("TkDefaultFont").actual("family")
    )
    for name in ("TkDefaultFont", "TkTextFont", "TkHeadingFont"):
        font.nametofont(name).configure(family=family, size=-px(14))
    return [font.Font(root, (family, -px(size), weight), name) for name, (size, weight) in _FONTS.items()]


def use(style: ttk.Style, mode: str) -> None:
    global _current
    _current = _PALETTES[mode]
    style.theme_use(f"eegauth-{mode}")
    MessageCatalog.locale(language())  # For the words of Tk's and ttkbootstrap's own widgets.


def refine(widget: tk.Misc, **options: Any) -> None:
    """Adjust a widget's style. It must exist first: ttkbootstrap builds each style on first use."""
    style, kind = ttk.Style(), widget.winfo_class()
    name = str(widget.cget("style")) or kind
    if kind == "TNotebook":
        style.configure(f"{name}.Tab", padding=(px(16), px(7)), focuscolor=_current.primary)
        shown: Any = [("selected", "focus", _current.selection), ("!disabled", _current.background)]
        style.map(f"{name}.Tab", background=shown, lightcolor=shown)
    elif kind == "TButton":
        # A tint under the pointer. The theme's own fill would make it look like the main button.
        tint = [("disabled", _current.background), ("pressed", _current.line), ("hover", _current.selection)]
        style.map(name, background=tint, darkcolor=tint, lightcolor=tint)
        ink = [("disabled", _current.muted), ("!disabled", _current.primary)]
        style.map(name, foreground=ink, focuscolor=ink)
    elif kind == "Treeview":
        style.configure(name, **options)
        style.map(
            name, background=[("selected", _current.selection)], foreground=[("selected", _current.text)]
        )
    else:
        style.map(name, foreground=[("disabled", _current.muted)])


def guard_look(state: GuardState | None) -> tuple[str, str, str]:
    """A sign, a word and a colour. None is a guard that is off."""
    sign, word, colour = STATE_LOOKS[state or GuardState.OFF]
    return sign, tr(word), getattr(palette(), colour)
