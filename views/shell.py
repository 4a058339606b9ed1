"""The one window: a header, a line for notices, and the screen that is showing."""

import tkinter as tk
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from tkinter.font import nametofont
from typing import Any

import ttkbootstrap as ttk

from models.guard.states import GuardState
from views import file_dialogs, theme
from views.i18n import tr
from views.scrolling import follow_focus
from views.theme import guard_look, palette, px
from views.widgets import (
    Action,
    Choice,
    Page,
    Screen,
    button,
    clear,
    mark_mistake,
    paragraph,
    set_text,
    switch,
)

_WHEEL = ("MouseWheel", "Shift-MouseWheel", "Option-MouseWheel", "TouchpadScroll", "Button-4", "Button-5")
FULL_SIZE, SMALL_SIZE = (1180, 680), (900, 600)
LEAST_SIZE = (900, 560)
#: A task bar and a title bar.
_BARS = 80
_LONGEST_PURPOSE = 160
Typed = dict[str, Any]


@dataclass(frozen=True)
class DemoBanner:
    wearers: Sequence[str]
    wearer: str
    password: str
    changed: Callable[[str], object]
    changeable: bool
    worn: bool = True
    worn_changed: Callable[[bool], object] = lambda worn: None


def descendants(widget: tk.Misc) -> Iterator[tk.Misc]:
    for child in widget.winfo_children():
        yield child
        yield from descendants(child)


