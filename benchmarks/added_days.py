"""What a day added after a refusal does, when it is the owner's and when it is a stranger's.

On graz2b, day 1 is enrolled with 20 trials, a refused login of day 2 is added, and day 3 tests.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from controllers.flows.research.parallel import parallel_map
from harness.experiments.people import held_out, people
from models.accounts.policy import Method
from models.imagery.attempt import Attempt
from models.imagery.verifiers.base import Verifier
from models.research.evaluation.logins import Logins
from models.research.evaluation.people import ScreenedSession
from models.scoring.learning import Origin
from models.scoring.levels import Level
from models.scoring.template import Session, Template
from models.scoring.verdict import Decision, Reason

_MOST_TRIED = 3


def attempts(verifier: Verifier, session: ScreenedSession) -> Iterator[tuple[Attempt, Decision, Reason]]:
    for trials in session.attempts(verifier.full_trials):
        attempt = Attempt(verifier, verifier.boundary(Level.INTERMEDIATE))
        verdict = attempt.run(trials)
        yield attempt, verdict.decision, verdict.reason


def main() -> None:
    experiment = held_out(people("graz2b"))
    logins, (fold,) = Logins(experiment, Method.CALIBRATED), experiment.folds

    def rates(pair: tuple[int, int]) -> dict[tuple[str, str], float]:
        owner, stranger = pair
        enrolled, found = fold.templates[owner], defaultdict(list)

        def accepted(template: Template, wearer: int) -> float:
            tried = attempts(logins.verifier(fold, template, *pair), fold.tests[wearer][1])
            return float(np.mean([decision is Decision.ACCEPT for _, decision, _ in tried]))

        for who, wearer in (("The owner", owner), ("A stranger", stranger)):
            tried = attempts(logins.verifier(fold, enrolled, *pair), fold.tests[wearer][0])
            for attempt in [one for one, _, reason in tried if reason is Reason.NO_MATCH][:_MOST_TRIED]:
                found[who, "before"].append(accepted(enrolled, wearer))
                for how, provisional in (("provisional", True), ("in full", False)):
                    day = Session(
                        "added", tuple(attempt.trials), Origin.ADDED if provisional else Origin.ENROLLED
                    )
                    found[who, how].append(
                        accepted(replace(enrolled, sessions=(*enrolled.sessions, day)), wearer)
                    )
        return {key: float(np.mean(some)) for key, some in found.items()}

    results = list(parallel_map(rates, list(permutations(range(len(experiment.people)), 2))))
    for who in ("The owner", "A stranger"):
        for how in ("before", "provisional", "in full"):
            some = [result[who, how] for result in results if (who, how) in result]
            print(f"{who} is accepted, {how}: {np.mean(some):.1%} over {len(some)} pairs")


if __name__ == "__main__":
    main()
