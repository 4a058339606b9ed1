"""The steps from data to a model. Each has its own seed, so they run in any order or side by side."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from models.eeg.montage import is_numbered
from models.eeg.signal import Array
from models.research.training.corpus import TrainingSet
from models.research.training.fitting import TrainingLab, fit_model
from models.research.training.labs import Lab, simulate_lab
from models.research.training.lengths import length_trials, probe_trials
from models.scoring.family import ModelFamily, Without
from models.scoring.model import Model

GROUPS = 6
HELD_OUT: list[Without] = [frozenset(some) for size in range(3) for some in combinations(range(GROUPS), size)]
# Real changes between days are scarce, so each lab that has them counts this many times.
_REAL_DAYS_WEIGHT = 2
_AS_RECORDED, _GEL, _DRY = _KINDS = range(3)
_LENGTH_LABS_A_SET = 9


@dataclass(frozen=True)
class Recipe:
    sets: Sequence[TrainingSet]
    #: For each set, whether a person's sessions are from different days.
    across_days: Sequence[bool]
    seed: int = 0
    #: For each set, the name of the headset that recorded it.
    headsets: Sequence[str] = ()
    #: The headsets whose electrodes are dry, or as noisy.
    dry: Collection[str] = ()

    def groups(self) -> dict[str, int]:
        """People are dealt out in turn. Namesakes share a group, since two sets may hold the same person.

        The keys are people's names, and the hashes of their files.
        """
        groups: dict[str, int] = {}
        for turn, person in enumerate(person for people in self.sets for person in people):
            groups |= dict.fromkeys(person.hashes, groups.setdefault(person.name, turn % GROUPS))
        return groups

    def plan(self) -> list[tuple[int, int]]:
        """For each lab: its set's place, and its number. The root keeps a large set from drowning others."""
        rounds = [round(5 * len(people) ** 0.5) for people in self.sets]
        return [(place, lab) for place, count in enumerate(rounds) for lab in range(len(_KINDS) * count)]

    def lab(self, place: int, number: int) -> Lab:
        return simulate_lab(*self._conditions(place, number))

    def length_plan(self) -> list[tuple[int, int]]:
        """One number takes far fewer labs than the networks do."""
        return [(place, lab) for place, lab in self.plan() if lab < _LENGTH_LABS_A_SET]

    def length_lab(self, model: Model, place: int, number: int) -> Array:
        return length_trials(model, *self._conditions(place, number))

    def probe_lab(self, model: Model, place: int, number: int) -> Array:
        return probe_trials(model, *self._conditions(place, number))

    def _conditions(self, place: int, number: int) -> tuple[TrainingSet, float, bool, np.random.Generator]:
        random, kind = np.random.default_rng([self.seed, place, number]), number % len(_KINDS)
        drift = {_AS_RECORDED: 0.0, _GEL: random.uniform(0.3, 1.3), _DRY: 1.0}[kind]
        return self.sets[place], drift, kind == _DRY, random

    def model(self, labs: Sequence[Lab], without: Without) -> Model:
        """A model that saw none of these groups of people. `labs` follow `plan`."""
        return self._fitted(labs, without, None)

    def model_without_headset(self, labs: Sequence[Lab], headset: str) -> Model:
        return self._fitted(labs, frozenset(), headset)

    def family(self, models: Mapping[Without, Model], without_headset: Mapping[str, Model]) -> ModelFamily:
        groups = self.groups()
        names = self.headsets or [""] * len(self.sets)
        worn = [(name, person) for name, people in zip(names, self.sets, strict=True) for person in people]
        return ModelFamily.of(
            models,
            {one_hash: groups[one_hash] for _, person in worn for one_hash in person.hashes},
            {one_hash: headset for headset, person in worn for one_hash in person.hashes},
            without_headset,
            [
                (headset, p.channels)
                for headset, p in worn
                if p.channels and not any(map(is_numbered, p.channels))
            ],
            self.dry,
            {one_hash: f"{person.source}/{person.name}" for _, person in worn for one_hash in person.hashes},
        )

    def _fitted(self, labs: Sequence[Lab], without: Without, headset: str | None) -> Model:
        groups = self.groups()
        training: list[TrainingLab] = []
        for (place, _), lab in zip(self.plan(), labs, strict=True):
            allowed = np.array([groups[self.sets[place][p].name] not in without for p in lab.people])
            if allowed.sum() >= 2 and not (headset and self.headsets[place] == headset):
                dry = bool(self.dry) and self.headsets[place] in self.dry
                real_days = self.across_days[place] and not lab.rig.drift
                training += [TrainingLab(lab, allowed, dry)] * (_REAL_DAYS_WEIGHT if real_days else 1)
        return fit_model(training, np.random.default_rng([self.seed, len(without), *sorted(without)]))
