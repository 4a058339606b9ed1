"""Made-up labs: real people who enrol and log in on one rig, over several days."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from models.eeg.features import scored_statistics
from models.eeg.signal import SHORTEST_WINDOW_SECONDS, Array
from models.research.training.corpus import RATE, TrainingSet
from models.research.training.days import Rig, another_day, noise_band_power
from models.scoring.model import CHECKPOINTS
from models.scoring.signature import Signatures, pool

DAYS = 5
_MOST_PEOPLE = 18
_TEMPLATES_A_DAY = 2
_SHORT_WINDOW_SHARE = 0.12


@dataclass(frozen=True, eq=False)
class Lab:
    rig: Rig
    #: Each person's place in the training set.
    people: Array
    #: People × DAYS × CHECKPOINTS, flattened. Each day has one attempt.
    attempts: Signatures
    #: People × DAYS, flattened.
    enrolments: Signatures
    #: Templates blended from some of a person's days.
    templates: Signatures
    owners: Array
    #: Templates × DAYS: whether the owner's attempt of that day shares no recording with the template.
    unseen: Array
    #: For each template, the places of its days among the enrolments.
    days: list[Array]


def draw_lab(
    volunteers: TrainingSet, most_people: int, drift: float, dry: bool, random: Generator
) -> tuple[Rig, Array, float]:
    """Its rig, its people's places among the `volunteers`, and their typical `noise_band_power`."""
    rig = Rig.draw(random, volunteers[0].sessions[0].shape[1], drift, dry)
    people = random.permutation(len(volunteers))[:most_people]
    usual = float(np.median([noise_band_power(rig.montage @ volunteers[p].sessions[0][:20]) for p in people]))
    return rig, people, usual


def simulate_lab(volunteers: TrainingSet, drift: float, dry: bool, random: Generator) -> Lab:
    rig, people, usual = draw_lab(volunteers, _MOST_PEOPLE, drift, dry, random)
    # A live trial gives two windows, and a ready-cut one gives one.
    per_trial = int(random.integers(1, 3))
    halved = drift > 0 and random.random() < _SHORT_WINDOW_SHARE
    attempts, enrolments, blends, owners, unseen = [], [], [], [], []
    for place, person in enumerate(people):
        sessions = volunteers[person].sessions
        sources = np.resize(random.permutation(max(2, len(sessions))), DAYS)
        for source in sources:
            # Someone with a single session lends each half of it as one.
            whole = sessions[source] if len(sessions) > 1 else np.array_split(sessions[0], 2)[source]
            whole = whole[..., : round(SHORTEST_WINDOW_SECONDS * RATE)] if halved else whole
            day = one_day(whole, rig, usual, per_trial, random)
            attempts.append(day[: len(CHECKPOINTS)])
            enrolments.append(day[len(CHECKPOINTS) :])
        for tested in np.tile(sources, _TEMPLATES_A_DAY):
            free = np.flatnonzero(sources != tested)
            if not drift:
                free = free[np.unique(sources[free], return_index=True)[1]]
            days = random.permutation(free)[: random.choice([1, 1, 2, 2, 3, 4])]
            blends.append(np.isin(np.arange(len(people) * DAYS), place * DAYS + days) / len(days))
            owners.append(place)
            unseen.append(~np.isin(sources, sources[days]))
    enrolled = Signatures.joined(enrolments)
    templates = enrolled.blended(np.array(blends))
    tried, places = Signatures.joined(attempts), [np.flatnonzero(blend) for blend in blends]
    return Lab(rig, people, tried, enrolled, templates, np.array(owners), np.array(unseen), places)


def one_day(session: Array, rig: Rig, usual: float, per_trial: int, random: Generator) -> Signatures:
    """An attempt at each checkpoint, then an enrolment. `session` is windows × channels × samples in µV."""
    count = min(len(session), per_trial * int(random.choice([8, 14, 20, 20])))
    first = random.integers(len(session) - count + 1)
    windows = another_day(session[first : first + count], rig, usual, random)
    members = np.arange(count) < np.array([*(per_trial * trials for trials in CHECKPOINTS), count])[:, None]
    seconds = np.full(count, windows.shape[-1] / RATE)
    return pool(*scored_statistics(windows, RATE), seconds, members)
