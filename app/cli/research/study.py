"""`eegauth study`. Like `record`, it asks nobody who they are: the files are this computer's user's."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files.text_table import encoding_of
from app.cli.common import arguments as o
from app.cli.common.terminal import agrees, can_ask, say, say_json, say_table, tell
from app.cli.research.recordings import record_flashes, record_trials
from app.workstation import LocalWorkstation
from controllers.flows.admin.settings import note_unproven_change
from controllers.flows.research import study
from controllers.flows.research.bids_export import export_bids
from controllers.flows.research.speller import FlashRecorder
from controllers.flows.research.study import StudyFolder
from models.accounts.study import NOT_SEALED, Task
from models.errors import InputError
from models.pad.flashes import PAD

commands = o.group(f"Run a study, from consent to BIDS. {NOT_SEALED}")
Where = Annotated[
    Path | None, typer.Option("--folder", help="The study's folder; `study` in the data folder unless set.")
]
Pseudonym = Annotated[str, typer.Argument(help="Letters and digits, such as P01.")]


def _opened(folder: Path | None) -> StudyFolder:
    return StudyFolder(folder or LocalWorkstation().home / "study")


def _note(act: str) -> None:
    note_unproven_change(LocalWorkstation().site(), act, "study")


@commands.command()
def add(
    pseudonym: Pseudonym,
    consent: Annotated[Path, typer.Option(metavar="FILE", help="The text that this person agreed to.")],
    date: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="When; today unless set.")
    ] = None,
    folder: Where = None,
) -> None:
    """Put a person on the roster."""
    try:
        text = (raw := consent.read_bytes()).decode(encoding_of(raw))
    except (OSError, UnicodeError):
        raise InputError(
            "{file} cannot be read as text. Save the consent as a plain text file.", file=consent
        ) from None
    _opened(folder).add(pseudonym, text, date.date() if date else None)
    _note("add")
    say(f"{pseudonym} is on the roster.")
    tell(NOT_SEALED)


@commands.command()
def plan(days: Annotated[int, typer.Argument(min=1, max=30)], folder: Where = None) -> None:
    """Say on how many days each person is to be recorded."""
    _opened(folder).plan(days)
    say(f"Each person is due until they have {days} days.")


@commands.command()
def show(as_json: o.Json = False, folder: Where = None) -> None:
    """People by days, and who is due today."""
    opened = _opened(folder)
    people, wanted = opened.people(), opened.days_wanted
    due = {person.pseudonym: person.is_due(study.today(), wanted) for person in people}
    tell(f"The files are in {opened.folder}. {NOT_SEALED}")
    if as_json:
        return say_json(
            [
                {
                    "pseudonym": person.pseudonym,
                    "consented_on": str(person.consented_on),
                    "consent": person.consent,
                    "days": {str(day): tasks for day, tasks in person.days.items()},
                    "due": due[person.pseudonym],
                }
                for person in people
            ]
        )
    count = max([wanted, *(len(person.days) for person in people)])
    return say_table(
        ("Person", "Consented", "Today", *(f"Day {number + 1}" for number in range(count))),
        (
            (
                p.pseudonym,
                p.consented_on,
                "due" * due[p.pseudonym],
                *(f"{day} {', '.join(tasks)}" for day, tasks in p.days.items()),
            )
            for p in people
        ),
    )


@commands.command()
def record(
    pseudonym: Pseudonym,
    task: Task = Task.IMAGERY,
    trials: Annotated[int, typer.Option(min=2, max=1000, help="Of 4 s each, for imagery or a sitting.")] = 40,
    folder: Where = None,
) -> None:
    """Record imagery, the pad, or a free sitting."""
    path = _opened(folder).next_path(pseudonym, task)
    _note("record")
    if task is Task.PAD:
        record_flashes(path, FlashRecorder(PAD, None))
    else:
        record_trials(path, trials, cued=task is Task.IMAGERY)


@commands.command()
def withdraw(
    pseudonym: Pseudonym,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    folder: Where = None,
) -> None:
    """Delete a person's recordings and consent, for good."""
    (opened := _opened(folder)).check_member(pseudonym)
    if not (yes or (can_ask() and agrees(f"Delete every recording of {pseudonym}?"))):
        raise InputError("Nothing was deleted. Confirm it, or add --yes.")
    copies = opened.withdraw(pseudonym)
    _note("withdraw")
    say(f"{pseudonym} is withdrawn, and their files are deleted.")
    for export in copies:
        tell(f"The export {export} still holds copies. Delete it, and export again.")


@commands.command()
def export(
    target: Annotated[Path, typer.Argument(help="A new or empty folder.")],
    line_frequency: Annotated[
        int | None, typer.Option(min=50, max=60, help="In Hz; by the hum unless set.")
    ] = None,
    folder: Where = None,
) -> None:
    """Write the study as BIDS, which `evaluate` and other tools read."""
    count = export_bids(_opened(folder), target, line_frequency)
    _note("export")
    say(f"Wrote {count} recordings of raw EEG, unencrypted, to {target}.")
