"""What the window needs from the computer that it runs on. `app` supplies a real one and the demo's."""

from pathlib import Path
from typing import Protocol

from acquisition.reader import BoardReader
from acquisition.sources import SourceKind
from controllers.flows.site import Site
from controllers.preferences import Preferences
from models.tradeoffs import TradeOffs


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


class Workstation(Protocol):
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

    def log_unexpected(self, error: BaseException) -> Path:
        """Returns where it was written."""

    def close(self) -> None: ...
