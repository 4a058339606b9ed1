"""Flows that know no Tk, and one thin controller a screen."""

from controllers._released import MOVED
from models._old_paths import keep_working

keep_working(MOVED)
