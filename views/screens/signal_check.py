"""Live traces and each electrode's state, before every recording."""

import tkinter as tk
from collections.abc import Sequence
from typing import Protocol

from models.eeg.quality import ChannelState
from models.errors import translatable as _
from views.drawing import STATES, state_colour
from views.head import Head
from views.i18n import tr
from views.theme import palette
from views.traces import LANE_MICROVOLTS, Traces
from views.widgets import Page, button, columns, enable, hint, paragraph, row

_ADVICE = {
    ChannelState.NOISY: _("Relax your face, and press the electrode in."),
    ChannelState.MAINS: _("Check the ear clips, and move away from power cables."),
    ChannelState.FLAT: _("Check that the lead is on the right input."),
    ChannelState.RAILED: _("It has no contact. Part the hair and reseat it."),
}


class SignalCheckEvents(Protocol):
    def start(self) -> None: ...
    def measure_impedance(self) -> None: ...
    def practise(self) -> None: ...
    def back(self) -> None: ...


class SignalCheckView(Page):
    def __init__(
        self,
        parent: tk.Misc,
        events: SignalCheckEvents,
        channels: Sequence[str],
        impedance: bool,
        hands_free: bool,
    ) -> None:
        advice = tr("Put the headset on and sit still. Start when every electrode is good.")
        super().__init__(
            parent,
            tr("Signal check"),
            advice + (" " + tr("A two-second jaw clench starts too.") if hands_free else ""),
            events.back,
        )
        self._channels = channels
        left, right = columns(self.body, 3, 2, gap=24)
        self.traces = Traces(left, channels)
        hint(
            left,
            tr("The last 4 seconds, 2-43 Hz. Each lane spans ±{microvolts} µV.", microvolts=LANE_MICROVOLTS),
            below=0,
        )
        self._head = Head(right)
        self._head.show(dict.fromkeys(channels))
        self._advice = row(right, below=0)
        self._buttons = [button(self.footer, tr("Practise"), events.practise)]
        if impedance:
            self._buttons.append(button(self.footer, tr("Check impedance"), events.measure_impedance))
        self._start = button(self.footer, tr("Start"), events.start, "primary", "right")
        self.wait(tr("Connecting to the board…"))

    def wait(self, text: str) -> None:
        self._waiting = True
        self._advise([(text, palette().muted)])
        for widget in (*self._buttons[1:], self._start):
            enable(widget, False)

    def show_states(self, states: Sequence[ChannelState], hopeless: bool = False) -> None:
        """`hopeless` is where too many electrodes are dead for any trial to count."""
        if self._waiting:
            for widget in (*self._buttons, self._start):
                enable(widget, True)
            self._start.focus_set()
        elif states == self.traces.states:
            return
        self._waiting, self.traces.states = False, states
        enable(self._start, not hopeless)
        self.traces.redraw()
        by_channel = dict(zip(self._channels, states, strict=True))
        self._head.show(by_channel)
        lines = [
            (
                f"{STATES[state][0]} {', '.join(names)}: {tr(STATES[state][1])}. {tr(advice)}",
                state_colour(state),
            )
            for state, advice in _ADVICE.items()
            if (names := [name for name, own in by_channel.items() if own is state])
        ]
        lines += [(tr("Too many electrodes give no signal to start."), palette().danger)] * hopeless
        self._advise(lines or [("● " + tr("Every electrode is good."), palette().success)])

    def show_impedance(self, ohms: Sequence[float]) -> None:
        self.traces.ohms = ohms
        self.traces.redraw()

    def _advise(self, lines: list[tuple[str, str]]) -> None:
        for child in self._advice.winfo_children():
            child.destroy()
        for text, colour in lines:
            paragraph(self._advice, text, colour=colour, below=3, anchor="center" if len(lines) == 1 else "w")
