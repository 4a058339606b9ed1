"""The list of people."""

import time
import tkinter as tk
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import ceil
from typing import Self

from controllers.flows.admin.overview import ways_in
from controllers.screens.enrolment import Application
from controllers.screens.headset import HeadsetSettings
from controllers.screens.login import LoginJourney
from controllers.screens.navigator import Controller, Navigator
from controllers.screens.recovery import recover
from models.accounts.account import search_form
from models.accounts.overview import Ways
from views.screens.sign_in import SignInView
from views.widgets import Action, Screen

_MOST_SHOWN = 40


class SignIn(Controller):
    def __init__(self, nav: Navigator, names: list[str]) -> None:
        super().__init__(nav)
        self._names = {name: search_form(name) for name in names}
        self._text = ""
        self._journey: Callable[[str], LoginJourney] = partial(LoginJourney, nav)
        self._leave: Action | None = None
        self._allow_password = True

    def as_gate(self, journey: Callable[[str], LoginJourney], allow_password: bool, leave: Action) -> Self:
        """For another program: nothing is offered but signing in."""
        self._journey, self._allow_password, self._leave = journey, allow_password, leave
        return self

    def view(self, parent: tk.Misc) -> Screen:
        self._view = SignInView(
            parent,
            self,
            self.nav.visitor.policy.file_login,
            self.nav.visitor.policy.self_enrolment,
            self._leave,
        )
        self.search(self._text)
        return self._view

    def search(self, text: str) -> None:
        self._text, wanted = text, search_form(text)
        matches = [name for name, form in self._names.items() if wanted in form]
        shown = sorted(matches, key=lambda name: self._names[name] != wanted)[:_MOST_SHOWN]
        last = "" if text else self.nav.visitor.last_account
        shown = [last, *shown[:-1]] if last in self._names and last not in shown else shown
        self._view.show_people(shown, {}, len(matches), last)

        def with_pictures(pictures: dict[str, bytes]) -> None:
            if pictures and self._text == text:
                self._view.show_people(shown, pictures, len(matches), self._view.chosen)

        self.nav.work(lambda: self.nav.site.pictures(shown), with_pictures, quietly=True)

    def chose(self, name: str) -> None:
        def show(ways: Ways) -> None:
            if self._view.chosen == name:
                self._view.show_ways(name, ways)
                if ways.wait_seconds:
                    self._count_down(name, time.monotonic() + ways.wait_seconds)

        self.nav.work(lambda: self._ways(name), show, quietly=True)

    def _count_down(self, name: str, free_at: float) -> None:
        if self._view.chosen != name:
            return
        if (left := ceil(free_at - time.monotonic())) > 0:
            self._view.show_wait(left)
            self.nav.timers.later(250, lambda: self._count_down(name, free_at))
        else:
            self.chose(name)

    def _ways(self, name: str) -> Ways:
        workstation = self.nav.workstation
        ways = ways_in(self.nav.site, name, workstation.source_kind, workstation.preferences.headset.channels)
        if self._leave:
            return replace(ways, password=ways.password and self._allow_password, file=False, recovery=False)
        return ways

    def with_best(self, name: str) -> None:
        def begin(ways: Ways) -> None:
            if ways.headset or ways.password:
                (self.with_eeg if ways.headset else self.with_password)(name)

        self.nav.work(lambda: self._ways(name), begin)

    def recover(self, name: str) -> None:
        recover(self.nav, name)

    def with_eeg(self, name: str) -> None:
        self._journey(name).live()

    def with_password(self, name: str) -> None:
        self._journey(name).with_password()

    def with_file(self, name: str) -> None:
        self._journey(name).from_file()

    def enrol(self) -> None:
        self.nav.go(Application(self.nav, self.nav.home))

    def settings(self) -> None:
        self.nav.go(HeadsetSettings(self.nav, self.nav.home))
