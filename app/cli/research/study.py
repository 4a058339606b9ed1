"""`eegauth study`. Like `record`, it asks nobody who they are: the files are this computer's user's."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from acquisition.files.text_table import text_of
from app.cli.common import arguments as o
from app.cli.common.terminal import agrees, can_ask, say, say_json, say_table, tell
from app.cli.research.recordings import record_flashes, record_trials
from app.guard.signals import ending_as_ctrl_c
from controllers.flows.research import study
from controllers.flows.research.bids_export import export_bids, left_out_of_export
from controllers.flows.research.roster import LONGEST_CONSENT, MOST_DAYS
from controllers.flows.research.speller import FlashRecorder
from controllers.flows.research.study import StudyFolder
from controllers.workstation.settings import note_unproven_change
from controllers.workstation.workstation import Workstation
from db.file_rules import check_name
from models.accounts.policy import parse_switch
from models.accounts.study import NOT_SEALED, Description, Task
from models.eeg.signal import Recording
from models.errors import InputError
from models.pad.flashes import PAD

commands = o.group(f"Run a study, from consent to BIDS. {NOT_SEALED}")
Where = Annotated[
    Path | None, typer.Option("--folder", help="The study's folder; `study` in the data folder unless set.")
]
Pseudonym = Annotated[str, typer.Argument(help="Letters and digits, such as P01.")]


def _opened(folder: Path | None) -> StudyFolder:
    if folder:
        check_name(folder)
    return StudyFolder(folder or Workstation().home / "study")


def _note(act: str) -> None:
    note_unproven_change(Workstation().site(), act, "study")


@commands.command()
def add(
    pseudonym: Pseudonym,
    consent: Annotated[Path, typer.Option(metavar="FILE", help="The text that this person agreed to.")],
    date: datetime | None = o.option("When; today unless set.", formats=["%Y-%m-%d"]),
    folder: Where = None,
    sharing: bool | None = o.option(
        "Whether they agreed to their recordings being shared.", name="--sharing/--no-sharing"
    ),
) -> None:
    """Put a person on the roster."""
    try:
        text = text_of(consent, 4 * LONGEST_CONSENT)
    except OSError:
        raise InputError(
            "{file} cannot be read as text. Save the consent as a plain text file.", file=consent
        ) from None
    if sharing is None and can_ask():
        sharing = agrees(f"Did {pseudonym} agree to their recordings being shared?")
    _opened(folder).add(pseudonym, text, date.date() if date else None, sharing)
    _note("add")
    say(f"{pseudonym} is on the roster.")
    tell(NOT_SEALED)


@commands.command("sharing")
def set_sharing(pseudonym: Pseudonym, switch: o.Switch, folder: Where = None) -> None:
    """Note whether a person agreed to their recordings being shared. Only those who did are exported."""
    copies = _opened(folder).set_sharing(pseudonym, agreed := parse_switch("sharing", switch))
    _note("sharing")
    say(f"{pseudonym} is {'in' if agreed else 'left out of'} later exports.")
    _tell_of(copies)


def _tell_of(copies: list[str]) -> None:
    for export in copies:
        tell(f"The export {export} still holds copies. Delete it, and export again.")


@commands.command()
def plan(days: Annotated[int, typer.Argument(min=1, max=MOST_DAYS)], folder: Where = None) -> None:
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
                    "sharing": person.sharing,
                    "due": due[person.pseudonym],
                }
                for person in people
            ]
        )
    count = max([wanted, *(len(person.days) for person in people)])
    return say_table(
        ("Person", "Consented", "Sharing", "Today", *(f"Day {number + 1}" for number in range(count))),
        (
            (
                p.pseudonym,
                p.consented_on,
                {True: "yes", False: "no", None: "not noted"}[p.sharing],
                "due" if due[p.pseudonym] else "",
                *(f"{day} {', '.join(tasks)}" for day, tasks in p.days.items()),
            )
            for p in people
        ),
    )


@commands.command()
def record(
    pseudonym: Pseudonym,
    task: Task = Task.IMAGERY,
    trials: int = o.option("Of 4 s each, for imagery or a sitting.", default=40, min=2, max=1000),
    folder: Where = None,
) -> None:
    """Record imagery, the pad, or a free sitting."""
    (opened := _opened(folder)).check_member(pseudonym)
    board = Workstation().preferences.headset.amplifier
    if opened.headset.board not in (None, board):
        tell(f"Warning: this study's last recording had the board {opened.headset.board}, not {board}.")

    def keep(recording: Recording) -> Path:
        path = opened.keep(pseudonym, task, recording, board)
        _note("record")
        return path

    if task is Task.PAD:
        record_flashes(keep, FlashRecorder(PAD, None))
    else:
        record_trials(keep, trials, cued=task is Task.IMAGERY)


@commands.command()
def withdraw(
    pseudonym: Pseudonym,
    yes: bool = o.flag("--yes", "Do not ask."),
    folder: Where = None,
) -> None:
    """Delete a person's recordings and consent, for good."""
    (opened := _opened(folder)).check_member(pseudonym)
    if not (yes or (can_ask() and agrees(f"Delete every recording of {pseudonym}?"))):
        raise InputError("Nothing was deleted. Confirm it, or add --yes.")
    copies = opened.withdraw(pseudonym)
    _note("withdraw")
    say(f"{pseudonym} is withdrawn, and their files are deleted.")
    _tell_of(copies)


@commands.command()
def export(
    target: Annotated[Path, typer.Argument(help="A new or empty folder.")],
    line_frequency: int | None = o.option("In Hz; by the hum unless set.", min=50, max=60),
    folder: Where = None,
    name: str = o.option("The data set's name. This and the next two are remembered.", default=""),
    author: list[str] | None = o.option("Give it once for each author."),
    reference: str = o.option("Where the reference electrode was.", default=""),
) -> None:
    """Write those who agreed to sharing as BIDS, which `evaluate` and other tools read."""
    known = (opened := _opened(folder)).description
    if name or author or reference:
        opened.describe(
            Description(name or known.name, author or known.authors, reference or known.reference)
        )
    with ending_as_ctrl_c():
        count = export_bids(opened, target, line_frequency)
    if left_out := left_out_of_export(opened):
        tell(f"{left_out} `eegauth study sharing PSEUDONYM on` notes a consent.")
    if not opened.description.authors:
        tell("The export names no authors. --author gives them.")
    _note("export")
    say(f"Wrote {count} recordings of raw EEG, unencrypted, to {target}.")
