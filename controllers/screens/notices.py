"""What the window says along its bottom, and how it tells of errors."""

from controllers.workstation.workstation import Workstation
from models.errors import EegAuthError
from views.i18n import tr, tr_message
from views.screens.dialogs import Problem
from views.shell import Shell
from views.widgets import Action


class Notices:
    def __init__(self, shell: Shell, workstation: Workstation, give_up: Action, start_again: Action) -> None:
        """After an unexpected error `give_up` is called at once, and `start_again` on a click."""
        self._shell, self._workstation = shell, workstation
        self._give_up, self._start_again = give_up, start_again
        self._notice = self._problem = ""

    def on_next_screen(self, text: str) -> None:
        self._notice = text

    def warn_on_next_screen(self, text: str) -> None:
        self._problem = text

    def show_waiting(self, instead: str = "") -> None:
        """A problem goes before any notice."""
        if text := self._problem or instead or self._notice:
            self._shell.notify(text, problem=bool(self._problem))
        self._notice = self._problem = ""

    def report(self, error: BaseException) -> None:
        if isinstance(error, EegAuthError):
            self._shell.show_problem(tr_message(error.message), error.field)
            return
        log = self._workstation.log_unexpected(error)
        text = tr("What you had saved is safe. Please report this, with the file {log}.", log=log)
        title, again = tr("Something went wrong"), (tr("Start again"), self._start_again)
        self._give_up()
        self._shell.open_dialog(lambda parent: Problem(parent, title, text, again))
