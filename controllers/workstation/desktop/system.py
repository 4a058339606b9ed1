"""What differs between operating systems, behind one interface."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Protocol

from controllers.flows.guard.locker import Locker


class MayNotTell:
    """A way to lock that some desktops never confirm. From any other, no answer is a failure."""


class System(Protocol):
    def ways(self) -> list[Locker]:
        """What can lock this desktop now, the best first. Their `lock` only asks."""

    def screen_is_covered(self) -> bool | None:
        """Whether any locker's window hides the screen. None where that cannot be seen."""

    def clear_the_way(self) -> None:
        """Remove what would make a lock fail."""

    def session_name(self) -> str:
        """What tells this desktop from the user's others on this computer."""

    def seconds_asleep(self) -> float:
        """A count that grows only while the computer sleeps, whatever is done to its clock."""

    def attend(self, before_sleep: Callable[[], object], before_closing: Callable[[], object]) -> None:
        """From now on, have these called on another thread. The system waits a few seconds for each."""


def this_system() -> System:
    """Any other Unix is taken for Linux."""
    name = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
    system: System = import_module(f"controllers.workstation.desktop.{name}")
    return system
