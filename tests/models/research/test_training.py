"""The recipe, on a handful of simulated people. It proves plumbing, never accuracy."""

import numpy as np
import pytest

from controllers.flows.common.shipped import shipped_family
from harness.lab import recording
from models.research.training import fitting
from models.research.training.corpus import Volunteer, usable_windows
from models.research.training.descent import loss_slopes
from models.research.training.lengths import LENGTHS, fit_length_slope
from models.research.training.recipe import HELD_OUT, Recipe
from models.scoring.family import ModelFamily
from models.scoring.model import length_excess, probe_excess
from models.scoring.network import Network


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
        return ModelFamily.of({frozenset(): recipe.model(labs, without)}, recipe.groups())

    family = fitted()
    for lab in labs:
        place = lab.people.tolist().index(0)
        for signatures in (lab.attempts, lab.enrolments, lab.templates):
            for view in signatures.views.values():
                np.split(view, len(lab.people))[place][:] = 99
    assert (fitted().arrays["without"] == family.arrays["without"]).all()
    shipped = recipe.family({frozenset(): family.model()}, {})
    assert [shipped.group_of(hashes) for hashes in (["digest1"], ["new", "digest4"], ["p4"])] == [1, 4, None]
    assert without in HELD_OUT
    assert family.model().alone.fusion.hidden.ndim == 2


def cross_entropy(odds, truth):
    return np.logaddexp(0, odds) - truth * odds


def quantile_loss(quantiles, scores):
    above = fitting._FITTED_TAIL
    return (above * (quantiles - scores) + np.maximum(scores - quantiles, 0)) / np.sqrt(above)


@pytest.mark.parametrize(
    ("loss", "gradient", "outputs"),
    [(cross_entropy, fitting._logistic, 1), (quantile_loss, fitting._pinball, 4)],
)
def test_the_gradients_are_the_slopes_of_their_losses(loss, gradient, outputs):
    random, decay = np.random.default_rng(0), 0.01
    x, targets = random.normal(size=(30, 5)).clip(-4, 4), random.integers(2, size=(30, 1)).astype(float)
    weights = [random.normal(size=shape) for shape in ((5, 3), 3, (3, outputs), (5, outputs), outputs)]

    def total():
        network = Network(np.zeros(5), np.ones(5), *weights)
        squares = sum(np.square(each).sum() for each in (network.hidden, network.output, network.direct))
        return loss(network(x), targets).sum() / len(x) + decay / 2 * squares

    for array, slopes in zip(weights, loss_slopes(weights, x, targets, gradient, decay), strict=True):
        for place in np.ndindex(array.shape):
            array[place] += 1e-6
            above = total()
            array[place] -= 2e-6
            assert (above - total()) / 2e-6 == pytest.approx(slopes[place], abs=1e-5)
            array[place] += 1e-6


def test_the_length_slope_is_that_of_the_highest_scores_and_owes_nothing_to_chance():
    random, excess = np.random.default_rng(0), length_excess(LENGTHS)
    base, noise = random.normal(size=(40_000, 1)), random.normal(0, 0.4, (40_000, len(LENGTHS)))

    def fitted(slope):
        return fit_length_slope([np.stack(np.broadcast_arrays(excess, base + noise + slope * excess), -1)])

    assert fitted(0.5) == pytest.approx(0.5, abs=0.03)
    assert fitted(0.0) == pytest.approx(0.0, abs=0.03)


def test_a_length_lab_holds_each_stranger_against_nested_templates_as_long_as_the_recordings_allow():
    sessions = [tuple(usable_windows(recording(n, 30, seed=day).trials()) for day in (0, 1)) for n in (0, 1)]
    recipe = Recipe([[Volunteer(str(n), own) for n, own in enumerate(sessions)]], [True])
    trials = recipe.length_lab(shipped_family().model(), 0, 0)
    most = 2 * sum(map(len, sessions[0]))
    assert trials.shape == (4, len(LENGTHS), 2)
    assert trials[0, :, 0] == pytest.approx(length_excess(np.minimum(LENGTHS, most)), abs=0.02)


def test_a_probe_lab_holds_each_strangers_nested_probes_as_long_as_one_session_allows():
    sessions = [tuple(usable_windows(recording(n, 30, seed=day).trials()) for day in (0, 1)) for n in (0, 1)]
    recipe = Recipe([[Volunteer(str(n), own) for n, own in enumerate(sessions)]], [True])
    trials = recipe.probe_lab(shipped_family().model(), 0, 0)
    assert trials.shape == (4, 5, 2)
    assert trials[0, :, 0] == pytest.approx(probe_excess(np.array([8, 16, 24, 30, 30])), abs=0.02)
