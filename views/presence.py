"""How the guard's state is shown: a sign and a word, so that colour is never the only difference."""

from models.presence.states import Presence
from views.i18n import tr
from views.theme import palette


def presence_look(state: Presence | None) -> tuple[str, str, str]:
    """A sign, a word and a colour. None is a guard that is off."""
    colours = palette()
    return {
        None: ("○", tr("Off"), colours.muted),
        Presence.WAITING: ("▲", tr("Waiting"), colours.warning),
        Presence.LEARNING: ("◐", tr("Learning"), colours.primary),
        Presence.WATCHING: ("●", tr("Watching"), colours.success),
        Presence.UNSURE: ("◆", tr("Unsure"), colours.warning),
        Presence.LOCKED: ("■", tr("Locked"), colours.danger),
    }[state]
