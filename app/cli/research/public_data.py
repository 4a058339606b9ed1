"""`datasets`, and `moabb:NAME` in the place of a folder."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from platformdirs import user_cache_path

from acquisition.public_sets import PREFIX, TRAINED_AS, PublicSet, fitting_sets
from app.cli.common import arguments as o
from app.cli.common.terminal import progress_bar, say, say_json, say_table, tell
from models.errors import InputError

Source = Annotated[Path, typer.Argument(help="Laid out as FOLDER/PERSON/RECORDING, or moabb:NAME.")]
People = Annotated[str, typer.Option(metavar="1-10,15", help="Which people of a moabb: set; all unless set.")]
_SESSIONS = "A “session” is not always another day. See the set's paper before you call an FRR day to day."


def datasets(as_json: o.Json = False) -> None:
    """List MOABB's sets of left and right imagery with several sessions. It downloads nothing."""
    found = fitting_sets()
    tell(_SESSIONS)
    if as_json:
        return say_json([asdict(each) for each in found])
    rows = ((PREFIX + s.name, s.people, s.sessions, "yes" * s.model_has_met_them) for s in found)
    say_table(("Set", "People", "Sessions", "Known to the model"), rows)
    return say(f"{len(found)} sets, {sum(each.people for each in found)} people.")


def is_public(source: Path) -> bool:
    return str(source).lower().startswith(PREFIX)


def as_folder(source: Path, people: str, channels: str | None) -> Path:
    """The folder itself, or that into which a public set is fetched."""
    if not is_public(source):
        if people:
            raise InputError("--people chooses from a moabb: set. From a folder, move the others out.")
        return source
    chosen = PublicSet(str(source)[len(PREFIX) :], people, channels or "")
    folder = chosen.folder_in(user_cache_path("eegauth", appauthor=False) / "moabb")
    tell(
        f"{chosen.name}, {len(chosen.people)} people. What MOABB lacks, it downloads into {chosen.downloads} "
        f"(MNE_DATA moves that), often hundreds of MB a person. The chosen channels are copied to {folder}."
    )
    tell(_SESSIONS)
    with progress_bar() as progress:
        chosen.copy_into(folder, progress)
    return folder


def known_as(source: Path, folder: Path) -> str:
    """The training set that a public one is, by its name."""
    return TRAINED_AS.get(folder.name, "") if is_public(source) else ""
