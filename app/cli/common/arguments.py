"""Options that several commands share. It loads no store, since many of them need none."""

import inspect
import shlex
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from acquisition.files import ReadOptions, Unit
from app.cli.common.terminal import tell, typed
from controllers.workstation.workstation import Workstation
from db.private_files import refuse_own
from models.errors import EegAuthError, InputError

if TYPE_CHECKING:
    from controllers.flows.research.reports import report as reports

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

Scores = Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write every attempt's score.")]
Switch = Annotated[str, typer.Argument(metavar="on|off")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report.")]
Figures = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="Write figures as SVG and PDF, and tables as CSV.")
]
TrainedAs = Annotated[
    str,
    typer.Option(
        metavar="SET", help="These are the people of this training set, cut differently. Holds them out."
    ),
]

_NOT_HTML = (".pdf", ".svg", ".png", ".jpg", ".csv", ".json", ".txt", ".md", ".doc", ".docx", ".xlsx", ".tex")
Rate = Annotated[float | None, typer.Option(help="The sampling rate in Hz.")]
UnitOption = Annotated[Unit | None, typer.Option(help="The unit of the values.", case_sensitive=False)]
Montage = Annotated[
    str | None,
    typer.Option(help="Name the channels, and keep those: 1=C3,2=Cz,8=C4."),
]
Channels = Annotated[str | None, typer.Option(help="Keep these channels: C3,Cz,C4 or 1,2,8.")]
Cues = Annotated[str | None, typer.Option(help="Map labels to cues: 1=left,2=right.")]
#: The default of `reading`.
AS_SAVED = ReadOptions()
_READING = {"rate": Rate, "unit": UnitOption, "montage": Montage, "channels": Channels, "cues": Cues}


def flag(name: str, help_text: str, on: bool = False) -> Any:
    """As a parameter's default, like `option`."""
    return typer.Option(on, name, help=help_text)


def option(
    help_text: str, metavar: str | None = None, default: object = None, name: str = "", **limits: Any
) -> Any:
    return typer.Option(default, *filter(None, [name]), help=help_text, metavar=metavar, **limits)


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Puts the options for reading files in the place of the command's parameter `reading`."""
    own = inspect.signature(command)
    parameters: list[inspect.Parameter] = []
    for each in own.parameters.values():
        options = (each.replace(name=name, annotation=kind, default=None) for name, kind in _READING.items())
        parameters += options if each.name == "reading" else [each]
    offered = own.replace(parameters=parameters)

    @wraps(command)
    def with_options(**given: Any) -> None:
        reading = ReadOptions(**{name: given.pop(name) for name in _READING})
        command(**given, reading=reading)

    vars(with_options)["__signature__"] = offered
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


class _WholeSummaries(TyperGroup):
    """Typer would cut each command's summary off at the end of its line."""

    def format_commands(self, ctx: object, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, one.get_short_help_str(200)) for name, one in self.commands.items()])


def group(help_text: str) -> typer.Typer:
    return typer.Typer(cls=_WholeSummaries, help=help_text, no_args_is_help=True)


def check_output(path: Path, program_too: bool = True) -> None:
    """Before any long work, for commands that write a file and do not otherwise need the store."""
    with suppress(EegAuthError):
        Workstation().site()  # Naming the store protects its files.
    refuse_own(path, program_too)


def check_new_file(path: Path | None) -> None:
    """Before any long work."""
    if path and not path.parent.is_dir():
        raise InputError("{folder} is not a folder that can be read. Check the path.", folder=path.parent)
    if path:
        check_output(path)


def check_report(path: Path | None) -> None:
    check_new_file(path)
    if path and path.suffix.lower() in _NOT_HTML:
        raise InputError(
            "A report is a web page, so {file} would hold HTML. End its name in .html. For a paper, "
            "--figures FOLDER writes PDF, SVG and CSV.",
            file=path.name,
        )


def check_figures(folder: Path | None) -> None:
    if folder and folder.exists() and not folder.is_dir():
        raise InputError("{folder} is a file. Give --figures a folder.", folder=folder)
    if folder and not folder.exists():
        check_new_file(folder)


def save_report(found: "reports.Report", page: Path | None, figures: Path | None = None) -> None:
    for save, path in ((found.save_page, page), (found.save_for_a_paper, figures)):
        if path:
            save(path, command_line())
            tell(f"Wrote {path}.")


def command_line() -> str:
    """The command that is running, as it could be typed again."""
    return shlex.join(["eegauth", *typed.get()])
