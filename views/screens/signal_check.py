"""Before a recording: live traces and each electrode's state, and the check of the alpha rhythm."""

import tkinter as tk
from collections.abc import Sequence
from typing import Protocol

from models.eeg.alpha import ALPHA_HZ, LEAST_RISE, SHOWN_HZ
from models.eeg.fit import Fit, next_step
from models.eeg.quality import ChannelState
from models.eeg.signal import Array, Gesture
from models.errors import translatable as _
from views.drawing import Shown, look_of
from views.head import Head
from views.i18n import tr, tr_message
from views.plots import LinePlot, Series
from views.theme import palette, px
from views.traces import LANE_MICROVOLTS, Traces
from views.widgets import Action, Page, button, columns, enable, hint, paragraph

GESTURES = {
    Gesture.BLINK: _("Blinking"),
    Gesture.JAW: _("Jaw clenched"),
    Gesture.EYEBROWS: _("Eyebrows raised"),
    Gesture.EYES_CLOSED: _("Eyes closed"),
}


class SignalCheckEvents(Protocol):
    back: Action

    def start(self) -> None: ...
    def measure_impedance(self) -> None: ...
    def practise(self) -> None: ...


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
        advice += (
            f" {tr('Holding a clench or raised eyebrows for two seconds starts too.')}" if hands_free else ""
        )
        super().__init__(parent, tr("Signal check"), advice, events.back)
        self._channels, self._may_go_on = channels, False
        self._advice, self.next_step = paragraph(self.body, "", "Heading"), ""
        self._advice.pack(side="bottom", pady=(px(8), 0))
        left, right = columns(self.body, 3, 2, gap=24)
        self.traces = Traces(left, channels)
        hint(
            left,
            tr("The last 4 seconds, 2-43 Hz. Each lane spans ±{microvolts} µV.", microvolts=LANE_MICROVOLTS),
            below=0,
        )
        self._left = left
        self._gesture = paragraph(right, " ", "Heading", palette().primary, below=0, anchor="center")
        self._head = Head(right)
        self._head.show(dict.fromkeys(channels))
        self._buttons = [button(self.footer, tr("Practise"), events.practise)]
        if impedance:
            self._buttons.append(button(self.footer, tr("Check impedance"), events.measure_impedance))
        self._start = button(self.footer, tr("Start"), events.start, "primary", "right")
        self._shown: object = None
        self.wait(tr("Connecting to the board…"))

    def wait(self, text: str) -> None:
        self._waiting = True
        self._advise(text, palette().muted)
        for widget in (*self._buttons[1:], self._start):
            enable(widget, False)

    def offer(self, text: str, action: Action, needs_signal: bool = True) -> None:
        offered = button(self.footer, text, action)
        if needs_signal:
            self._buttons.append(offered)
            enable(offered, not self._waiting)

    def warn(self, text: str) -> None:
        paragraph(self._left, f"▲ {text}", colour=palette().warning, below=0)

    def as_test(self, then: Action) -> None:
        self._start.configure(text=tr("Continue"), command=then)
        self._buttons[0].pack_forget()
        self._may_go_on = True

    def show_gesture(self, gesture: Gesture | None) -> None:
        self._gesture.configure(text=tr(GESTURES[gesture]) if gesture else " ")

    def show_states(
        self, states: Sequence[ChannelState], hopeless: bool, grades: Sequence[Fit], used: Sequence[str]
    ) -> None:
        """`hopeless` is where too many are dead for a trial to count. Advice on the `used` comes first."""
        if self._waiting:
            for widget in (*self._buttons, self._start):
                enable(widget, True)
            self._start.focus_set()
        elif (states, grades) == self._shown:
            return
        self._waiting, self._shown = False, (states, grades)
        shown: dict[str, Shown] = {
            name: fit
            if state is ChannelState.GOOD or (state is ChannelState.MAINS and fit is Fit.POOR)
            else state
            for name, state, fit in zip(self._channels, states, grades, strict=True)
        }
        enable(self._start, self._may_go_on or not hopeless)
        self.traces.states = list(shown.values())
        self.traces.redraw()
        self._head.show(shown)
        step = next_step({name: shown[name] for name in used}) or next_step(shown)
        kind, self.next_step = (
            (step[0], tr_message(step[1])) if step else (Fit.GOOD, tr("Every electrode is good."))
        )
        sign, _word, colour = look_of(kind)
        too_many = hopeless and kind is not ChannelState.UNWORN
        self._advise(
            f"{sign} {self.next_step}"
            + (f" {tr('Too many electrodes give no signal to start.')}" if too_many else ""),
            colour,
        )

    def show_impedance(self, ohms: Sequence[float]) -> None:
        self.traces.ohms = ohms
        self.traces.redraw()

    def _advise(self, text: str, colour: str) -> None:
        self._advice.configure(text=text, foreground=colour)


class AlphaView(Page):
    def __init__(self, parent: tk.Misc, again: Action, leave: Action) -> None:
        why = tr(
            "With the eyes closed, most brains hum at about 10 Hz. Seeing that shows that the headset hears "
            "yours."
        )
        super().__init__(parent, tr("Check your alpha rhythm"), why)
        self.escape = leave
        self._step = paragraph(self.body, "", "Large", below=10)
        self._plot = LinePlot(self.body, "Hz", (5, 10, 15, 20, 25, 30), ALPHA_HZ)
        self._again = button(self.footer, tr("Try again"), again)
        self.first = button(self.footer, tr("Continue"), leave, "primary", "right")

    def show_step(self, closed: bool, seconds: int) -> None:
        text = (
            tr("Close your eyes now, and count slowly to ten.")
            if closed
            else tr("Keep your eyes open and relax. Close them in {seconds} s.", seconds=max(seconds, 0))
        )
        self._step.configure(text=text, foreground=palette().text)
        enable(self._again, False)

    def show_spectra(self, eyes_open: Array | None, eyes_closed: Array | None) -> None:
        both = (
            (eyes_open, palette().muted, tr("Eyes open"), 2),
            (eyes_closed, palette().primary, tr("Eyes closed"), 3),
        )
        self._plot.show(
            [Series(SHOWN_HZ, y, colour, label, width) for y, colour, label, width in both if y is not None]
        )

    def show_result(self, rise: float) -> None:
        rose = tr("Your alpha rose {times:.1f} times. The headset hears your brain.", times=rise)
        flat = tr(
            "No clear rise. Reseat the electrodes at the back and try again. In some people it is always "
            "faint."
        )
        good = rise >= LEAST_RISE
        self._step.configure(
            text=rose if good else flat, foreground=palette().success if good else palette().warning
        )
        enable(self._again, True)
