"""Strangers from the owner's own lab. A set that pools several labs flatters, as a site meets only these."""

from collections.abc import Collection

from harness.experiments.people import held_out, measured, people
from models.research.evaluation.logins import ScoredAttempt
from models.scoring.levels import Level

#: From a person's name to their lab.
LABS = {"muse-days": lambda name: name[0], "cyton-days": lambda name: name < "d06"}
#: Their signals match, and the source may have given one person two numbers.
PERHAPS_ONE_PERSON = frozenset({"n01", "n02"})


def strangers(name: str, **options: object) -> list[tuple[frozenset[str], ScoredAttempt]]:
    """Each attempt by a stranger of the owner's lab, with the two names."""
    experiment = held_out(people(name, "1,2,3,4,5,6,7,8" if name == "cyton-days" else None), **options)
    names = [person.name for person in experiment.people]
    pairs = (
        (frozenset((names[one.owner], names[one.wearer])), one)
        for one in measured(experiment).scores.outcomes
    )
    return [(pair, one) for pair, one in pairs if len(pair) == 2 and len(set(map(LABS[name], pair))) == 1]


def false_accepts(
    attempts: list[tuple[frozenset[str], ScoredAttempt]], without: Collection[str] = ()
) -> list[float]:
    """At each level."""
    kept = [one for pair, one in attempts if pair != without]
    return [sum(one.verdicts[level].decision == "accept" for one in kept) / len(kept) for level in Level]
