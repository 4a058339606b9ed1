"""Learn a model from labs, leaving some people out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from models.eeg.signal import Array
from models.research.training.descent import averaged, fit_network
from models.research.training.labs import DAYS, Lab
from models.scoring import model as scoring
from models.scoring.model import CHECKPOINTS, METRICS, TAIL, Backend, Embedded, Metric, Model


class TrainingLab(NamedTuple):
    lab: Lab
    #: For each of its people, whether they may be learned from.
    allowed: Array
    #: Whether its people were really recorded on dry electrodes, whatever the simulated rig adds.
    recorded_dry: bool

    @property
    def dry(self) -> bool:
        return self.recorded_dry or self.lab.rig.dry


# The constants of this module were chosen by comparing variants on the sets of docs/measuring.md.
#: How far a within-person scatter is drawn towards its diagonal.
_SHRINKAGE = 0.05
# In these views, gel's small changes between days would be learned by heart.
_SHRINKAGE_OF = {("whole", False): 0.4, ("level", False): 0.15}
#: A metric's weaker directions would add to the model's size and nothing to its accuracy.
_MOST_DIRECTIONS = 32
#: Averaging several evens out the luck of their starting points.
_NETWORKS = 3
_IMPOSTOR_PAIRS_A_LAB = 300
# A lab with fewer people gives fewer pairs, or the same few would be learned by heart.
_FULL_LAB = 6
_SITE_SIZES = (1, 2, 3, 4, 6, 8, 12)
# The far tail is heavier among new people than among those learned from, so it is fitted further out.
_FITTED_TAIL = np.array([*TAIL[:-1], TAIL[-1] / 2])


def fit_metric(lessons: Sequence[TrainingLab], view: str, shrinkage: float) -> Metric:
    """Probabilistic LDA (Ioffe 2006) of one view, whose rows have d columns.

    With W the within-person scatter across days and B the between-person scatter (both d × d), solve
    B v = λ W v with vᵀ W v = 1. Direction v gets the weight √(λ / (1 + λ)), scaled so that a person's
    mean squared length is 1. Each lab is centred on its own mean, so that what differs between labs tells
    nobody apart.
    """
    within, between, centres = [], [], []
    for lab, allowed, _ in lessons:
        tried = lab.attempts.views[view][len(CHECKPOINTS) - 1 :: len(CHECKPOINTS)]
        shape = (len(lab.people), DAYS, *tried.shape[1:])
        values = np.hstack([tried.reshape(shape), lab.enrolments.views[view].reshape(shape)])[allowed]
        means = values.mean(axis=1)
        within.append(_scatter(values - means[:, None]) * len(means))
        between.append(_scatter(means - means.mean(axis=0)) * len(means) ** 2 / (len(means) - 1))
        centres.append(means.mean(axis=(0, 1)))
    within_person = np.mean(within, axis=0)
    within_person = (1 - shrinkage) * within_person + shrinkage * np.diag(np.diag(within_person))
    whiten = np.linalg.inv(np.linalg.cholesky(within_person)).T
    variances, axes = np.linalg.eigh(whiten.T @ np.mean(between, axis=0) @ whiten)
    weights = np.maximum(variances, 0) / (1 + variances)
    centre = np.mean(centres, axis=0) * (tried.shape[1] == 1)
    projection = whiten @ axes * np.sqrt(weights / (weights * (1 + variances)).sum())
    return Metric(centre, projection[:, -_MOST_DIRECTIONS:])


def _scatter(deviations: Array) -> Array:
    """… × d in, d × d out: the mean of x xᵀ."""
    rows = deviations.reshape(-1, deviations.shape[-1])
    scatter: Array = rows.T @ rows / len(rows)
    return scatter


class _Inputs(NamedTuple):
    """Blocks of pairs × inputs."""

    genuine: list[Array]
    impostor: list[Array]

    def add(self, genuine: bool, block: Array) -> None:
        (self.genuine if genuine else self.impostor).append(block)


def fit_model(lessons: Sequence[TrainingLab], random: Generator) -> Model:
    metrics = tuple(
        fit_metric(
            [each for each in lessons if each.dry == dry],
            view,
            _SHRINKAGE_OF.get((view, dry), _SHRINKAGE),
        )
        for view, dry in METRICS
    )
    alone_inputs, site_inputs = _Inputs([], []), _Inputs([], [])
    for lab, allowed, _ in lessons:
        templates, attempts = scoring.embed(metrics, lab.templates), scoring.embed(metrics, lab.attempts)
        templates = templates.with_days(scoring.embed(metrics, lab.enrolments), lab.days)
        wearers, days = np.divmod(np.arange(len(lab.people) * DAYS), DAYS)
        both, same = allowed[lab.owners][:, None] & allowed[wearers], lab.owners[:, None] == wearers
        pairs = int(_IMPOSTOR_PAIRS_A_LAB * min(1, allowed.sum() / _FULL_LAB))
        for genuine in (True, False):
            eligible, count = (same & lab.unseen[:, days], pairs // 3) if genuine else (~same, pairs)
            template, attempt = random.choice(np.argwhere(both & eligible), count).T
            probes = (attempt[:, None] * len(CHECKPOINTS) + np.arange(len(CHECKPOINTS))).ravel()
            pair = templates[template.repeat(len(CHECKPOINTS))], attempts[probes]
            alone = scoring.evidence(*pair, np.tile(CHECKPOINTS, count))
            alone_inputs.add(genuine, alone)
            if allowed.sum() > 2:
                site = _draw_sites(templates, allowed, lab.owners[template], wearers[attempt], random)
                centres, users = (part.repeat(len(CHECKPOINTS), axis=0) for part in site)
                site_inputs.add(genuine, scoring.site_evidence(alone, *pair, centres, users))
    alone_judge = _judge(alone_inputs, scoring.CIRCUMSTANCES, random)
    return Model(metrics, alone_judge, _judge(site_inputs, scoring.SITE_CIRCUMSTANCES, random))


def _draw_sites(
    templates: Embedded, allowed: Array, owners: Array, wearers: Array, random: Generator
) -> tuple[Array, Array]:
    """For each pair, the mean template of some other people, and how many they are."""
    people = np.arange(len(allowed))
    barred = ~allowed | (people == owners[:, None]) | (people == wearers[:, None])
    ranks = (random.random(barred.shape) + barred).argsort(axis=1).argsort(axis=1)
    users = np.minimum(random.choice(_SITE_SIZES, (len(owners), 1)), allowed.sum() - 2)
    each = len(templates.points) // len(people)
    enrolled = templates.points[people * each + random.integers(each, size=len(people))]
    return ((ranks < users) / users).astype(np.float32) @ enrolled, users


def _judge(inputs: _Inputs, circumstances: int, random: Generator) -> Backend:
    """Logistic regression for the log odds, then quantile regression of impostors' best odds."""
    genuine, impostor = np.concatenate(inputs.genuine), np.concatenate(inputs.impostor)
    truth = np.repeat([1.0, 0.0], [len(genuine), len(impostor)])[:, None]
    both = np.concatenate([genuine, impostor])
    fusion = averaged(
        [
            fit_network(both, truth, _logistic, np.zeros(1), units=24, steps=3500, decay=1e-3, random=random)
            for _ in range(_NETWORKS)
        ]
    )
    probes = fusion(impostor).reshape(-1, len(CHECKPOINTS)) - scoring.early_margin(np.array(CHECKPOINTS))
    best, given = probes.max(axis=1, keepdims=True), impostor[:: len(CHECKPOINTS), -circumstances:]
    start = np.quantile(best, 1 - _FITTED_TAIL)
    return Backend(
        fusion, fit_network(given, best, _pinball, start, units=6, steps=1500, decay=3e-3, random=random)
    )


def _logistic(odds: Array, truth: Array) -> Array:
    """The cross-entropy's gradient at log odds x: 1 / (1 + e⁻ˣ) − truth."""
    slope: Array = (1 + np.tanh(odds / 2)) / 2 - truth
    return slope


def _pinball(quantiles: Array, scores: Array) -> Array:
    """The quantile loss's gradient, (p − [score > q]) / √p: it is zero where a share p lies above q."""
    slope: Array = (_FITTED_TAIL - (scores > quantiles)) / np.sqrt(_FITTED_TAIL)
    return slope
