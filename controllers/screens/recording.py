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
from controllers.flows.login.login import LoginResult
from controllers.flows.login.needs import Requirements
from controllers.screens.alpha_check import AlphaCheck
from controllers.screens.endings import Ending, set_back, stop
from controllers.screens.flasher import Flasher
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.practice import PadPractice, Practice
from controllers.screens.questions import confirm
from models.eeg.filters import band_pass
from models.eeg.fit import Fit, grade_fit, newest_windows
from models.eeg.hum import without_hum
from models.eeg.prompts import Prompt
from models.eeg.quality import ChannelState, Fault, assess_window, spare_channels
from models.eeg.signal import Gesture
from models.eeg.wearing import is_off_the_head
from models.errors import CancelledError, DeviceError, EegAuthError, SignalError
from models.gestures import detection
from models.gestures.detection import Rest, find_events, held_gesture
from models.pad.flashes import Step
from models.scoring.verdict import Decision, Reason, Verdict
from views.i18n import tr, tr_message
from views.screens.cues import CueView
from views.screens.dialogs import Confirm
from views.screens.pad import FLASH_WARNING, ConsentView, PadView
from views.screens.signal_check import SignalCheckView
from views.screens.verdict import Choices
from views.widgets import Action, Screen

Result = TypeVar("Result")
_FRAME_MS = 25
_JUDGE_SECONDS = 0.4
_SHOWN_SECONDS = 4.0
_GRADED_SECONDS, _REST_SECONDS = 6.0, 20.0
#: A gesture is named until it has been over for this long.
_NAMED_SECONDS = 1.2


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
    #: A button for the password, as its label and what it does.
    password: tuple[str, Action] | None = None
    #: The electrodes that it uses; none stands for all.
    channels: tuple[str, ...] = ()
    #: Whether it is a login, so that stopping it can count as a failure.
    costs_a_try: bool = False
    #: For an enrolment: the check of closed eyes is offered first.
    offers_alpha: bool = False


def _failed(nav: Navigator, take: Take[Any], error: EegAuthError) -> None:
    if isinstance(error, CancelledError):
        take.back()
        return
    reason = Reason.DEVICE if isinstance(error, DeviceError) else Fault.NOISY
    if isinstance(error, SignalError):
        verdict = Verdict(Decision.RETRY, reason, detail=error.message)
        choices = Choices(lambda: nav.go(SignalCheck(nav, take)), take.back, take.password)
        nav.go(Ending(nav, verdict, take.name, choices))
    else:
        stop(nav, take.back, error)


def login_take(
    needs: Requirements, flow: Callable[[TrialSource], Result], done: Callable[[Result], object], back: Action
) -> Take[Result]:
    """Whoever has a PIN agreed to the flashing when they set it up."""
    name, flashes = needs.account.name, needs.pin is not None
    return Take(name, flow, done, back, flashes, agreed=True, channels=needs.all_channels, costs_a_try=True)


def going_on(nav: Navigator, take: Take[LoginResult], result: LoginResult) -> Action | None:
    """More trials for this attempt, where it can take them, from the board that its ending keeps open."""
    if (flow := result.keep_going) is None:
        return None
    return lambda: nav.go(Cues(nav, replace(take, flow=flow), nav.board.running()))


