"""`eegauth.enrol`, and the template that it returns."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acquisition.files import ReadOptions
from acquisition.files.objects import recording_of, sessions_of
from acquisition.sources import FileSource
from app.library.reading import listed
from controllers.flows.enrolment.enrolment import MOST_TRIALS_A_SESSION
from controllers.flows.enrolment.recording import collect
from controllers.flows.research.evaluation.judging_model import judging_model
from controllers.flows.research.evaluation.measuring import kind_of_board
from controllers.workstation.workstation import Workstation
from db.template_file import SavedTemplate, load_template, save_template
from models.accounts.policy import QUICK_ENROLMENT_TRIALS, parse_choice
from models.eeg.features import Features
from models.eeg.montage import choose_channels
from models.eeg.replay import ReplayMemory
from models.errors import InputError
from models.imagery.attempt import Attempt
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.scoring import template as stored
from models.scoring.comparer import Comparer
from models.scoring.family import ModelFamily
from models.scoring.levels import Level
from models.scoring.screening import Screened, screen
from models.scoring.verdict import Decision, Reason


@dataclass(frozen=True)
class Verification:
    """How one login ended.

    Attributes
    ----------
    accepted : bool
    score : float or None
        The login's best score, in deviations: 0 is a typical stranger's. None if nothing was scored.
    boundary : float
        The score that the level asks for on this headset.
    trials_used : int
        A login stops as soon as it passes, and after 40 trials at the latest.
    decision : {"accept", "reject", "retry"}
    reason : str
        As `eegauth verify --json` gives it, such as "no_match" or "replay".
    notes : tuple of str
        What was assumed or left out in reading the recording.
    """

    accepted: bool
    score: float | None
    boundary: float
    trials_used: int
    decision: str
    reason: str
    notes: tuple[str, ...] = ()


class Template:
    """One person's enrolment, as `enrol` returns it. It never changes.

    Attributes
    ----------
    channels : tuple of str
        The electrodes that a recording must have.
    trials : tuple of int
        The usable trials of each session.
    notes : tuple of str
        What was assumed or left out in reading the sessions. They are not saved.
    """

    def __init__(self, saved: SavedTemplate, family: ModelFamily, notes: Sequence[str] = ()) -> None:
        self._saved, self.channels, self.notes = saved, saved.template.channels, tuple(notes)
        self.trials = tuple(len(session.trials) for session in saved.template.sessions)
        kind = family.headset_kind(self.channels, board=kind_of_board(saved.board))
        self._verifier = DefaultVerifier(Comparer(family.model()), saved.template, (), kind)
        self._heard = ReplayMemory([saved.fingerprints])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file that only you can read. It is biometric data, and is not encrypted."""
        save_template(Path(path), self._saved)

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, model: str | Path | None = None) -> "Template":
        """Read what `save` wrote. A template holds no model, so `model` chooses one, as for `enrol`."""
        return cls(load_template(Path(path)), judging_model(Workstation().site, model).family)

    def verify(self, recording: Any, level: str = "intermediate") -> Verification:
        """Try one login, with as many of a recording's first 40 trials as it takes.

        Parameters
        ----------
        recording : Recording, path, mne.io.Raw or mne.Epochs
            Signal that was enrolled is refused as a replay, since it would prove nothing.
        level : {"reduced", "intermediate", "maximum"}
            They aim to let in 5%, 1% and 0.1% of strangers.

        Returns
        -------
        Verification
        """
        boundary = self._verifier.boundary(Level(parse_choice("level", level, tuple(Level))))
        (source := FileSource(recording_of(recording, ReadOptions()))).prepare(self.channels)
        attempt, replays = Attempt(self._verifier, boundary), list[Features]()

        def until_a_replay() -> Iterator[Screened]:
            for trial in source.recording.trials():
                screened = screen(trial)
                if isinstance(screened, Features) and self._heard.recognises_trial(trial, screened):
                    replays.append(screened)
                    return
                yield screened

        verdict = attempt.run(until_a_replay())
        if replays:
            verdict = attempt.ending(Decision.REJECT, Reason.REPLAY)
        return Verification(
            verdict.decision is Decision.ACCEPT,
            verdict.score,
            boundary,
            verdict.trials_used,
            verdict.decision.value,
            verdict.reason.value,
            tuple(map(str, source.recording.notes)),
        )

    def __repr__(self) -> str:
        return f"<Template: {', '.join(self.channels)}; trials a session: {self.trials}>"


def enrol(
    sessions: Any, *, channels: Sequence[str] | None = None, board: str = "", model: str | Path | None = None
) -> Template:
    """Make a template, as `eegauth enroll --from` does for a site's only user. It needs no store or key.

    Parameters
    ----------
    sessions : one recording, or a list of them
        Each is anything that `read` takes, with 8 usable trials or more, and counts as a day of its own.
        Up to 200 trials of each are used.
    channels : sequence of str, optional
        Unless given: C3, Cz and C4 where the first session has them, and else all its live channels.
    board : str, optional
        The board that recorded them, such as "cyton", for the margin that it gets live.
    model : path, optional
        A file from `eegauth train`, or "site" for this workstation's. The shipped model unless given.

    Returns
    -------
    Template

    Raises
    ------
    InputError, SignalError
        Where a session cannot be read, or has too few usable trials.
    """
    options, family = ReadOptions(channels=listed(channels)), judging_model(Workstation().site, model).family
    kind_of_board(board)
    sources = [FileSource(recording_of(one, options)) for one in sessions_of(sessions).values()]
    if not sources:
        raise InputError("Give at least one session to enrol.")
    first = sources[0].recording if channels else choose_channels(sources[0].recording)
    used = tuple(sorted(first.channels))
    days = []
    for number, source in enumerate(sources):
        source.prepare(used)
        features = collect(source, MOST_TRIALS_A_SESSION, QUICK_ENROLMENT_TRIALS, False).features
        days.append(stored.Session(str(number), tuple(features)))
    saved = SavedTemplate(
        stored.Template(used, tuple(days)), b"".join(one.fingerprints() for one in sources), board
    )
    notes = (str(note) for one in (first, *(source.recording for source in sources)) for note in one.notes)
    return Template(saved, family, list(dict.fromkeys(notes)))
