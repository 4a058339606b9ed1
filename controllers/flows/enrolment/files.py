"""Recording files as the flows take them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from acquisition.files import ReadOptions, read_recording
from acquisition.sources import FileSource
from controllers.flows.enrolment.enrolment import Enrolment
from models.eeg.montage import choose_channels
from models.errors import EegAuthError, Message


def enrol_from_files(
    enrolment: Enrolment,
    paths: Sequence[Path],
    options: ReadOptions,
    preferred: Sequence[str],
    tell: Callable[[Message], None],
    trials: int | None = None,
) -> None:
    """One session for each file. `preferred` is the workstation's montage, used where a file has it."""
    enrolment.discard()
    for number, path in enumerate(paths):
        recording = read_recording(path, options)
        try:
            if not (number or enrolment.channels or options.channels or options.montage):
                recording = choose_channels(recording, preferred)
            for note in recording.notes:
                tell(Message("{file}: {problem}", file=path.name, problem=note))
            enrolment.record(FileSource(recording), trials)
        except EegAuthError as error:
            raise error.about(path.name) from error.__cause__
