"""The margins of `models.scoring.boundaries`, for a site's only user.

Each is the least, to a tenth of a deviation, at which the mean false accept rate keeps every level's aim.
The argument `same-lab` stops after the strangers of the owner's own lab, who set the Muse's margin.
"""

import sys
from collections.abc import Sequence
from itertools import count, product

import numpy as np

from controllers.flows.research.parallel import parallel_map
from harness.experiments import sources
from harness.experiments.people import ALL_EIGHT, held_out, people
from models.accounts.policy import Method
from models.eeg.signal import Array
from models.research.evaluation.logins import Logins
from models.research.evaluation.protocols import Protocol
from models.scoring.boundaries import DRY_MARGIN, MUSE_MARGIN, boundary_for, margin_for
from models.scoring.levels import Level

DRY_SETS = (
    ("cyton-days", ALL_EIGHT),
    ("cyton-days", None),
    ("cyton-summer", None),
    ("muse-days", None),
    ("muse-class", None),
)


def impostor_scores(name: str, channels: str | None, unseen_headset: bool) -> Array:
    """Before any margin, with one session enrolled and with all but one."""
    scores = []
    for protocol in Protocol:
        experiment = held_out(
            people(name, channels), protocol=protocol, site_size=1, unseen_headset=unseen_headset
        )
        outcomes = Logins(experiment, Method.CALIBRATED).run(parallel_map=parallel_map)
        scores += [
            one.score + margin_for(experiment.headset_kind, 1) for one in outcomes if one.owner != one.wearer
        ]
    return np.array(scores)


def false_accepts(scores: Array, margin: float) -> list[float]:
    return [float(np.mean(scores >= boundary_for(level.target_far) + margin)) for level in Level]


def least_margin(sets: Sequence[Array]) -> float:
    aims = [level.target_far for level in Level]
    margins = (tenths / 10 for tenths in count())
    return next(m for m in margins if all(np.mean([false_accepts(one, m) for one in sets], axis=0) <= aims))


def same_lab() -> None:
    for name, protocol in product(sources.LABS, Protocol):
        found = sources.strangers(name, protocol=protocol, site_size=1)
        rates = (sources.false_accepts(found, without) for without in ((), sources.PERHAPS_ONE_PERSON))
        shown = "; without n01 and n02: ".join(" ".join(f"{far:.2%}" for far in some) for some in rates)
        margin = MUSE_MARGIN if name == "muse-days" else DRY_MARGIN
        scores = np.array([one.score + margin for pair, one in found if pair != sources.PERHAPS_ONE_PERSON])
        print(
            f"{name}, {protocol}, {len(found)} attempts: {shown}. Least margin: {least_margin([scores]):.1f}"
        )


def main() -> None:
    same_lab()
    if sys.argv[1:] == ["same-lab"]:
        return
    for title, unseen in (("People held out", False), ("The whole headset held out", True)):
        sets = [impostor_scores(*one, unseen) for one in DRY_SETS]
        margin = least_margin(sets)
        print(f"{title}: a margin of {margin:.1f}. FAR at each level, without it and with it:")
        for one, scores in zip(DRY_SETS, sets, strict=True):
            rates = (" ".join(f"{far:.2%}" for far in false_accepts(scores, m)) for m in (0, margin))
            print(f"  {one}: {'; '.join(rates)}", flush=True)


if __name__ == "__main__":
    main()
