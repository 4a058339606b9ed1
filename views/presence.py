"""The guard's state in the window's theme."""

from models.presence.states import Presence
from views.i18n import tr
from views.looks import PRESENCE_LOOKS
from views.theme import palette


def presence_look(state: Presence | None) -> tuple[str, str, str]:
    """A sign, a word and a colour. None is a guard that is off."""
    sign, word, colour = PRESENCE_LOOKS[state or Presence.OFF]
    return sign, tr(word), getattr(palette(), colour)
