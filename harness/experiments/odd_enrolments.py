"""Logins against enrolments that are unlike the person's usual signal."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from acquisition.files import read_recording
from harness.data import DATA
from harness.experiments.people import held_out, people
from models.accounts.policy import QUICK_ENROLMENT_TRIALS, Method
from models.eeg.signal import Array
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.research.evaluation.logins import Logins
from models.research.evaluation.people import ScreenedSession
from models.research.evaluation.protocols import Fold, Protocol
from models.research.evaluation.rates import LevelRates, Scores
from models.scoring.cohort import EARLIEST_USERS
from models.scoring.levels import Level
from models.scoring.template import Template

#: Each kind's person, mixing of their channels, and number of accounts.
KINDS: dict[str, tuple[str, Array, int]] = {
    "lopsided": ("s9", np.diag([8, 0.2, 8]), 3),
    "slightly lopsided": ("s9", np.diag([2, 0.6, 2]), 3),
    "bridged": ("s9", np.array([[1, 0, 0], [1, 0.01, 0], [0, 0, 1]]), 3),
    "loud": ("s9", 5 * np.eye(3), 3),
    "swapped leads": ("s9", np.eye(3)[::-1], 3),
    "many accounts": ("s9", np.eye(3), 24),
    "a user's own duplicates": ("s1", np.eye(3), 12),
}


def odd_templates(person: str, mixing: Array, count: int) -> list[Template]:
    trials = [
        trial
        for path in sorted((DATA / "graz2b" / person).iterdir())
        for trial in read_recording(path).trials()
    ]
    mixed = [replace(trial, samples=mixing @ trial.samples) for trial in trials]
    usable, size = ScreenedSession.of("odd", mixed[: 12 * count]), QUICK_ENROLMENT_TRIALS
    sessions = (ScreenedSession("odd", usable.usable[size * n : size * (n + 1)], {}) for n in range(count))
    return [Template((), (session.enrolled(),)) for session in sessions]


def rates_with(joining: Callable[[list[Template]], list[Template]]) -> LevelRates:
    experiment = held_out(people("graz2b")[:5], protocol=Protocol.LEAVE_ONE_OUT)

    class Joined(Logins):
        def verifier(self, fold: Fold, template: Template, owner: int, impostor: int) -> DefaultVerifier:
            site = joining([fold.templates[person] for person in experiment.site_without(owner, impostor)])
            return DefaultVerifier(
                experiment.comparer_without(owner, impostor), template, site[:EARLIEST_USERS]
            )

    names = [person.name for person in experiment.people]
    return Scores(Joined(experiment, Method.CALIBRATED).run(), names).at(Level.INTERMEDIATE)
