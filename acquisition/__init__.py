"""Signal in: the board reader, the Cyton emulator and the file readers."""

from acquisition._released import MOVED
from models._old_paths import keep_working

keep_working(MOVED)
