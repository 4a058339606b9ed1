"""This computer: its settings, its store and its board, wired together."""

import json
import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from acquisition.boards import Board
from acquisition.flashing import send_flash
from acquisition.lsl.markers import Markers, marker_outlet
from acquisition.ports import is_pseudo_terminal
from acquisition.reader import BoardReader
from acquisition.sharing import SharedReader
from acquisition.sources import SourceKind, kind_of
from controllers.flows.common.shipped import (
    shipped_covariances,
    shipped_family,
    shipped_pad_background,
    shipped_text,
)
from controllers.flows.guard.channel import Address
from controllers.flows.guard.link import signal_line
from controllers.preferences import Preferences
from controllers.workstation import logs, places, settings_file
from controllers.workstation.desktop.system import guard_address
from controllers.workstation.spawning import spawn
from db import private_files
from db.guard_history import GuardHistory
from models.accounts.tradeoffs import TradeOffs
from models.accounts.ways import Station
from models.errors import EegAuthError

if TYPE_CHECKING:
    from controllers.flows.common.site import Site
    from controllers.flows.guard.locker import Locker


class Demo(Protocol):
    """What the window can change about the demo's simulated wearer."""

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


class Workstation:
    def __init__(self, home: Path | None = None) -> None:
        self.home = home or places.home_folder()
        self.settings_path = self.home / "settings.json"
        self.key_path = self.home / "key.json"
        self._preferences: Preferences | None = None
        self._markers: Markers | None = None
        self.log_path = self.home / places.GUARD_LOG
        self.guard_history = GuardHistory(self.home / places.GUARD_HISTORY)
        log_paths = self.log_path, self.home / "errors.log"
        private_files.protect(self.settings_path, self.key_path, self.home / places.GUARD_FOLDER)
        private_files.protect(*log_paths, *(log.with_suffix(".old.log") for log in log_paths))
        private_files.protect_database(self.home / "eegauth.sqlite")
        private_files.protect_database(self.guard_history.path)

    @property
    def preferences(self) -> Preferences:
        self._preferences = self._preferences or settings_file.load_preferences(self.settings_path)
        return self._preferences

    @property
    def source_kind(self) -> SourceKind:
        return kind_of(Board(self.preferences.board), self.preferences.port)

    def station(self) -> Station:
        return replace(self.preferences.station, kind=self.source_kind.value)

    @property
    def demo(self) -> Demo | None:
        return None

    @cached_property
    def trade_offs(self) -> TradeOffs:
        return TradeOffs(json.loads(shipped_text("tradeoffs.json")))

    def save(self, preferences: Preferences) -> None:
        settings_file.save_preferences(self.settings_path, preferences)
        self._preferences = preferences

    def site(self, database: str | None = None) -> "Site":
        """The configured site, or the one at another URL. Its store is not open yet."""
        from controllers.flows.common.site import Site
        from db.engines import sqlite_url
        from db.store import Store

        if database is None:
            database = self.preferences.database
            database = os.environ.get("EEGAUTH_DB") or database
        return Site(
            Store(database or sqlite_url(self.home / "eegauth.sqlite"), self.key_path),
            shipped_family(),
            shipped_covariances(),
            shipped_pad_background(),
            self.station,
            self.guard_history,
        )

    def reload(self) -> Preferences:
        self._preferences = settings_file.load_preferences(self.settings_path)
        return self._preferences

    def reader(self) -> BoardReader:
        """It is not started yet. While a guard has the board, the signal comes from there."""
        headset = self.preferences.headset
        reader = SharedReader(
            replace(headset, lsl_network=headset.board is Board.LSL and self.lsl_network()),
            partial(signal_line, self.guard_address, repr(headset)),
        )
        reader.noted = self.log
        if is_pseudo_terminal(headset.port):
            reader.flashed = partial(send_flash, headset.port)
        if markers := self.markers():
            reader.prompted, reader.decided = markers.cue, markers.verdict
        return reader

    def guards_reader(self, lsl_network: bool) -> BoardReader:
        return BoardReader(replace(self.preferences.headset, lsl_network=lsl_network))

    def locker(self) -> "Locker | None":
        from controllers.workstation.desktop.lockers import find_locker

        return find_locker()

    def guards_locker(self, command: str) -> "Locker":
        from controllers.workstation.desktop.lockers import lasting_locker

        return lasting_locker(command)

    @property
    def guard_address(self) -> Address:
        return guard_address(self.home)

    def start_guard(self) -> Callable[[], bool]:
        """In the background. Returns a way to ask whether it still runs."""
        guard = spawn("app.guard", self.home)
        return lambda: guard.returncode is None

    def log(self, text: str) -> None:
        logs.append_to_log(self.log_path, text)

    def markers(self) -> Markers | None:
        """The outlet of cues and verdicts, where the settings ask for one."""
        if self.preferences.lsl_markers and self._markers is None:
            self._markers = marker_outlet(self.lsl_network())
        return self._markers if self.preferences.lsl_markers else None

    def lsl_network(self) -> bool:
        """Off, unless this workstation's site can be asked and says otherwise."""
        with suppress(EegAuthError), closing((site := self.site()).store):
            return site.store.key_id() is not None and site.policy().lsl_network
        return False

    def new_local_database(self) -> str:
        """The URL of a store in the data folder that does not exist yet."""
        from db.engines import sqlite_url

        return sqlite_url(self.home / f"eegauth-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.sqlite")

    @property
    def database_is_fixed(self) -> bool:
        """Whether something other than the settings chooses the store."""
        return bool(os.environ.get("EEGAUTH_DB")) or self.demo is not None

    def log_unexpected(self, error: BaseException) -> Path:
        return logs.log_unexpected(self.home, error)

    def close(self) -> None:
        """Stores and readers are closed by whoever opened them."""
