"""The question before a doubtful session is added."""

from collections.abc import Callable

from controllers.flows.enrolment.additions import NOTHING_DECLARED, Concern, Declared
from controllers.screens.endings import Setback
from controllers.screens.navigator import Navigator
from views.i18n import tr
from views.widgets import Action


def after_asking(
    nav: Navigator, concern: Concern | None, add: Callable[[Declared], object], discard: Action
) -> None:
    """`add` is told what the owner declared."""
    if concern is None:
        add(NOTHING_DECLARED)
        return
    risk = tr("Add it only if you wore the headset yourself. Whoever wore it could sign in as you.")
    if concern.twin:
        title, verb = tr("This signal matches another account"), tr("Both accounts are mine: add it")
        risk += " " + tr("Administrators will see that you did.")
    else:
        title, verb = tr("This session is unlike your enrolled days"), tr("It was me: add it")
    declared = Declared(same_person=bool(concern.twin), wore_it=True)
    question = Setback(nav, title, risk, (tr("Discard it"), discard), (verb, lambda: add(declared)))
    question.escape = discard
    nav.go(question)
