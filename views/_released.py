"""Import paths of earlier releases, and where each is now. No live code uses them."""

MOVED = {
    "views.plain_words:REWORDED": "views._released:REWORDED",
}

#: Each message now carries its own wording for the window: see `models.errors.worded`.
REWORDED: dict[str, str] = {}
