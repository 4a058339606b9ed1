"""Turning on an extra requirement, which first has to work once."""

from functools import partial

from acquisition.sources import TrialSource
from controllers.flows.login import login
from controllers.flows.login.login import LoginResult
from controllers.flows.login.needs import Requirements, requirements
from controllers.screens.endings import Ending
from controllers.screens.navigator import Navigator
from controllers.screens.questions import ask_password
from controllers.screens.recording import SignalCheck, Take, going_on
from models.accounts.account import Safeguard
from models.eeg.montage import locate
from models.errors import EegAuthError
from models.scoring.verdict import Reason
from views.i18n import tr
from views.widgets import Action


def try_first(nav: Navigator, safeguard: Safeguard, turn_on: Action, leave: Action) -> None:
    """One login at this workstation that demands the safeguard. `turn_on` follows only an accept."""
    name = nav.visit.name

    def refused(error: EegAuthError) -> None:
        nav.redraw()
        nav.notices.report(error)

    def check() -> Requirements:
        needs = requirements(nav.site, name, nav.workstation.source_kind, safeguard, can_flash=True)
        locate(needs.all_channels, nav.workstation.preferences.headset.channels)
        return needs

    def ready(needs: Requirements) -> None:
        """Turning it on takes the password anyway, and so earlier refusals do not weigh on the try."""
        text = tr("Try it once: your password, and then EEG.")
        ask_password(nav, text, partial(record, needs), leave)

    def record(needs: Requirements, password: str) -> None:
        def flow(source: TrialSource) -> LoginResult:
            return login.log_in(nav.site, needs, source, password)

        take: Take[LoginResult] = Take(
            name,
            flow,
            lambda result: ended(take, result),
            leave,
            needs.pin is not None,
            True,
            costs_a_try=True,
        )
        nav.go(SignalCheck(nav, take))

    def ended(take: Take[LoginResult], result: LoginResult) -> None:
        if result.proof:
            nav.visit.hold(result.proof)
            turn_on()
        elif result.verdict.reason is Reason.CANCELLED:
            leave()
        else:
            again = partial(try_first, nav, safeguard, turn_on, leave)
            nav.go(Ending(nav, result.verdict, name, again, leave, keep_going=going_on(nav, take, result)))
            nav.shell.notify(tr("The try failed, so the requirement stays off."), problem=True)

    nav.work(check, ready, refused)
