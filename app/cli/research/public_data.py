"""`datasets`, and `moabb:NAME` in the place of a folder."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from acquisition.public_sets import PREFIX, fitting_sets
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_json, say_table, tell
from controllers.flows.research import public_data

Source = Annotated[Path, typer.Argument(help="Laid out as FOLDER/PERSON/RECORDING, or moabb:NAME.")]
People = Annotated[str, typer.Option(metavar="1-10,15", help="Which people of a moabb: set; all unless set.")]
AcceptTerms = Annotated[bool, typer.Option("--accept-terms", help="Accept a moabb: set's terms of use.")]


def datasets(as_json: o.Json = False) -> None:
    """List MOABB's sets of left and right imagery with several sessions. It downloads nothing."""
    found = fitting_sets()
    tell(public_data.ABOUT_SESSIONS)
    if as_json:
        return say_json([asdict(each) for each in found])
    rows = (
        (PREFIX + s.name, s.people, s.sessions, "yes" if s.model_has_met_them else "", s.remark)
        for s in found
    )
    say_table(("Set", "People", "Sessions", "Known to the model", "Remark"), rows)
    return say(f"{len(found)} sets, {sum(each.people for each in found)} people.")


def as_folder(source: Path, people: str, channels: str | None, accept_terms: bool = False) -> Path:
    with progress_bar() as progress:
        return public_data.as_folder(source, people, channels, accept_terms, tell, progress)
