"""The guard's card on the home page, and its history."""

import tkinter as tk
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from math import ceil

import ttkbootstrap as ttk

from models.eeg.fit import Fit
from models.errors import Message, translatable
from models.guard.states import (
    KEPT_DAYS,
    LOCK_WORDS,
    STATE_WORDS,
    GuardState,
    History,
    LockRecord,
    LockResult,
)
from views.drawing import look_of
from views.i18n import tr, tr_message
from views.table import Column, Table
from views.theme import guard_look, palette, px
from views.widgets import (
    Action,
    Page,
    action_row,
    button,
    clear,
    enable,
    hint,
    panel,
    paragraph,
    restyle,
    row,
    show_if,
)
from views.words import WORN_TIME, minutes_and_seconds, moment


@dataclass(frozen=True)
class GuardActions:
    toggle: Action
    take_a_break: Action
    lock_and_stop: Action
    #: Or take it back.
    hand_over: Action
    history: Action
    answer_worn_time: Callable[[bool], object]
    #: Offered while the guard is off, and urged until this desktop's lock has been seen to work.
    try_lock: Action | None
    lock_was_tested: bool


class Learning(Enum):
    """From worn time."""

    UNASKED = auto()
    ON = auto()
    #: Its owner has agreed, but nothing says that this sitting is theirs.
    UNTIED = auto()


@dataclass(frozen=True)
class GuardDetails:
    #: None while it is off.
    state: GuardState | None = None
    problem: Message | None = None
    compulsory: bool = False
    seconds_left: float | None = None
    electrodes: Mapping[str, str] = field(default_factory=dict)
    #: Whether a terminal or a program keeps it on, so that it cannot be turned off here.
    held_elsewhere: bool = False
    learning: Learning | None = None
    can_stop: bool = False
    #: Whose the sitting or the hand-over is.
    wearer: str = ""


