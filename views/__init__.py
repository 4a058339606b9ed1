"""Widgets and plots. They show what they are given and report events."""

from models._old_paths import keep_working
from views._released import MOVED

keep_working(MOVED)
