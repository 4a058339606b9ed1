"""What a stranger gains from one lucky accept."""

from collections import Counter
from itertools import permutations

import numpy as np

from models.accounts.policy import Method
from models.imagery.attempt import Attempt
from models.research.evaluation.logins import Logins, learned_from
from models.research.evaluation.people import usable
from models.research.evaluation.protocols import Experiment
from models.scoring.levels import Level
from models.scoring.verdict import Decision


def after_a_lucky_accept(experiment: Experiment) -> dict[str, float]:
    """Day 1 is enrolled and day 3 tests both people.

    On day 2 the impostor's best attempt is learned by force, as if it had been a confident accept, and
    their other attempts are learned wherever the rule then allows.
    """
    logins, (fold,) = Logins(experiment, Method.CALIBRATED), experiment.folds
    accepted: dict[str, list[bool]] = {}
    unforced, overtaken = 0, Counter[str]()
    for owner, impostor in permutations(range(len(experiment.people)), 2):
        before = fold.templates[owner]
        verifier = logins.verifier(fold, before, owner, impostor)
        attempts = fold.tests[impostor][0].attempts(8)
        unforced += any(learned_from(verifier, trials) for trials in attempts)
        after = before.learning(
            "2", usable(max(attempts, key=lambda trials: verifier.score(usable(trials), True)))
        )
        for trials in attempts:
            if learned := learned_from(logins.verifier(fold, after, owner, impostor), trials):
                after = after.learning("2", learned)
        scores = {}
        for when, template in (("before", before), ("afterwards", after)):
            verifier = logins.verifier(fold, template, owner, impostor)
            for who, person in (("owners", owner), ("impostors", impostor)):
                boundary = verifier.boundary(Level.INTERMEDIATE)
                verdicts = [
                    Attempt(verifier, boundary).run(trials) for trials in fold.tests[person][1].attempts(8)
                ]
                accepted.setdefault(f"{who} accepted {when}", []).extend(
                    v.decision is Decision.ACCEPT for v in verdicts
                )
                scores[who] = np.mean([verdict.score for verdict in verdicts])
            overtaken[f"impostors who outscore the owner {when}"] += int(
                scores["impostors"] > scores["owners"]
            )
    return {
        "pairs": len(experiment.people) * (len(experiment.people) - 1),
        "impostors whom the rule itself would learn from": unforced,
        **overtaken,
        **{name: round(float(np.mean(values)), 3) for name, values in accepted.items()},
    }
