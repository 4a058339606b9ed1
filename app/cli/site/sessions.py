"""What `account sessions` and `admin sessions` share, and the offer to remove added days."""

from collections.abc import Sequence
from typing import Annotated

import typer

from app.cli.common.terminal import agrees, say_json, say_table, tell
from models.accounts.account import Profile, SessionRecord

Remove = Annotated[int | None, typer.Option(metavar="NUMBER", help="Remove this session first.")]
RemoveAdded = Annotated[
    bool,
    typer.Option("--remove-added-days", help="Also remove worn days, and those added after a refusal."),
]


def show_sessions(records: Sequence[SessionRecord], as_json: bool) -> None:
    rows = [
        {
            "number": number,
            "day": record.at.date().isoformat(),
            "trials": record.trials,
            "origin": record.origin,
            "provisional": record.provisional,
            "kind": "pad" if record.pad else "imagery",
        }
        for number, record in enumerate(records, 1)
    ]
    if as_json:
        return say_json(rows)
    shown = (
        (
            row["number"],
            row["day"],
            row["kind"],
            f"{record.worn_minutes:.1f} min" if record.worn_minutes else f"{record.trials} trials",
            f"{record.origin}, provisional" if record.provisional else record.origin,
        )
        for row, record in zip(rows, records, strict=True)
    )
    return say_table(("Number", "Day (UTC)", "Of", "Length", "Origin"), shown)


def wants_added_days_removed(profile: Profile, asked_already: bool, from_stdin: bool) -> bool:
    """A script is told and never asked, so that it reads the same lines as before."""
    if asked_already or not profile.added_days:
        return asked_already
    tell(
        f"Days added after a refusal or from worn time: {profile.added_days}. Whoever knew the old password "
        "could have added their own signal, and a new password does not shut them out."
    )
    if from_stdin:
        tell("They are kept. Use --remove-added-days, or `account sessions NAME --remove NUMBER`.")
    return not from_stdin and agrees("Remove them?")
