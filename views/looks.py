"""How the guard's state is shown: a sign and a word, so that colour is never the only difference."""

from models.errors import translatable as _
from models.presence.states import Presence

#: A sign, a word, and a colour by its name in `views.theme.Palette`. Only watching is green.
PRESENCE_LOOKS = {
    Presence.OFF: ("○", _("Off"), "muted"),
    Presence.WAITING: ("▲", _("Not protected"), "warning"),
    Presence.LEARNING: ("◐", _("Learning"), "primary"),
    Presence.WATCHING: ("●", _("Watching"), "success"),
    Presence.UNSURE: ("◆", _("Unsure"), "warning"),
    Presence.LOCKING: ("▲", _("Not locked yet"), "danger"),
    Presence.LOCKED: ("■", _("Locked"), "danger"),
    Presence.HANDED_OVER: ("▲", _("Handed over"), "warning"),
}
