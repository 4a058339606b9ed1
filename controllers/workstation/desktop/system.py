"""What differs between operating systems, behind one interface."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Protocol

from controllers.flows.guard.channel import Address
from controllers.flows.guard.locker import Locker
from controllers.workstation.places import GUARD_FOLDER

#: Monitors of unlike sizes leave part of an X screen on none of them.
COVERED_SHARE = 0.6


class MayNotTell:
    """A way to lock that some desktops never confirm. From any other, no answer is a failure."""


class System(Protocol):
    def ways(self) -> list[Locker]:
        """What can lock this desktop now, the best first. Their `lock` only asks."""

    def covering_windows(self) -> Mapping[int, float] | None:
        """Those on top that could be a locker's, with their shares of the screen. None if none is seen."""

    def clear_the_way(self) -> None:
        """Remove what would make a lock fail."""

    def computer_id(self) -> str:
        """Not its name, which may change with the network."""

    def follow_session(self, ended: Callable[[], object], cut_off: Callable[[], object]) -> None:
        """On another thread, call `ended` when this desktop is gone, or `cut_off` when only its bus is."""

    def main_monitor(self) -> tuple[int, int, int, int] | None:
        """Left, top, width and height. None where Tk's own screen is that monitor."""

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


def guard_address(home: Path) -> Address:
    return Address(home / GUARD_FOLDER, this_system().computer_id(), this_system().session_name())
