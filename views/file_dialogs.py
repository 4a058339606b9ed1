"""File dialogs in the window's language and theme. Windows and macOS show the system's own."""

import tkinter as tk
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tkinter import filedialog
from typing import Any

from views.i18n import tr
from views.theme import palette

# The dialogs that Tk itself draws under X11, and their questions.
_TKS_OWN = (".__tk_filedialog", ".__tk_choosedir", ".__tk__messagebox")
_RECOLOUR_MS = 40


def close_all(root: tk.Misc) -> None:
    root.tk.call("destroy", *_TKS_OWN)


def _recolour(root: tk.Misc, path: str) -> None:
    """Tk's list of files is black on white, whatever the theme."""
    for child in root.tk.splitlist(root.tk.call("winfo", "children", path)):
        if root.tk.call("winfo", "class", child) == "Canvas":
            root.tk.call(child, "configure", "-background", palette().panel)
            root.tk.call(child, "itemconfigure", "text&&!selectionText", "-fill", palette().text)
        _recolour(root, str(child))


def _ask(dialog: Callable[..., Any], parent: tk.Misc, title: str, **options: Any) -> Any:
    root, timer = parent.winfo_toplevel(), ""

    def recolour() -> None:
        nonlocal timer
        timer = root.after(_RECOLOUR_MS, recolour)
        for path in _TKS_OWN[:2]:
            with suppress(tk.TclError):
                root.tk.call(path, "configure", "-background", palette().background)
                _recolour(root, path)

    # Tk keeps a dialog for next time, with its words as they were.
    close_all(root)
    root.tk.eval("namespace eval ::tk {::msgcat::mcload [file join $::tk_library msgs]}")
    root.tk.eval("catch {tk_getOpenFile -load}; set ::tk::dialog::file::showHiddenVar 0")
    recolour()
    try:
        return dialog(parent=root, title=title, **options)
    except tk.TclError:  # The dialog was closed from under it.
        return None
    finally:
        root.after_cancel(timer)


def ask_file(parent: tk.Misc, kinds: list[tuple[str, str]] | None = None) -> Path | None:
    chosen = _ask(
        filedialog.askopenfilename, parent, tr("Choose a file"), filetypes=kinds or [(tr("All files"), "*")]
    )
    return Path(chosen) if chosen else None


def ask_files(parent: tk.Misc) -> list[Path]:
    return [Path(name) for name in _ask(filedialog.askopenfilenames, parent, tr("Choose files")) or ()]


def ask_folder(parent: tk.Misc) -> Path | None:
    chosen = _ask(filedialog.askdirectory, parent, tr("Choose a folder"), mustexist=True)
    return Path(chosen) if chosen else None


def ask_picture(parent: tk.Misc) -> Path | None:
    kinds = [(tr("Pictures"), "*.png *.jpg *.jpeg *.gif *.bmp *.webp *.PNG *.JPG"), (tr("All files"), "*")]
    return ask_file(parent, kinds)


def ask_new_file(
    parent: tk.Misc, name: str, may_replace: bool = True, folder: Path | None = None
) -> Path | None:
    """Without `may_replace`, the dialog does not offer what the flow would refuse."""
    options = {"initialfile": name, "defaultextension": Path(name).suffix, "confirmoverwrite": may_replace}
    chosen = _ask(filedialog.asksaveasfilename, parent, tr("Save as"), initialdir=folder, **options)
    return Path(chosen) if chosen else None
