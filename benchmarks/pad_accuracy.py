"""Typing and recognition when the delay has changed since calibration, and when samples come in bursts."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from acquisition.clock import SampleClock
from acquisition.files import ReadOptions
from app.shipped import shipped_library, shipped_pad_prior
from controllers.flows.research.evaluation import load_pad_people
from models.pad.flashes import Selection
from models.pad.stopping import Stopping
from models.research.pad_recognition import PadLevelRates, RecognitionExperiment
from models.research.pad_typing import PinExperiment, PinRates
from models.scoring.levels import Level
from tests.support.data import DATA

BURST_SECONDS = 0.5
#: Bursts are random, and one symbol of `p300-grid` is 6.7 points, so one draw says little.
BURST_DRAWS, RECOGNITION_DRAWS = 20, 4
_random = np.random.default_rng(0)


def shifted(seconds: float) -> Callable[[Selection], Selection]:
    return lambda one: replace(one, onsets=one.onsets + seconds)


def in_bursts(one: Selection) -> Selection:
    """Flash times as the reader's clock maps them, with a board 0.3% slow and bursts up to 20 ms late."""
    clock, pace = SampleClock(one.rate), one.rate * 0.997
    for at in np.arange(_random.uniform(-10, -9.5), one.samples.shape[1] / pace, BURST_SECONDS):
        clock.arrived(int(at * pace) + 1, at + _random.uniform(0.001, 0.02))
    return replace(one, onsets=clock.samples_at(one.onsets * one.rate / pace) / one.rate)


def rates_with(
    people: dict[str, list[list[Selection]]], change: Callable[[Selection], Selection]
) -> PinRates:
    changed = {
        name: [files[0], *(list(map(change, file)) for file in files[1:])] for name, files in people.items()
    }
    return PinExperiment(changed).measure(Stopping.POSTERIOR)


def recognition_with(name: str, change: Callable[[Selection], Selection]) -> PadLevelRates:
    people, channels = load_pad_people(DATA / name, ReadOptions())
    for person in people.values():
        person.files[1:] = [
            file._replace(selections=list(map(change, file.selections))) for file in person.files[1:]
        ]
    study = RecognitionExperiment(people, shipped_library(), channels)
    return study.measure(shipped_pad_prior()).levels[Level.INTERMEDIATE]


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
