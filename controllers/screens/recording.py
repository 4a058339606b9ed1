"""Any live recording: the signal check, then the cues."""

import time
import tkinter as tk
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import Any, Generic, TypeVar

from acquisition.flashing import FlashRun
from acquisition.impedance import measure_impedances
from acquisition.reader import BoardReader
from acquisition.sources import LiveSource, TrialSource
from controllers.screens.endings import Ending, Stopped
from controllers.screens.flasher import Flasher
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.practice import Practice
from models.eeg.filters import band_pass
from models.eeg.hum import without_hum
from models.eeg.prompts import Prompt
from models.eeg.quality import ChannelState, Fault, assess_channels, spare_channels
from models.eeg.signal import WINDOW_SECONDS
from models.errors import CancelledError, DeviceError, EegAuthError, SignalError
from models.gestures.detection import Rest, holds_clench
from models.pad.flashes import Step
from models.scoring.verdict import Decision, Reason, Verdict
from views.i18n import tr
from views.screens.cues import CueView
from views.screens.pad import ConsentView, PadView
from views.screens.signal_check import SignalCheckView
from views.widgets import Action, Screen

Result = TypeVar("Result")
_FRAME_MS = 25
#: After the first cue is up, and well before the first flash.
_PREPARE_MS = 60
_JUDGE_SECONDS = 0.4
_SHOWN_SECONDS = 4.0


@dataclass(frozen=True)
class Take(Generic[Result]):
    """Whose trials these should be, what to do with them, and where to go afterwards."""

    name: str
    flow: Callable[[TrialSource], Result]
    done: Callable[[Result], object]
    back: Action
    #: Whether keys will flash, and whether the wearer has just agreed to that.
    flashes: bool = False
    agreed: bool = False
    #: Whether two practice cues come first.
    practice: bool = False
    #: Another way in, for when the board gives nothing.
    password: Action | None = None
    #: The electrodes that it uses; none stands for all.
    channels: tuple[str, ...] = ()
    #: For a login: stopping it can count as a failure, and its likeliest ending is laid out beforehand.
    prepare_ending: Action | None = None


def _failed(nav: Navigator, take: Take[Any], error: EegAuthError) -> None:
    if isinstance(error, CancelledError):
        take.back()
        return
    reason = Reason.DEVICE if isinstance(error, DeviceError) else Fault.NOISY
    if isinstance(error, SignalError):
        verdict = Verdict(Decision.RETRY, reason, detail=error.message)
        nav.go(
            Ending(nav, verdict, take.name, lambda: nav.go(SignalCheck(nav, take)), take.back, take.password)
        )
    else:
        nav.go(Stopped(nav, error, take.back))


