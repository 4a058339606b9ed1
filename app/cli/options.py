"""Options and steps that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files import ReadOptions, Unit, read_recording
from acquisition.sources import FileSource, LiveSource, TrialSource
from app.cli.terminal import read_password, show_prompt, tell
from app.workstation import LocalWorkstation
from controllers.flows import access, login
from controllers.flows.access import Proof
from controllers.flows.admin import Administration
from controllers.flows.site import Site
from db.own_files import refuse_own
from models.errors import EegAuthError, EegRequiredError, NotPermittedError, SignalError
from models.verdict import Decision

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


@contextmanager
def opened_site() -> Iterator[Site]:
    site = LocalWorkstation().site()
    with site.store:
        yield site


def check_output(path: Path, program_too: bool = True) -> None:
    """Before any long work, for commands that write a file and do not otherwise need the store."""
    with suppress(EegAuthError):
        LocalWorkstation().site()  # Naming the store protects its files.
    refuse_own(path, program_too)


@contextmanager
def opened_source(path: Path | None = None, options: ReadOptions | None = None) -> Iterator[TrialSource]:
    if path is not None:
        recording = read_recording(path, options)
        for note in recording.notes:
            tell(f"{path.name}: {note}")
        yield FileSource(recording)
        return
    workstation = LocalWorkstation()
    with workstation.reader() as reader:
        tell("Starting the board. Sit still and follow the cues; Ctrl+C cancels.")
        yield LiveSource(reader, show_prompt, hands_free=workstation.preferences.hands_free)


def prove(site: Site, name: str, from_stdin: bool) -> Proof:
    """By password, and by live EEG too where the account demands both."""
    password = read_password(from_stdin, f"Password of {name}")
    try:
        return access.sign_in_with_password(site, name, password)
    except EegRequiredError:
        tell("This account needs EEG as well as the password.")
    login.requirements(site, name, LocalWorkstation().source_kind)
    with opened_source() as source:
        result = login.log_in(site, name, source, password)
    if result.proof is None:
        kind = SignalError if result.verdict.decision is Decision.RETRY else NotPermittedError
        raise kind(result.verdict.message.template, **result.verdict.message.values)
    return result.proof


def prove_administrator(site: Site, name: str, from_stdin: bool) -> Proof:
    if site.account(name) is None:
        raise NotPermittedError("There is no administrator named “{name}”. Check the spelling.", name=name)
    return prove(site, name, from_stdin)


@contextmanager
def administering(name: str, from_stdin: bool) -> Iterator[Administration]:
    with opened_site() as site:
        yield Administration(site, prove_administrator(site, name, from_stdin))
