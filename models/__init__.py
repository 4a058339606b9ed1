"""Pure logic: signal, features, verifiers, policy and evaluation."""

from models._old_paths import keep_working
from models._released import MOVED

keep_working(MOVED)
