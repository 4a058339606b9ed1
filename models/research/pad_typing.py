"""The pad's own decoder and stopping rule on recordings. Each person's first file calibrates."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from random import Random

import numpy as np

from models.eeg.signal import Array
from models.errors import InputError
from models.pad.decoder import Calibration, Decoder, calibrate
from models.pad.flashes import NO_KEY, PAUSE_SECONDS, Selection
from models.pad.pin import SHORTEST
from models.pad.stopping import Classic, Fixed, Posterior, Rule, Stopping, strongest

_REPLAYS_A_SELECTION = 10
#: Worked out from single symbols, as if they were independent, rather than observed.
COMPUTED = ("pin_success", "pin_seconds", "replay_pass_rate")


@dataclass(frozen=True)
class PinRates:
    symbol_accuracy: float
    mean_rounds: float
    idle_typed_rate: float | None
    pin_success: float
    pin_seconds: float
    replay_pass_rate: float
    #: The share of runs of four consecutive symbols that were all right.
    pin_success_observed: float | None
    symbol_seconds: float
    symbols: int
    idle_selections: int
    by_person: dict[str, float]


@dataclass(frozen=True, eq=False)
class _Scored:
    selection: Selection
    #: After each round, from the signal that had arrived by then.
    scores: list[Array]

    def decide(self, rule: Rule, lit: Sequence[str] = ()) -> tuple[str, int]:
        """The key and the rounds taken. `lit` stands in for the flashes that were really shown."""
        keys, lit = self.selection.keys, lit or self.selection.lit
        for done, scores in enumerate(self.scores, 1):
            if key := rule.choose(scores, lit[: scores.shape[1]], keys, done == len(self.scores)):
                return key, done
        return NO_KEY, len(self.scores)

    def seconds(self, rounds: int) -> float:
        return self.selection.seconds_to_type(rounds)

    def reordered(self, random: Random) -> list[str]:
        lines = list(self.selection.lit[: self.selection.round_length])
        return [line for _ in self.scores for line in random.sample(lines, len(lines))]


def _rule(stopping: Stopping, calibration: Calibration) -> Rule:
    if stopping is Stopping.POSTERIOR:
        return Posterior(calibration.decoder)
    return Classic(calibration) if stopping is Stopping.CLASSIC else Fixed()


def _scored(file: Sequence[Selection], decoder: Decoder) -> list[_Scored]:
    in_rounds = (one for one in file if one.rounds)
    return [_Scored(one, [decoder.scores(one.until(n + 1)) for n in range(one.rounds)]) for one in in_rounds]


class PinExperiment:
    def __init__(self, people: Mapping[str, Sequence[Sequence[Selection]]]) -> None:
        """For each person, each file's selections."""
        self.notes: list[str] = []
        #: False for a rare picture among common ones, which types nothing.
        self.has_rounds = all(
            one.has_rounds for files in people.values() for file in files for one in file if one.rounds
        )
        self.people: dict[str, tuple[Calibration, list[list[_Scored]]]] = {}
        for name, files in people.items():
            attended = [sum(one.target in set(one.keys) for one in file) for file in files]
            if len(files) < 2 or attended[0] < 3 or not sum(attended[1:]):
                self.notes.append(
                    f"{name} is left out: it takes a first file with three attended keys, and a later one."
                )
                continue
            calibration = calibrate(files[0])
            tested = [_scored(file, calibration.decoder) for file in files[1:] if self.has_rounds]
            self.people[name] = calibration, tested
        if not self.people:
            raise InputError(
                "Nobody has two files of flashes. Lay them out as FOLDER/PERSON/RECORDING, with the "
                "annotations target:K and flash:KEYS; `eegauth record --flashes pad` writes them. Name other "
                "markers with --cues 2=target,1=other."
            )

    def measure(self, stopping: Stopping) -> PinRates:
        if not self.has_rounds:
            raise InputError("These flashes come in no rounds, so they type nothing.")
        random, hits = Random(0), {name: list[bool]() for name in self.people}
        rounds, seconds, idle, replays, entries = [], [], [], [], []
        for name, (calibration, files) in self.people.items():
            shared = _rule(stopping, calibration)
            for file in files:
                attended = [one for one in file if one.selection.target != NO_KEY]
                idle += [one.decide(copy(shared))[0] != NO_KEY for one in file if one not in attended]
                for at in range(0, len(attended), SHORTEST):
                    rule, entry = copy(shared), attended[at : at + SHORTEST]
                    for one in entry:
                        key, taken = one.decide(rule)
                        hits[name].append(key == one.selection.target)
                        rounds.append(taken)
                        seconds.append(one.seconds(taken))
                        orders = (one.reordered(random) for _ in range(_REPLAYS_A_SELECTION))
                        replays += [
                            one.decide(copy(shared), lit)[0] == one.selection.target for lit in orders
                        ]
                    if len(entry) == SHORTEST:
                        entries.append(all(hits[name][-SHORTEST:]))
        by_person = {name: float(np.mean(own)) for name, own in hits.items()}
        counts = [len(own) for own in hits.values()]
        return PinRates(
            symbol_accuracy=float(np.average(list(by_person.values()), weights=counts)),
            mean_rounds=float(np.mean(rounds)),
            idle_typed_rate=float(np.mean(idle)) if idle else None,
            pin_success=float(np.average(np.power(list(by_person.values()), SHORTEST), weights=counts)),
            pin_seconds=PAUSE_SECONDS + SHORTEST * float(np.mean(seconds)),
            # One more pass than was seen, so that seeing none does not claim the impossible.
            replay_pass_rate=((sum(replays) + 1) / (len(replays) + 1)) ** SHORTEST,
            pin_success_observed=float(np.mean(entries)) if entries else None,
            symbol_seconds=float(np.mean(seconds)),
            symbols=len(rounds),
            idle_selections=len(idle),
            by_person=by_person,
        )

    def accuracy_by_rounds(self) -> list[tuple[float, float]]:
        """Seconds a symbol and accuracy, had every selection stopped after 1, 2, 3... rounds."""
        tested = [
            one
            for _, files in self.people.values()
            for file in files
            for one in file
            if one.selection.target != NO_KEY
        ]

        def right(one: _Scored, done: int) -> bool:
            scores, shown = one.scores[done - 1], one.selection
            return strongest(scores, shown.lit[: scores.shape[1]], shown.keys) == shown.target

        return [
            (
                float(np.mean([one.seconds(done) for one in tested])),
                float(np.mean([right(one, done) for one in tested])),
            )
            for done in range(1, min(len(one.scores) for one in tested) + 1)
        ]
