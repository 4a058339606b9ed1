"""`moabb:NAME` in the place of a folder."""

from collections.abc import Callable
from pathlib import Path

from platformdirs import user_cache_path

from acquisition.public_sets import PREFIX, TRAINED_AS, PublicSet
from db.private_files import private_folder
from models.errors import InputError

ABOUT_SESSIONS = (
    "A “session” is not always another day. See the set's paper before you call an FRR day to day."
)


def is_public(source: Path) -> bool:
    return str(source).lower().startswith(PREFIX)


def as_folder(
    source: Path,
    people: str,
    channels: str | None,
    accept_terms: bool,
    tell: Callable[[str], object],
    progress: Callable[[str, float], None],
) -> Path:
    """The folder itself, or that into which a public set is fetched."""
    if not is_public(source):
        if people:
            raise InputError("--people chooses from a moabb: set. From a folder, move the others out.")
        return source
    chosen = PublicSet(str(source)[len(PREFIX) :], people, channels or "", accept_terms)
    folder = chosen.folder_in(user_cache_path("eegauth", appauthor=False) / "moabb")
    tell(
        f"{chosen.name}, {len(chosen.people)} people. What MOABB lacks, it downloads into {chosen.downloads} "
        f"(MNE_DATA moves that), often hundreds of MB a person. The chosen channels are copied to {folder}."
    )
    tell(f"{ABOUT_SESSIONS} {chosen.remark}".strip())
    private_folder(folder)
    chosen.copy_into(folder, progress)
    return folder


def known_as(source: Path, folder: Path) -> str:
    """The training set that a public one is, by its name."""
    return TRAINED_AS.get(folder.name, "") if is_public(source) else ""