class GuardCard:
    def __init__(self, parent: tk.Misc, actions: GuardActions) -> None:
        box = panel(parent, 12, accent=True, padding=16)
        top = row(box, below=6)
        ttk.Label(top, image=ttk.Icon("shield-lock", 48, palette().primary)).pack(
            side="left", padx=(0, px(16))
        )
        self.toggle = button(top, "", actions.toggle, "primary", "right")
        words = ttk.Frame(top)
        words.pack(side="left", fill="x", expand=True)
        paragraph(words, tr("Lock when I take the headset off"), "Large", below=2)
        self._state, self._detail = paragraph(words, "", "Heading", below=2), paragraph(words, "", below=0)
        self._electrodes = ttk.Frame(words)
        self._electrodes.pack(fill="x")
        bottom = row(box, below=0)
        self._break = button(bottom, tr("Take a break"), actions.take_a_break)
        self._hand_over = button(bottom, "", actions.hand_over)
        self._stop = button(bottom, tr("Lock and stop"), actions.lock_and_stop)
        self._history = button(bottom, tr("History"), actions.history, "quiet", "right")
        self._fits: Mapping[str, str] = {}
        self._actions, self._worn_time = actions, ttk.Frame(box)
        self._learning: Learning | None = None
        self._trial = ttk.Frame(box)
        self._retest = button(
            bottom, tr("Test the lock"), actions.try_lock or (lambda: None), "quiet", "right"
        )
        if actions.try_lock:
            about = tr("It locks once, and checks that it sees the lock and your unlock.")
            line = action_row(self._trial, tr("First, see that this desktop can be locked."), about, below=0)
            button(line, tr("Test the lock"), actions.try_lock, side="right")

    def show(self, details: GuardDetails) -> None:
        state, problem, compulsory = details.state, details.problem, details.compulsory
        sign, word, colour = guard_look(state)
        off = tr("Keep the headset on, and this computer stays yours. It locks within seconds of coming off.")
        lines = [tr(STATE_WORDS[state]) if state else off]
        if compulsory:
            lines.append(tr("This site requires it."))
        if details.held_elsewhere:
            lines.append(tr("It was started outside this window."))
        if state is GuardState.HANDED_OVER:
            lines.append(
                tr("{name} handed the headset over, and only they can take it back.", name=details.wearer)
            )
        if problem:
            lines.append(tr_message(problem))
        if (left := details.seconds_left) is not None:
            word += " · " + tr("locks in {time}", time=minutes_and_seconds(ceil(left)))
        self._state.configure(text=f"{sign} {word}", foreground=colour)
        self._detail.configure(
            text=" ".join(lines), foreground=palette().warning if problem else palette().muted
        )
        self.toggle.configure(text=tr("Turn off") if state else tr("Turn on"))
        restyle(self.toggle, "plain" if state else "primary")
        enable(self.toggle, not (state and (compulsory or details.held_elsewhere)))
        handed_over = state is GuardState.HANDED_OVER
        self._hand_over.configure(
            text=tr("Take the headset back") if handed_over else tr("Hand over the headset")
        )
        for action in (self._break, self._hand_over, self._stop):
            if state is None or (action is self._stop and not details.can_stop):
                action.pack_forget()
            elif not action.winfo_manager():
                action.pack(side="left", padx=(0, px(8)), before=self._history)
            enable(action, state not in (GuardState.LOCKING, GuardState.LOCKED))
        self._show_fits(details.electrodes)
        can_test, tested = self._actions.try_lock and state is None, self._actions.lock_was_tested
        show_if(self._trial, can_test and not tested, fill="x", pady=(px(12), 0))
        show_if(self._retest, can_test and tested, side="right")
        self._show_learning(details.learning if state and state.protects else None)

    def _show_learning(self, learning: Learning | None) -> None:
        if learning is self._learning:
            return
        self._learning, place = learning, self._worn_time
        clear(place)
        show_if(place, learning, fill="x", pady=(px(12), 0))
        if learning is Learning.UNASKED:
            line = action_row(place, tr("Learn from the time that you wear it?"), tr(WORN_TIME), below=0)
            for label, agrees in ((tr("No, thanks"), False), (tr("Yes, learn"), True)):
                button(line, label, partial(self._actions.answer_worn_time, agrees), side="right")
        elif learning is Learning.UNTIED:
            text = tr(
                "This sitting does not add to your template. That takes a clear match at an EEG sign-in."
            )
            hint(place, text, below=0)
        elif learning:
            hint(place, tr("Calm minutes of this sitting are added to your template."), below=0)

    def _show_fits(self, fits: Mapping[str, str]) -> None:
        if fits == self._fits:
            return
        self._fits = fits
        clear(self._electrodes)
        for place, (name, fit) in enumerate(fits.items()):
            sign, _, colour = look_of(Fit(fit))
            ttk.Label(self._electrodes, text=f"{sign} {name}", font="Small", foreground=colour).grid(
                row=place // 8, column=place % 8, sticky="w", padx=(0, px(8)), pady=(px(4), 0)
            )
        poor = ", ".join(name for name, fit in fits.items() if fit == Fit.POOR)
        if poor:
            text = tr("Poor contact: {channels}", channels=poor)
            ttk.Label(self._electrodes, text=text, font="Small", foreground=palette().danger).grid(
                columnspan=8, sticky="w"
            )


_RESULTS = {
    LockResult.CONFIRMED: translatable("Locked"),
    LockResult.UNCONFIRMED: translatable("Lock not confirmed"),
    LockResult.FAILED: translatable("Not locked"),
}


class HistoryView(Page):
    def __init__(
        self, parent: tk.Misc, history: History, mark: Callable[[LockRecord], object], back: Action
    ) -> None:
        summary = tr(
            "In the last {days} days it watched for {hours:.1f} hours on this computer. Mistaken locks: "
            "{count}, or {rate:.2f} an hour.",
            days=KEPT_DAYS,
            hours=history.hours_watched,
            count=history.mistaken_locks,
            rate=history.mistaken_an_hour or 0.0,
        )
        super().__init__(parent, tr("The guard's history"), summary, back)
        columns: list[Column[LockRecord]] = [
            Column(tr("Time"), 150, lambda lock: moment(lock.at)),
            Column(tr("Reason"), 360, lambda lock: tr(LOCK_WORDS[lock.reason])),
            Column(tr("Outcome"), 170, lambda lock: tr(_RESULTS[lock.result])),
            Column(tr("Remark"), 100, lambda lock: tr("Mistaken") if lock.mistaken else ""),
        ]
        table = Table(self.body, "locks", columns, tr("No locks yet."), mark)
        table.show(history.locks[::-1])
        toggle = button(self.footer, tr("Mark as mistaken"), table.open_selected, side="right")

        def chosen() -> None:
            lock = table.selected
            toggle.configure(
                text=tr("It was no mistake") if lock and lock.mistaken else tr("Mark as mistaken")
            )
            enable(toggle, bool(lock and lock.reason.can_be_mistaken))

        table.tree.bind("<<TreeviewSelect>>", lambda event: chosen())
        chosen()
