"""Options that several commands share. It loads no store, since many of them need none."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files import Unit
from app.workstation import LocalWorkstation
from db.own_files import refuse_own
from models.errors import EegAuthError

Name = Annotated[str, typer.Argument(metavar="NAME", help="The account's name.", show_default=False)]
Folder = Annotated[Path, typer.Argument(help="Laid out as FOLDER/PERSON/RECORDING.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
PasswordStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read each password from a line of standard input.")
]
As = Annotated[str, typer.Option("--as", metavar="ADMIN", help="The administrator who does this.")]
From = Annotated[
    Path | None, typer.Option("--from", metavar="FILE", help="A recording, instead of the board.")
]

_FILES = "Reading files"
Rate = Annotated[float | None, typer.Option(help="The sampling rate in Hz.", rich_help_panel=_FILES)]
UnitOption = Annotated[
    Unit | None, typer.Option(help="The unit of the values.", case_sensitive=False, rich_help_panel=_FILES)
]
Montage = Annotated[
    str | None,
    typer.Option(help="Name the channels, and keep those: 1=C3,2=Cz,8=C4.", rich_help_panel=_FILES),
]
Channels = Annotated[
    str | None, typer.Option(help="Keep these channels: C3,Cz,C4 or 1,2,8.", rich_help_panel=_FILES)
]
Cues = Annotated[str | None, typer.Option(help="Map labels to cues: 1=left,2=right.", rich_help_panel=_FILES)]


def group(help_text: str) -> typer.Typer:
    return typer.Typer(help=help_text, no_args_is_help=True)


def check_output(path: Path, program_too: bool = True) -> None:
    """Before any long work, for commands that write a file and do not otherwise need the store."""
    with suppress(EegAuthError):
        LocalWorkstation().site()  # Naming the store protects its files.
    refuse_own(path, program_too)