class Shell:
    def __init__(self, mode: str, small: bool = False) -> None:
        self.root = root = ttk.Window(
            "eegauth", scaling=theme.desktop_scaling(), iconphoto=None, className="eegauth"
        )
        # ttkbootstrap gives buttons Return and takes the space bar away; people expect both.
        root.bind_class("TButton", "<space>", "%W invoke")
        # Scrolling past a list must not choose from it.
        for kind, wheel in product(("TCombobox", "TSpinbox", "TNotebook"), _WHEEL):
            with suppress(tk.TclError):  # Each system knows only some of these events.
                root.unbind_class(kind, f"<{wheel}>")
        self._fonts = theme.install(root)
        self.use_theme(mode)
        root.iconphoto(True, ttk.Icon("activity", 64, palette().primary))
        width, height = (px(size) for size in (SMALL_SIZE if small else FULL_SIZE))
        room = root.winfo_screenwidth(), root.winfo_screenheight() - px(_BARS)
        root.geometry(f"{min(width, room[0])}x{min(height, room[1])}")
        root.minsize(min(px(LEAST_SIZE[0]), room[0]), min(px(LEAST_SIZE[1]), room[1]))
        root.bind("<FocusIn>", follow_focus, add=True)
        self._header, self._stage = ttk.Frame(root), ttk.Frame(root)
        self._header.pack(fill="x")
        self._stage.pack(fill="both", expand=True)
        self.screen = Screen(self._stage)
        self._guard: GuardState | None = None
        self._notice: tk.Label | None = None
        self._dialog: Screen | None = None
        root.bind("<Escape>", lambda event: self.front.escape and self.front.escape())
        for key in ("<Return>", "<KP_Enter>"):
            root.bind(key, self._submit)

    def _submit(self, event: "tk.Event[Any]") -> None:
        """Return in any field presses the form's main button, unless the field has its own use for it."""
        field, front = event.widget, self.front
        if not isinstance(field, tk.Misc) or not field.winfo_exists() or field.bind(f"<{event.keysym}>"):
            return
        typing = field.winfo_class() in ("TEntry", "TCombobox")
        # A switch among a page's own settings is no form.
        form = front if typing or not isinstance(front, Page) else front.footer
        if str(field).startswith(f"{front}.") and (
            typing or field.winfo_class() in ("TCheckbutton", "TRadiobutton")
        ):
            main = (w for w in descendants(form) if getattr(w, "is_default", False) and w.winfo_viewable())
            if isinstance(found := next(main, None), ttk.Button):
                found.invoke()

    def _refocus(self) -> None:
        self.front.first.focus_set()

    @property
    def front(self) -> Screen:
        return self._dialog or self.screen

    def destroy(self) -> None:
        for timer in self.root.tk.splitlist(self.root.tk.call("after", "info")):
            self.root.tk.call("after", "cancel", timer)
        self.root.destroy()

    def use_theme(self, mode: str) -> None:
        theme.use(self.root.style, mode)

    def typed(self) -> Typed:
        """What has been typed and chosen on the screen."""
        return {e.winfo_name(): e.get() for e in self._entries()} | {
            k: v.get() for k, v in self.screen.kept.items()
        }

    def show(self, build: Callable[[tk.Misc], Screen], typed: Typed) -> None:
        """`typed` is put back into its fields."""
        self.close_dialog()
        self.clear_notice()
        self.screen.destroy()
        self.screen = build(self._stage)
        self.screen.pack(fill="both", expand=True)
        for name, variable in self.screen.kept.items():
            if name in typed:
                variable.set(typed[name])
        for entry in self._entries():
            if entry.get() != typed.get(entry.winfo_name(), entry.get()):
                set_text(entry, typed[entry.winfo_name()])
        self._refocus()

    def show_problem(self, text: str, field: str = "") -> None:
        """Beside the field that it is about, if that is on show."""
        for widget in descendants(self.front) if field else ():
            if widget.winfo_name() == field and widget.winfo_viewable():
                mark_mistake(widget, text)
                return
        self.notify(text, problem=True)

    def come_to_the_front(self) -> None:
        self.root.deiconify()
        self.root.lift()
        self.front.first.focus_force()

    def close(self) -> None:
        """End the main loop, which a file dialog would otherwise hold up."""
        file_dialogs.close_all(self.root)
        self.root.quit()

    def open_dialog(self, build: Callable[[tk.Misc], Screen]) -> None:
        """The screen is hidden meanwhile, so that the keyboard cannot reach it."""
        self.close_dialog()
        self.clear_notice()
        self.screen.pack_forget()
        self._dialog = build(self._stage)
        self._dialog.pack(fill="both", expand=True)
        self._dialog.first.focus_set()

    def close_dialog(self) -> None:
        if self._dialog:
            self.clear_notice()
            self._dialog.destroy()
            self._dialog = None
            self.screen.pack(fill="both", expand=True)
            self._refocus()

    def notify(self, text: str, problem: bool = False) -> None:
        """A line along the bottom, until the next action."""
        self.clear_notice()
        colours = palette()
        self._notice = notice = tk.Label(
            self.root, name="notice", text=("⚠  " if problem else "✓  ") + text, justify="left", anchor="w"
        )
        notice.configure(
            background=colours.danger if problem else colours.success, foreground=colours.background
        )
        notice.configure(padx=px(32), pady=px(8), wraplength=self.root.winfo_width() - px(64))
        notice.pack(side="bottom", fill="x", before=self._stage)

    def clear_notice(self) -> None:
        if self._notice:
            self._notice.destroy()
            self._notice = None

    def set_busy(self, busy: bool) -> None:
        self.root.configure(cursor="watch" if busy else "")

    def show_guard(self, state: GuardState | None) -> None:
        """In place, so that a recording's cues are not disturbed."""
        self._guard = state
        for label in (widget for widget in descendants(self._header) if widget.winfo_name() == "guard"):
            sign, word, colour = guard_look(state)
            label.configure({"text": f"{sign} {word}" if state else "", "foreground": colour})

    def show_purpose(self, purpose: str) -> None:
        """What a gate opens, above every screen."""
        words = "".join(c if c.isprintable() else " " for c in purpose).split()
        if shown := " ".join(words)[:_LONGEST_PURPOSE]:
            strip = tk.Frame(self.root, background=palette().panel, padx=px(32), pady=px(6))
            strip.pack(fill="x", before=self._stage)
            text = tr("Signing in opens: {purpose}", purpose=shown)
            paragraph(strip, text, "Heading", below=0, background=palette().panel)

    def set_header(self, person: str, links: Sequence[tuple[str, Action]], demo: DemoBanner | None) -> None:
        clear(header := self._header)
        bar = ttk.Frame(header, height=px(48), padding=(px(32), 0))
        bar.pack(fill="x")
        bar.pack_propagate(False)
        logo = ttk.Icon("activity", 22, palette().primary)
        ttk.Label(bar, text=" eegauth", image=logo, compound="left", font="Heading").pack(side="left")
        ttk.Label(bar, name="guard", font="Small").pack(side="left", padx=(px(10), 0))
        holder = ttk.Frame(bar)
        holder.pack(side="right")
        for text, action in links:
            link = button(holder, text, action, "quiet")
            link.configure(padding=(px(6), px(7)))  # An administrator's seven must leave room for the name.
            link.pack(padx=0)
        _add_name(bar, person)
        ttk.Separator(header).pack(fill="x")
        if demo:
            self._add_banner(header, demo)
        self.show_guard(self._guard)

    def _add_banner(self, header: tk.Misc, demo: DemoBanner) -> None:
        colours = palette()
        strip = tk.Frame(header, background=colours.panel, padx=px(32), pady=px(3))
        strip.pack(fill="x")
        text = tr(
            "DEMO with simulated people. Password: {password}. User 2 has a PIN.", password=demo.password
        )
        wearers = {"": tr("The account's owner")} | {name: name for name in demo.wearers}
        wearer: Choice = Choice(strip, "wearer", wearers, demo.wearer, lambda: demo.changed(wearer.value))
        wearer.configure(width=20, state="readonly" if demo.changeable else "disabled")
        wearer.pack(side="right")
        switch(strip, tr("Wearing the headset:"), demo.worn, demo.worn_changed, name="worn").pack(
            side="right", padx=px(8)
        )
        paragraph(strip, text, "Small", colours.warning, below=0, background=colours.panel).pack(expand=True)

    def _entries(self) -> list[Any]:
        return [widget for widget in descendants(self.screen) if widget.winfo_class() == "TEntry"]


def _add_name(bar: tk.Misc, person: str) -> None:
    """It gives way to the guard's state and the links, whose widths change."""
    room = ttk.Frame(bar)
    room.pack(fill="both", expand=True, padx=px(8))
    label = ttk.Label(room, name="person", text=person, foreground=palette().muted, font="TkDefaultFont")
    label.place(relx=1, rely=0.5, anchor="e")

    def fit(event: "tk.Event[Any]") -> None:
        forms = person, *(person[:length] + "…" for length in range(len(person) - 1, 0, -1))
        measure = nametofont("TkDefaultFont", bar).measure
        label.configure(text=next((form for form in forms if measure(form) + px(4) <= event.width), ""))

    room.bind("<Configure>", fit)
