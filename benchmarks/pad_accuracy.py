"""Typing and recognition when the delay has changed since calibration, and when samples come in bursts."""

from collections.abc import Callable

import numpy as np

from acquisition.files import ReadOptions
from controllers.flows.common.shipped import shipped_family, shipped_pad_background
from controllers.flows.research.people import load_pad_people
from harness.data import DATA
from harness.experiments.pad import in_bursts, rates_with, shifted
from models.pad.flashes import Selection
from models.research.pad_recognition import PadLevelRates, RecognitionExperiment
from models.scoring.levels import Level

#: Bursts are random, and one symbol of `p300-grid` is 6.7 points, so one draw says little.
BURST_DRAWS, RECOGNITION_DRAWS = 20, 4


def recognition_with(name: str, change: Callable[[Selection], Selection]) -> PadLevelRates:
    people, channels = load_pad_people(DATA / name, ReadOptions())
    for person in people.values():
        person.files[1:] = [
            file._replace(selections=list(map(change, file.selections))) for file in person.files[1:]
        ]
    experiment = RecognitionExperiment(people, shipped_family(), channels)
    return experiment.measure(shipped_pad_background()).levels[Level.INTERMEDIATE]


def main() -> None:
    changes = {
        "as recorded": (shifted(0), 1),
        "60 ms earlier": (shifted(-0.06), 1),
        "60 ms later": (shifted(0.06), 1),
        "bursts": (in_bursts, BURST_DRAWS),
        "60 ms later, and bursts": (lambda one: in_bursts(shifted(0.06)(one)), BURST_DRAWS),
    }
    for name in ("p300-keys", "p300-grid"):
        loaded, _ = load_pad_people(DATA / name, ReadOptions())
        people = {who: [file.selections for file in one.files] for who, one in loaded.items()}
        for title, (change, draws) in changes.items():
            rates = [rates_with(people, change) for _ in range(draws)]
            right, rounds = np.array([(each.symbol_accuracy, each.mean_rounds) for each in rates]).T
            print(
                f"{name}, {title}: {right.mean():.1%} ({right.min():.1%} to {right.max():.1%}) "
                f"in {rounds.mean():.1f} rounds",
                flush=True,
            )
            wearers = [recognition_with(name, change) for _ in range(min(draws, RECOGNITION_DRAWS))]
            far, frr = np.mean([(each.far, each.frr) for each in wearers], axis=0)
            print(f"  recognition: FAR {far:.1%}, FRR {frr:.1%}", flush=True)


if __name__ == "__main__":
    main()
