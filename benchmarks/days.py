"""How FRR falls with the days enrolled: every choice of so many days against each of the others."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from harness.experiments.people import ALL_EIGHT, held_out, people
from models.accounts.policy import FULL_ENROLMENT_TRIALS
from models.imagery.attempt import Attempt
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.scoring.levels import Level
from models.scoring.template import Template
from models.scoring.verdict import Decision


def frr_by_days(name: str, channels: str | None, most: int) -> dict[int, float]:
    """Among the people who have more than `most` days, so that every figure is of the same people."""
    experiment, rejected = held_out(people(name, channels)), defaultdict(list)
    for index, person in enumerate(experiment.people):
        for days in range(1, most + 1) if len(person.sessions) > most else ():
            own = []
            for enrolled in combinations(person.sessions, days):
                template = Template(
                    (), tuple(session.enrolled(FULL_ENROLMENT_TRIALS) for session in enrolled)
                )
                verifier = DefaultVerifier(
                    experiment.comparer_without(index), template, headset_kind=experiment.headset_kind
                )
                own += [
                    Attempt(verifier, verifier.boundary(Level.INTERMEDIATE)).run(trials).decision
                    != Decision.ACCEPT
                    for session in person.sessions
                    if session not in enrolled
                    for trials in session.attempts(verifier.full_trials)
                ]
            rejected[days].append(np.mean(own))
    return {days: round(float(np.mean(rates)), 3) for days, rates in rejected.items()}


def main() -> None:
    for case in (
        ("graz2b", None, 2),
        ("cyton-days", ALL_EIGHT, 2),
        ("cyton-days", ALL_EIGHT, 3),
        ("cyton-days", None, 2),
    ):
        print(case, frr_by_days(*case))


if __name__ == "__main__":
    main()
