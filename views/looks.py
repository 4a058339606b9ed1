"""How the guard's state is shown: a sign and a word, so that colour is never the only difference."""

from models.errors import translatable as _
from models.guard.states import GuardState

#: A sign, a word, and a colour by its name in `views.theme.Palette`. Only watching is green.
STATE_LOOKS = {
    GuardState.OFF: ("○", _("Off"), "muted"),
    GuardState.WAITING: ("▲", _("Not protected"), "warning"),
    GuardState.LEARNING: ("◐", _("Learning"), "primary"),
    GuardState.WATCHING: ("●", _("Watching"), "success"),
    GuardState.UNSURE: ("◆", _("Unsure"), "warning"),
    GuardState.LOCKING: ("▲", _("Not locked yet"), "danger"),
    GuardState.LOCKED: ("■", _("Locked"), "danger"),
    GuardState.UNCONFIRMED: ("▲", _("Lock not confirmed"), "warning"),
    GuardState.HANDED_OVER: ("▲", _("Handed over"), "warning"),
}