class SignalCheck(Controller):
    manual = "hardware#getting-a-good-fit"
    uses_board = True

    def __init__(self, nav: Navigator, take: Take[Any]) -> None:
        super().__init__(nav)
        # Whoever tries the demo is not the simulated person who agreed to the flashing.
        self._take, self.about = replace(take, agreed=False) if nav.workstation.demo else take, take.name
        self._preferences, self.resumable = nav.workstation.preferences, not take.costs_a_try
        self._cancel, self.back = Event(), take.back
        self._judged, self._resumes = 0.0, False
        self._commanded_by: Gesture | None = None
        self._poor = False
        self._rest: tuple[Rest, int] | None = None

    def view(self, parent: tk.Misc) -> Screen:
        headset = self._preferences.headset
        impedance = headset.board.is_cyton and not self.nav.board.is_guarded
        self._view = SignalCheckView(parent, self, headset.channels, impedance, self._preferences.hands_free)
        if self._take.flashes:
            self._view.warn(tr(FLASH_WARNING))
        if self.nav.board.is_guarded:
            self._view.warn(tr("The guard is on, so lifting the headset will lock the desktop."))
        if self._take.offers_alpha:
            self._view.offer(tr("Check my alpha"), self._check_alpha)
        if self._take.password:
            self._view.offer(tr(self._take.password[0]), self._take.password[1], needs_signal=False)
        return self._view

    def opened(self) -> None:
        if demo := self.nav.workstation.demo:
            demo.claimed, demo.flashing = self._take.name, self._take.flashes
            demo.refit()
        self._reader = self.nav.board.running() if self._resumes else self.nav.board.open()
        self._cancel, self._resumes = Event(), False
        self._frame()

    def closed(self) -> None:
        self._cancel.set()

    def start(self) -> None:
        if not self._poor:
            self._with_consent(self._begin)
            return
        text = f"{self._view.next_step}\n\n{tr('On a poor fit, owners are mostly turned away.')}"
        start = partial(self._with_consent, self._begin)
        confirm(self.nav, tr("Start on a poor fit?"), text, tr("Start anyway"), start)

    def _with_consent(self, then: Action) -> None:
        def agreed() -> None:
            self._take = replace(self._take, agreed=True)
            then()

        if self._take.flashes and not self._take.agreed:
            self.nav.shell.open_dialog(lambda parent: ConsentView(parent, agreed, self._take.back))
        else:
            then()

    def _begin(self) -> None:
        nav, cues = self.nav, Cues(self.nav, self._take, self._reader)
        nav.go(Practice(nav, lambda: nav.go(cues), True, self.about) if self._take.practice else cues)

    def practise(self) -> None:
        def back() -> None:
            self.nav.go(SignalCheck(self.nav, replace(self._take, practice=False)))

        kind = PadPractice if self._take.flashes else Practice
        self._with_consent(lambda: self.nav.go(kind(self.nav, back, about=self.about)))

    def _check_alpha(self) -> None:
        self._resumes = True
        self.nav.go(AlphaCheck(self.nav, self._reader, lambda: self.nav.go(self), self.about))

    def _board_failed(self, error: EegAuthError) -> None:
        _failed(self.nav, self._take, error)

    def measure_impedance(self) -> None:
        def measured(ohms: list[float]) -> None:
            self._view.show_impedance(ohms)
            self.nav.shell.notify(
                tr("Lower is better. Reseat any electrode that reads far above the others.")
            )

        self._view.wait(tr("Measuring impedance…"))
        self.nav.work(lambda: measure_impedances(self._reader, self._cancel), measured)

    def _frame(self) -> None:
        reader = self._reader
        if reader.error:
            self._board_failed(reader.error)
            return
        self._draw()
        # Only now: a timer that is always due would leave Tk no idle time in which to paint.
        if self.nav.controller is self:
            self.nav.timers.later(_FRAME_MS, self._frame)

    def _draw(self) -> None:
        reader = self._reader
        samples = reader.latest(_SHOWN_SECONDS)
        if samples.shape[1] < reader.rate:
            return
        if time.monotonic() - self._judged > _JUDGE_SECONDS and not self.nav.busy:
            self._judged = time.monotonic()
            self._judge()
            if self.nav.controller is not self:
                return
        shown = band_pass(without_hum(samples, reader.rate), reader.rate, (2, 43))
        self._view.traces.show(shown, round(_SHOWN_SECONDS * reader.rate))

    def _judge(self) -> None:
        reader, names = self._reader, self._reader.headset.channels
        windows = newest_windows(reader.latest(_GRADED_SECONDS), reader.rate)
        states = [quality.state for quality in assess_window(windows[0])]
        if is_off_the_head(windows[0]):
            states = [ChannelState.UNWORN] * len(states)
        grades = grade_fit(windows, names)
        used = [row for row, name in enumerate(names) if name in (self._take.channels or names)]
        hopeless = sum(states[row].is_dead for row in used) > spare_channels(len(used))
        self._poor = any(grades[row] is Fit.POOR for row in used)
        self._view.show_states(states, hopeless, grades, [names[row] for row in used])
        events, hands_free = [] if hopeless else self._recent_events(), self._preferences.hands_free
        going_on = [event.kind for event in events if event.end > _GRADED_SECONDS - _NAMED_SECONDS]
        self._view.show_gesture(going_on[-1] if going_on else None)
        self._commanded_by = self._commanded_by or held_gesture(events)
        # Once the gesture has ended, so that the first trial is free of it. Another confirms a poor fit.
        if hands_free and self._commanded_by and self._commanded_by not in going_on:
            asked, self._commanded_by = self.nav.shell.front is not self._view, None
            if not hopeless and not asked:
                self.start()
            elif not hopeless and isinstance(self.nav.shell.front, Confirm):
                self._with_consent(self._begin)

    def _recent_events(self) -> list[detection.Detection]:
        reader = self._reader
        if reader.count < _GRADED_SECONDS * reader.rate:
            return []
        if self._rest is None or reader.count - self._rest[1] > _GRADED_SECONDS * reader.rate:
            self._rest = Rest.of(reader.latest(_REST_SECONDS), reader.rate), reader.count
        return find_events(
            reader.latest(_GRADED_SECONDS), reader.rate, reader.headset.channels, self._rest[0]
        )


class Cues(Controller):
    passing = True
    recording = uses_board = True

    def __init__(self, nav: Navigator, take: Take[Any], reader: BoardReader) -> None:
        super().__init__(nav)
        self._take, self._cancel, self.about = take, Event(), take.name
        hands_free, display = nav.workstation.preferences.hands_free, self._flashing if take.flashes else None
        self._source = LiveSource(reader, self._prompted, self._cancel, hands_free, display)
        self._step: Step | None = None
        self._flasher: Flasher | None = None

    def view(self, parent: tk.Misc) -> Screen:
        sound, login = self.nav.workstation.preferences.sound, self._take.costs_a_try
        self._view = (
            PadView(parent, self._step, self._stop, login)
            if self._step
            else CueView(parent, self._stop, sound, costs_a_try=login)
        )
        return self._view

    def opened(self) -> None:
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


class HeadsetTest(SignalCheck):
    """The signal check with nothing to record, for a workstation that is being set up."""

    def __init__(self, nav: Navigator, then: Action, back: Action) -> None:
        super().__init__(nav, Take("", lambda source: None, lambda _: None, back))
        self._then = then

    def view(self, parent: tk.Misc) -> Screen:
        view = super().view(parent)
        self._view.as_test(self._then)
        return view

    def _board_failed(self, error: EegAuthError) -> None:
        nav = self.nav
        actions = (
            (tr("Try again"), lambda: nav.go(self)),
            (tr("Go on without a headset"), self._then),
            (tr("Back"), self._take.back),
        )
        set_back(nav, tr("No signal from the board"), tr_message(error.message), *actions)
