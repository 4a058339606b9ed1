"""What the window needs from the computer that it runs on. `app` supplies a real one and the demo's."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from acquisition.reader import BoardReader
from acquisition.sources import SourceKind
from controllers.flows.common.site import Site
from controllers.flows.presence.channel import Address
from controllers.flows.presence.locker import Locker
from controllers.preferences import Preferences
from db.guard_history import GuardHistory
from models.accounts.findings import Finding
from models.accounts.tradeoffs import TradeOffs
from models.accounts.ways import Station

if TYPE_CHECKING:
    from models.research.evaluation.results import Evaluation


class Demo(Protocol):
    wearers: list[str]
    #: Empty means the owner of the account at hand, whose name is `claimed`.
    wearer: str
    claimed: str
    password: str
    #: What each account's simulated wearers attend to on the pad.
    pins: dict[str, str]
    #: Whether the next recording has flashing keys, which must not be sped up.
    flashing: bool
    #: Whether the headset is on anyone's head.
    worn: bool

    def refit(self) -> None:
        """Have a board that is running follow the values above."""


class Workstation(Protocol):
    #: The data folder.
    home: Path
    #: What the guard and the board did.
    log_path: Path

    @property
    def preferences(self) -> Preferences: ...

    @property
    def source_kind(self) -> SourceKind: ...

    @property
    def demo(self) -> Demo | None: ...

    @property
    def trade_offs(self) -> TradeOffs: ...

    def save(self, preferences: Preferences) -> None: ...

    def site(self, database: str | None = None) -> Site:
        """The configured site, or the one at another URL. Its store is not open yet."""

    def reader(self) -> BoardReader:
        """A reader that is not started yet."""

    def locker(self) -> Locker | None:
        """What locks this computer's desktop, if anything can."""

    @property
    def guard_address(self) -> Address: ...

    @property
    def guard_history(self) -> GuardHistory: ...

    def start_guard(self) -> Callable[[], bool]:
        """In the background. Returns a way to ask whether it still runs."""

    def station(self) -> Station:
        """What the rule for ways in needs to know of this computer."""

    def lsl_network(self) -> bool:
        """Whether the site lets LSL streams of other computers count."""

    def markers(self) -> object:
        """Open the outlet of cues and verdicts, where the settings ask for one."""

    def findings(self, board_only: bool) -> list[Finding]: ...

    def new_local_database(self) -> str:
        """The URL of a store in the data folder that does not exist yet."""

    @property
    def database_is_fixed(self) -> bool:
        """Whether something other than the settings chooses the store."""

    def measure(
        self, folder: Path, across_all: bool, progress: Callable[[str, float], None]
    ) -> tuple["Evaluation", Path]:
        """Evaluate a folder of recordings, and write the report."""

    def log_unexpected(self, error: BaseException) -> Path:
        """Returns where it was written."""

    def close(self) -> None: ...
