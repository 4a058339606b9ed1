"""Entry points and wiring: the command line, the window, settings and the demo."""

from app._released import MOVED
from models._old_paths import keep_working

keep_working(MOVED)
