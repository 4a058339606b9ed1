"""The recipe, on a handful of simulated people. It proves plumbing, never accuracy."""

import numpy as np

from models.research.training.corpus import Volunteer, usable_windows
from models.research.training.recipe import HELD_OUT, Recipe
from models.scoring.library import Library
from tests.support.lab import recording


def volunteer(number, person):
    sessions = tuple(usable_windows(recording(person, 10, seed=day).trials()) for day in range(2))
    return Volunteer(f"p{number}", sessions, (f"digest{number}",))


def test_training_is_seeded_and_a_model_owes_nothing_to_the_people_held_out():
    class Short(Recipe):
        def plan(self):
            return super().plan()[:3]

    recipe, without = Short([[volunteer(n, n) for n in range(6)]], [True]), frozenset({0})
    labs = [recipe.lab(*step) for step in recipe.plan()]
    assert (recipe.lab(0, 2).attempts.views["level"] == labs[2].attempts.views["level"]).all()

    def fitted():
        return Library.of({frozenset(): recipe.model(labs, without)}, recipe.groups())

    library = fitted()
    for lab in labs:
        place = lab.people.tolist().index(0)
        for signatures in (lab.attempts, lab.enrolments, lab.templates):
            for view in signatures.views.values():
                np.split(view, len(lab.people))[place][:] = 99
    assert (fitted().arrays["without"] == library.arrays["without"]).all()
    shipped = recipe.library({frozenset(): library.model()}, {})
    assert [shipped.group_of(marks) for marks in (["digest1"], ["new", "digest4"], ["p4"])] == [1, 4, None]
    assert without in HELD_OUT and library.model().alone.fusion.hidden.ndim == 2
