"""Import paths of earlier releases, and where each is now. No live code uses them."""

from typing import Any

MOVED = {
    "views.plain_words:REWORDED": "views._released:REWORDED",
    "views.screens.verdict:OfferDayView.show_time_left": "views._released:no_countdown",
    "views.screens.why:WhyView.show_time_left": "views._released:no_countdown",
    "views.screens.why:WhyView.withdraw_offer": "views._released:withdraw_offer",
}

#: Each message now carries its own wording for the window: see `models.errors.worded`.
REWORDED: dict[str, str] = {}


def no_countdown(view: Any, seconds: int) -> None:
    """The offer of a day no longer lapses while it is read."""


def withdraw_offer(view: Any) -> None:
    view._offer.pack_forget()
