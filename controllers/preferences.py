"""One workstation's settings. Rules that hold for a whole site are in `models.accounts.policy`."""

from dataclasses import dataclass, replace
from typing import Any, Self

from acquisition.boards import GAINS, Board, Headset
from acquisition.sources import kind_of
from models.accounts.policy import parse_choice, parse_switch, settings_as_text
from models.accounts.ways import Station
from models.eeg.montage import NAMED_MONTAGES, format_montage, parse_montage

CHOICES = {
    "board": tuple(Board),
    "master_board": tuple(board for board in Board if not board.relays and board is not Board.LSL),
    "theme": ("light", "dark"),
    "language": ("auto", "en", "es"),
    "gain": ("auto", *map(str, GAINS)),
}


@dataclass(frozen=True)
class Preferences:
    board: str = Board.CYTON.value
    port: str = ""
    montage: str = "1=C3,2=Cz,3=C4"
    database: str = ""
    theme: str = "light"
    language: str = "auto"
    sound: bool = False
    hands_free: bool = False
    gain: str = "auto"
    master_board: str = Board.CYTON.value
    lsl_markers: bool = False
    #: The guard locks sooner on another wearer, and more often by mistake.
    strict: bool = False

    @property
    def headset(self) -> Headset:
        return Headset(
            Board(self.board),
            self.port,
            parse_montage(self.montage),
            None if self.gain == "auto" else int(self.gain),
            Board(self.master_board),
        )

    @property
    def station(self) -> Station:
        board, channels = Board(self.board), tuple(parse_montage(self.montage).values())
        amplifier = Board(self.master_board) if board.relays else board
        return Station(kind_of(board, self.port).value, channels, headset_kind=amplifier.headset_kind)

    def as_text(self) -> dict[str, str]:
        return settings_as_text(self)

    def setting(self, key: str, value: str) -> Self:
        name = parse_choice("KEY", key, tuple(self.as_text())).replace("-", "_")
        parsed: Any = value
        if isinstance(getattr(self, name), bool):
            parsed = parse_switch(key, value)
        elif name in CHOICES:
            parsed = parse_choice(key, value, CHOICES[name])
        elif name == "montage":
            parsed = format_montage(parse_montage(",".join(NAMED_MONTAGES.get(value, [value]))))
        elif name == "database" and value:
            from db.engines import parse_url

            parse_url(value)
        return replace(self, **{name: parsed})
