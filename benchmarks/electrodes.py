"""Logins with electrodes pulled off, at a site with one user, on 8 channels of physionet.

The informed impostor knows how every choice of electrodes scored in their first session against this
owner, and uses the best one in their second.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from controllers.flows.research.parallel import parallel_map
from harness.experiments.people import ALL_EIGHT, held_out, people
from models.eeg.features import Features
from models.eeg.quality import Fault
from models.eeg.signal import Array
from models.research.evaluation.people import usable
from models.scoring.boundaries import boundary_for
from models.scoring.comparer import probes_of
from models.scoring.levels import Level
from models.scoring.model import CHECKPOINTS

PULLED = [some for count in range(3) for some in combinations(range(8), count)]


def pulled(window: Features, channels: tuple[int, ...]) -> Features:
    lead_in = window.lead_in and pulled(window.lead_in, channels)
    return replace(window, lead_in=lead_in, bad={**window.bad, **dict.fromkeys(channels, Fault.FLAT)})


def main() -> None:
    experiment = held_out(people("physionet", ALL_EIGHT))
    (fold,) = experiment.folds
    attempts = {
        person: [usable(sitting.trials)[: CHECKPOINTS[-1]] for sitting in fold.tests[person]]
        for person in experiment.owners
        if len(fold.tests[person]) == 2
    }
    looks = {
        person: probes_of(tuple(pulled(trial, some) for trial in trials) for some in PULLED for trials in own)
        for person, own in attempts.items()
    }

    def against_all(wearer: int) -> Array:
        """Owners × choices × sessions."""
        scores = [
            experiment.comparer_without(o, wearer).score_probes(fold.templates[o], looks[wearer])
            for o in attempts
        ]
        return np.reshape(scores, (len(attempts), len(PULLED), 2, len(CHECKPOINTS))).max(axis=-1)

    scores = np.array(list(parallel_map(against_all, list(attempts))))
    same, boundary = np.eye(len(attempts), dtype=bool), boundary_for(Level.INTERMEDIATE.target_far)
    for count in range(3):
        chosen = scores[:, :, [len(some) == count for some in PULLED]]
        impostors = chosen[~same]
        informed = np.take_along_axis(impostors[..., ::-1], impostors.argmax(axis=1, keepdims=True), axis=1)
        print(
            f"{count} off: FRR {(chosen[same] < boundary).mean():.1%}, "
            f"FAR {(impostors >= boundary).mean():.2%}, "
            f"informed FAR {(informed >= boundary).mean():.2%}"
        )


if __name__ == "__main__":
    main()
