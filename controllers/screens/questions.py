"""What any screen may ask, in a dialog that takes its place for the while."""

from collections.abc import Callable
from functools import partial

from controllers.flows.common import access, passwords
from controllers.flows.common.access import Proof
from controllers.screens.navigator import Navigator
from db.attempts import CONFIRMATION
from models.accounts.ways import AccessFacts, before_and_after
from views.i18n import tr_message
from views.screens import dialogs
from views.screens.dialogs import NewPassword
from views.widgets import Action


def confirm(nav: Navigator, title: str, text: str, verb: str, action: Action) -> None:
    def yes() -> None:
        nav.shell.close_dialog()
        action()

    # Redrawing puts a switch or a list back to what is stored.
    nav.shell.open_dialog(lambda parent: dialogs.Confirm(parent, title, text, verb, yes, nav.redraw))


def confirm_change(
    nav: Navigator, title: str, text: str, verb: str, action: Action, before: AccessFacts, after: AccessFacts
) -> None:
    """As `confirm`, with what opens the account now and what would then."""
    change = before_and_after(before, after, own=before.account.name == nav.visitor.name)
    confirm(nav, title, f"{text}\n\n{tr_message(change)}".strip() if change else text, verb, action)


def as_administrator(nav: Navigator, text: str, job: Callable[[Proof], object], done: Action) -> None:
    """Do one job on an administrator's word, without signing them in."""
    if nav.visitor.is_admin:
        nav.work(lambda: job(nav.proof), lambda _: done())
        return

    def given(name: str, password: str) -> None:
        nav.work(
            lambda: job(access.sign_in_with_password(nav.site, name, password, CONFIRMATION)),
            lambda _: done(),
        )

    ask_administrator(nav, text, given)


def ask_administrator(nav: Navigator, text: str, given: Callable[[str, str], object]) -> None:
    """`given` gets a name and a password, which it must check."""
    nav.shell.open_dialog(lambda stage: dialogs.AskAdministrator(stage, text, given, nav.shell.close_dialog))


def ask_password(
    nav: Navigator, text: str, given: Callable[[str], object], cancel: Action | None = None
) -> None:
    nav.shell.open_dialog(
        lambda parent: dialogs.AskPassword(parent, text, given, cancel or nav.shell.close_dialog)
    )


def ask_new_password(
    nav: Navigator, name: str, given: Callable[[str, bool], object], added_days: int
) -> None:
    """`given` also hears whether the added days are to be removed."""
    typed, cancel = partial(rate_password, nav, name=name), nav.shell.close_dialog
    nav.shell.open_dialog(lambda stage: dialogs.AskNewPassword(stage, name, typed, given, cancel, added_days))


def rate_password(nav: Navigator, form: NewPassword, name: str) -> None:
    password = form.entry.get()

    def show(strength: float) -> None:
        if form.entry.winfo_exists() and form.entry.get() == password:
            form.show_strength(strength)

    nav.work(lambda: passwords.strength(password, name), show, quietly=True)
