"""`record`."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from acquisition.recorder import Recorder, why_no_trial_is_usable
from app.cli.common import arguments as o
from app.cli.common.steps import check_fit
from app.cli.common.terminal import agrees, can_ask, say, show_prompt, tell
from app.guard.signals import ending_as_ctrl_c
from controllers.flows.common import exports
from controllers.flows.research.speller import FlashRecorder
from controllers.workstation.workstation import Workstation
from db.file_rules import is_portable_name
from db.private_files import private_folder
from models.accounts.account import clean_name
from models.eeg.signal import Recording
from models.errors import CancelledError, InputError
from models.pad.flashes import PAD, SPELLER, recording_of

#: A new file, or something that stores a recording and says where.
Place = Path | Callable[[Recording], Path]


def record(
    folder: Annotated[Path, typer.Argument(help="The data set's folder.")],
    person: Annotated[str, typer.Argument(help="The person's own folder in it.")],
    trials: int = o.option("Trials of 4 s.", default=40, min=2, max=1000),
    flashes: Literal["pad", "speller"] | None = o.option("Record flashing keys instead, for `evaluate-pin`."),
    selections: int | None = o.option("Keys to attend; 3 minutes' worth unless set.", min=3, max=200),
) -> None:
    """Run the cues and save the raw session as FOLDER/PERSON/TIME_raw.fif, ready for `evaluate`."""
    person = clean_name(person)
    if re.search(r"[/\\]|^\.|^__", person) or not is_portable_name(person):
        raise InputError(
            "“{name}” cannot name a folder. Use letters, digits, spaces and dashes.", name=person
        )
    path = folder / person / f"{datetime.now(UTC):%Y%m%d-%H%M%S}_raw.fif"
    o.check_output(path)
    private_folder(path.parent)
    if flashes:
        return record_flashes(path, FlashRecorder(PAD if flashes == "pad" else SPELLER, selections))
    return record_trials(path, trials)


def _saved(place: Place, recording: Recording) -> Path:
    if callable(place):
        return place(recording)
    exports.write_recording(place, recording)
    return place


def record_trials(path: Place, trials: int, cued: bool = True) -> None:
    with ending_as_ctrl_c(), Workstation().reader() as reader:
        check_fit(reader)
        recorder = Recorder(reader, show_prompt)
        try:
            recorder.record(trials, cued)
        finally:
            if recorder.has_signal and _worth_saving(recorder.recording):
                path = _saved(path, recorder.recording)
                length = f"{len(recorder.cues)} trials" if cued else f"{recorder.recording.seconds:.0f} s"
                say(f"Saved {length} of raw EEG, unencrypted, in {path}")


def record_flashes(path: Place, recorder: FlashRecorder) -> None:
    from app.window import run_flashes

    workstation = Workstation()
    try:
        run_flashes(workstation, recorder.record)
    finally:
        if recorder.selections:
            path = _saved(path, recording_of(recorder.selections, workstation.preferences.headset.channels))
            say(f"Saved {len(recorder.selections)} selections of raw EEG, unencrypted, in {path}")
    if not recorder.selections:
        raise CancelledError


def _worth_saving(recording: Recording) -> bool:
    """A script is told and never asked, so that nothing is lost."""
    if (why := why_no_trial_is_usable(recording)) is None:
        return True
    tell(f"Warning: this session has no usable trial. {why}")
    return not can_ask() or agrees("Save it all the same?")
