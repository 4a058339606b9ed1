"""Research: its tab under Administration, a study's grid, and a consent."""

import tkinter as tk
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from tkinter import ttk
from typing import Protocol

from models.accounts.study import NOT_SEALED, Description, Participant, Task
from models.errors import Message
from views.i18n import tr, tr_message
from views.table import Column, Table
from views.theme import palette, px
from views.widgets import (
    Action,
    Page,
    action_row,
    button,
    columns,
    enable,
    field,
    hint,
    panel,
    paragraph,
    row,
    switch,
)


class ResearchEvents(Protocol):
    def open_study(self) -> None: ...
    def install_model(self) -> None: ...
    def previous_model(self) -> None: ...


def research_page(parent: tk.Misc, events: ResearchEvents) -> None:
    about = tr("Record consenting people on several days, and export their recordings as BIDS.")
    place = action_row(panel(parent), tr("A study"), about, below=0)
    button(place, tr("Open the study"), events.open_study, "primary", "right")
    about = tr("Judge imagery by a model that you trained. Nobody needs to enrol again.")
    place = action_row(panel(parent), tr("This site's model"), about, below=0)
    button(place, tr("Install a model…"), events.install_model, side="right")
    button(place, tr("Go back to the previous one"), events.previous_model, "quiet", "right")


class StudyEvents(Protocol):
    back: Action

    def add(self) -> None: ...
    def record(self, person: Participant, task: Task) -> None: ...
    def show_consent(self, person: Participant) -> None: ...
    def withdraw(self, person: Participant) -> None: ...
    def export(self) -> None: ...


def _day(number: int, person: Participant) -> str:
    days = list(person.days.items())
    return (
        f"{days[number][0]:%m-%d} {', '.join(map(tr, dict.fromkeys(days[number][1])))}"
        if number < len(days)
        else ""
    )


class StudyView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: StudyEvents,
        people: Sequence[Participant],
        wanted: int,
        today: date,
        folder: Path,
    ) -> None:
        super().__init__(parent, tr("Study"), "", events.back)
        paragraph(self.body, "▲ " + tr(NOT_SEALED), "Small", palette().warning, below=2)
        hint(self.body, tr("They are in {folder}", folder=folder), below=6)
        acts = row(self.body)
        grid: list[Column[Participant]] = [
            Column(tr("Person"), 70, lambda person: person.pseudonym),
            Column(tr("Consent"), 90, lambda person: person.consented_on),
            Column(tr("Today"), 70, lambda person: "● " + tr("Due") if person.is_due(today, wanted) else "✓"),
        ]
        count = max([wanted, *(len(person.days) for person in people)])
        grid += [Column(tr("Day {number}", number=n + 1), 130, partial(_day, n)) for n in range(count)]
        self._table = Table(
            self.body, "study", grid, tr("Nobody yet. Add the first person."), events.show_consent
        )
        self._table.show(people)
        on_a_person: dict[str, Callable[[Participant], object]] = {
            tr("Record imagery"): partial(events.record, task=Task.IMAGERY),
            tr("Record the pad"): partial(events.record, task=Task.PAD),
            tr("Free sitting"): partial(events.record, task=Task.SITTING),
            tr("Consent"): events.show_consent,
            tr("Withdraw…"): events.withdraw,
        }
        for text, act in on_a_person.items():
            enable(button(acts, text, partial(self._on_selected, act)), bool(people))
        self.first = button(self.footer, tr("Add a person"), events.add, "primary", "right")
        enable(button(self.footer, tr("Export as BIDS…"), events.export, side="right"), bool(people))

    def _on_selected(self, act: Callable[[Participant], object]) -> None:
        if person := self._table.selected:
            act(person)


class ConsentForm(Page):
    def __init__(
        self,
        parent: tk.Misc,
        person: Participant,
        save: Callable[["ConsentForm"], object] | None,
        back: Action,
        share: Callable[[bool], object] = lambda agreed: None,
    ) -> None:
        """Without `save`, it only shows what was agreed."""
        about = tr("Keep the list of real names elsewhere. Nothing here should identify the person.")
        super().__init__(parent, tr("Consent"), about, back)
        left, right = columns(self.body, 1, 1, expand=False)
        self.first = self.pseudonym = field(left, tr("Pseudonym"), "pseudonym", person.pseudonym)
        self.date = field(right, tr("Date (YYYY-MM-DD)"), "date", str(person.consented_on))
        self._sharing = switch(
            self.body, tr("They also agreed to their recordings being shared"), bool(person.sharing), share
        )
        hint(self.body, tr("Only those who did are exported."), indent=36)
        ttk.Label(self.body, text=tr("The text that this person agreed to")).pack(anchor="w", pady=(0, px(4)))
        self._text = tk.Text(self.body, name="consent", height=5, wrap="word", font="TkDefaultFont")
        self._text.configure(background=palette().panel, padx=px(8), pady=px(6))
        self._text.configure(foreground=palette().text, insertbackground=palette().text)
        self._text.pack(fill="both", expand=True)
        self._text.insert("1.0", person.consent)
        self._text.bind("<Tab>", self._leave_text)
        if save:
            button(self.footer, tr("They have agreed"), lambda: save(self), "primary", "right")
        else:
            self._text.configure(state="disabled")
            enable(self.pseudonym, False)
            enable(self.date, False)

    @property
    def sharing(self) -> bool:
        return bool(self._sharing.instate(["selected"]))

    @property
    def text(self) -> str:
        return self._text.get("1.0", "end")

    def _leave_text(self, event: object) -> str:
        (self._text.tk_focusNext() or self).focus_set()
        return "break"


class ExportForm(Page):
    def __init__(
        self,
        parent: tk.Misc,
        known: Description,
        left_out: Message | None,
        write: Callable[[Description], object],
        back: Action,
    ) -> None:
        super().__init__(
            parent, tr("Export as BIDS"), tr("Days are numbered, and no date or consent is exported."), back
        )
        if left_out:
            paragraph(self.body, f"▲ {tr_message(left_out)}", colour=palette().warning)
        self.first = name = field(self.body, tr("The data set's name"), "title", known.name)
        authors = field(
            self.body, tr("Authors, with semicolons between them"), "authors", "; ".join(known.authors)
        )
        reference = field(self.body, tr("Where the reference electrode was"), "reference", known.reference)
        hint(self.body, tr("For a Cyton, one earlobe is stated unless you say otherwise."))

        def chosen() -> None:
            names = [one.strip() for one in authors.get().split(";") if one.strip()]
            write(Description(name.get().strip(), names, reference.get().strip()))

        button(self.footer, tr("Choose a folder…"), chosen, "primary", "right")