class SignalCheck(Controller):
    uses_board = True

    def __init__(self, nav: Navigator, take: Take[Any]) -> None:
        super().__init__(nav)
        self._take, self.about = take, take.name
        self._preferences = nav.workstation.preferences
        self._cancel = Event()
        self._judged = 0.0
        self._clenched = False

    def view(self, parent: tk.Misc) -> Screen:
        headset = self._preferences.headset
        self._view = SignalCheckView(
            parent,
            self,
            headset.channels,
            headset.board.is_cyton and not self.nav.keeps_board,
            self._preferences.hands_free,
        )
        return self._view

    def opened(self) -> None:
        if demo := self.nav.workstation.demo:
            demo.claimed, demo.flashing = self._take.name, self._take.flashes or self.nav.keeps_board
            demo.refit()
        self._reader = self.nav.open_board()
        self._frame()

    def closed(self) -> None:
        self._cancel.set()

    def start(self) -> None:
        nav, take = self.nav, self._take
        if take.flashes and not take.agreed:
            nav.shell.open_dialog(lambda parent: ConsentView(parent, self._begin, take.back))
        else:
            self._begin()

    def _begin(self) -> None:
        nav, cues = self.nav, Cues(self.nav, self._take, self._reader)
        nav.go(Practice(nav, lambda: nav.go(cues), True, self.about) if self._take.practice else cues)

    def practise(self) -> None:
        self.nav.go(
            Practice(
                self.nav,
                lambda: self.nav.go(SignalCheck(self.nav, replace(self._take, practice=False))),
                about=self.about,
            )
        )

    def measure_impedance(self) -> None:
        def measured(ohms: list[float]) -> None:
            self._view.show_impedance(ohms)
            self.nav.shell.notify(
                tr("Lower is better. Reseat any electrode that reads far above the others.")
            )

        self._view.wait(tr("Measuring impedance…"))
        self.nav.work(lambda: measure_impedances(self._reader, self._cancel), measured)

    def back(self) -> None:
        self._take.back()

    def _frame(self) -> None:
        reader = self._reader
        if reader.error:
            _failed(self.nav, self._take, reader.error)
            return
        self.nav.later(_FRAME_MS, self._frame)
        samples = reader.latest(_SHOWN_SECONDS)
        if samples.shape[1] < reader.rate:
            return
        if time.monotonic() - self._judged > _JUDGE_SECONDS and not self.nav.busy:
            self._judged = time.monotonic()
            states = [q.state for q in assess_channels(reader.latest(WINDOW_SECONDS), reader.rate)]
            used = [
                s
                for name, s in zip(reader.headset.channels, states, strict=True)
                if name in (self._take.channels or (name,))
            ]
            hopeless = sum(
                state in (ChannelState.FLAT, ChannelState.RAILED) for state in used
            ) > spare_channels(len(used))
            self._view.show_states(states, hopeless)
            if (
                self._preferences.hands_free
                and not hopeless
                and self.nav.shell.front is self._view
                and self._commanded(states)
            ):
                self.start()
                return
        shown = band_pass(without_hum(samples, reader.rate), reader.rate, (2, 43))
        self._view.traces.show(shown, round(_SHOWN_SECONDS * reader.rate))

    def _commanded(self, states: list[ChannelState]) -> bool:
        """Whether a long clench has just ended, so that the first trial is free of it."""
        reader = self._reader
        if reader.count < _SHOWN_SECONDS * reader.rate:
            return False
        if not self._clenched:
            rest = Rest.of(reader.latest(3 * _SHOWN_SECONDS), reader.rate)
            self._clenched = holds_clench(reader.latest(_SHOWN_SECONDS), reader.rate, rest)
            return False
        return ChannelState.NOISY not in states


class Cues(Controller):
    recording = uses_board = True

    def __init__(self, nav: Navigator, take: Take[Any], reader: BoardReader) -> None:
        super().__init__(nav)
        self._take, self._cancel, self.about = take, Event(), take.name
        hands_free, display = nav.workstation.preferences.hands_free, self._flashing if take.flashes else None
        self._source = LiveSource(reader, self._prompted, self._cancel, hands_free, display)
        self._step: Step | None = None
        self._flasher: Flasher | None = None

    def view(self, parent: tk.Misc) -> Screen:
        sound, login = self.nav.workstation.preferences.sound, self._take.prepare_ending is not None
        self._view = (
            PadView(parent, self._step, self._stop, login)
            if self._step
            else CueView(parent, self._stop, sound, costs_a_try=login)
        )
        return self._view

    def opened(self) -> None:
        if self._take.prepare_ending:
            self.nav.later(_PREPARE_MS, self._take.prepare_ending)
        self.nav.work(
            lambda: self._take.flow(self._source), self._take.done, partial(_failed, self.nav, self._take)
        )

    def closed(self) -> None:
        self._cancel.set()

    def _stop(self) -> None:
        self._cancel.set()
        if self._flasher:
            self._flasher.stop()

    def _prompted(self, prompt: Prompt) -> None:
        self.nav.worker.post(lambda: self._show(prompt))

    def _flashing(self, run: FlashRun) -> None:
        self.nav.worker.post(lambda: self._show(run))

    def _show(self, what: Prompt | FlashRun) -> None:
        if self.nav.controller is not self or self._cancel.is_set():
            return
        if self._flasher:
            self._flasher.stop()
        self._step = what.step if isinstance(what, FlashRun) else None
        if isinstance(self._view, PadView) != bool(self._step):
            self.nav.redraw()
        if isinstance(what, FlashRun) and isinstance(self._view, PadView):
            self._flasher = Flasher(self.nav, self._view, what)
        elif isinstance(what, Prompt) and isinstance(self._view, CueView):
            self._view.show(what)
