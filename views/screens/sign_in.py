"""Choose who you are, and how to prove it."""

import tkinter as tk
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Protocol

import ttkbootstrap as ttk
from PIL import ImageTk

from models.accounts.overview import Ways
from views.i18n import tr, tr_message
from views.theme import palette, px, refine
from views.widgets import (
    Action,
    Kind,
    Page,
    Portrait,
    avatar,
    button,
    clear,
    columns,
    field,
    hint,
    on_edit,
    paragraph,
)
from views.words import minutes_and_seconds


class SignInEvents(Protocol):
    def search(self, text: str) -> None: ...
    def chose(self, name: str) -> None: ...
    def with_best(self, name: str) -> None: ...
    def recover(self, name: str) -> None: ...
    def with_eeg(self, name: str) -> None: ...
    def with_password(self, name: str) -> None: ...
    def with_file(self, name: str) -> None: ...
    def enrol(self) -> None: ...
    def settings(self) -> None: ...


class SignInView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: SignInEvents,
        file_login: bool,
        self_enrolment: bool,
        leave: Action | None = None,
    ) -> None:
        """With `leave` it is a gate for another program, and offers nothing else."""
        super().__init__(parent, tr("Who are you?"), back=leave)
        self_enrolment &= leave is None
        self._events, self._file_login, self._self_enrolment = events, file_login, self_enrolment
        self._asked: str | None = None
        self._names: Sequence[str] = ()
        self._pictures: Mapping[str, bytes] = {}
        self._images: list[ImageTk.PhotoImage] = []
        people, detail = columns(self.body, 1, 1, gap=48)
        self.first = self._search = field(people, tr("Search by name"), "search")
        on_edit(self._search, lambda: events.search(self._search.get()))
        holder = columns(people, 1)[0]
        self._tree = ttk.Treeview(holder, name="people", show="tree", selectmode="browse", height=2)
        bar = ttk.Scrollbar(holder, command=self._tree.yview, takefocus=False)
        self._tree.configure(style="People.Treeview", yscrollcommand=bar.set)
        refine(self._tree, rowheight=px(48))
        bar.pack(side="right", fill="y")
        self._tree.pack(fill="both", expand=True)
        self._more = hint(people, "", below=0)
        self._tree.bind("<<TreeviewSelect>>", lambda event: self._show_chosen())
        self._search.bind("<Down>", lambda event: self._tree.focus_set())
        for widget, event in (
            (self._search, "<Return>"),
            (self._tree, "<Return>"),
            (self._tree, "<Double-Button-1>"),
        ):
            widget.bind(event, lambda _: events.with_best(self.chosen) if self.chosen else None)
        card = ttk.Frame(detail)
        card.pack(expand=True)
        ttk.Frame(card, width=px(340)).pack()
        self._portrait = Portrait(card, 88)
        self._portrait.pack(pady=(0, px(8)))
        self._name = paragraph(card, "", "Large", below=8, anchor="center", justify="center")
        self._advice = paragraph(card, "", colour=palette().muted, anchor="center", justify="center")
        self._ways = ttk.Frame(card)
        self._ways.pack(fill="x")
        if self_enrolment:
            button(self.footer, tr("Enrol a new person"), events.enrol)
        if leave is None:
            button(self.footer, tr("Headset settings"), events.settings, side="right")

    @property
    def chosen(self) -> str:
        selection = self._tree.selection()
        return self._names[int(selection[0])] if selection else ""

    def show_people(
        self, names: Sequence[str], pictures: Mapping[str, bytes], matches: int, choose: str
    ) -> None:
        self._names, self._pictures = names, pictures
        self._tree.delete(*self._tree.get_children())
        self._images = [avatar(name, pictures.get(name), 36) for name in names]
        for index, (name, image) in enumerate(zip(names, self._images, strict=True)):
            self._tree.insert("", "end", str(index), image=image)
            self._tree.tk.call(str(self._tree), "item", index, "-text", f"  {name}")
        if names:
            key = str(names.index(choose) if choose in names else 0)
            self._tree.selection_set(key)
            self._tree.focus(key)
            self._tree.after_idle(self._scroll_to, key)
        more = tr("Showing {shown} of {matches}. Type to narrow the list.", shown=len(names), matches=matches)
        self._more.configure(text=more if matches > len(names) else "")
        self._show_chosen()

    def _scroll_to(self, key: str) -> None:
        if self._tree.winfo_exists() and self._tree.exists(key):
            self._tree.see(key)

    def _show_chosen(self) -> None:
        name = self.chosen
        self._portrait.show(name, self._pictures.get(name))
        self._name.configure(text=name or tr("Nobody by that name"))
        if name == self._asked:
            return
        self._asked = name
        self.show_ways(name, Ways())
        if name:
            self._events.chose(name)
        else:
            enrol = tr("Check the spelling. If you are new here, choose “Enrol a new person” below.")
            ask = tr("Check the spelling. If you are new here, ask an administrator to enrol you.")
            self._advice.configure(text=enrol if self._self_enrolment else ask)

    def show_ways(self, name: str, ways: Ways) -> None:
        clear(self._ways)
        self._advice.configure(
            text=tr_message(ways.why_not) if ways.why_not else "", foreground=palette().muted
        )
        events, alone = self._events, ways.password and not ways.headset
        offers: list[tuple[bool, str, Callable[[str], None], Kind]] = [
            (ways.headset, tr("Sign in with EEG"), events.with_eeg, "primary"),
            (ways.password and ways.headset, tr("Use my password instead"), events.with_password, "plain"),
            (alone, tr("Sign in with my password"), events.with_password, "primary"),
            (ways.file and self._file_login, tr("Use a recording file"), events.with_file, "plain"),
            (ways.recovery, tr("Use a recovery code"), events.recover, "quiet"),
        ]
        for possible, text, action, kind in offers:
            if possible:
                button(self._ways, text, partial(action, name), kind, "top")

    def show_wait(self, seconds: int) -> None:
        text = tr(
            "Locked for {time} more. An administrator can unlock it.", time=minutes_and_seconds(seconds)
        )
        self._advice.configure(text=text, foreground=palette().danger)
