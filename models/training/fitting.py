"""Learn a model from labs, leaving some people out."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from models.scoring import model as scoring
from models.scoring.model import LOOKS, METRICS, TAIL, Embedded, Judge, Metric, Model
from models.signal import Array
from models.training.descent import averaged, fit_network
from models.training.labs import DAYS, Lab

#: A lab, and which of its people may be learned from.
Lesson = tuple[Lab, Array]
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


def fit_metric(lessons: Sequence[Lesson], view: str, shrinkage: float) -> Metric:
    """PLDA. Each lab is centred on its own mean, so that what differs between labs tells nobody apart."""
    within, between, centres = [], [], []
    for lab, allowed in lessons:
        tried = lab.attempts.views[view][len(LOOKS) - 1 :: len(LOOKS)]
        shape = (len(lab.people), DAYS, *tried.shape[1:])
        values = np.hstack([tried.reshape(shape), lab.enrolments.views[view].reshape(shape)])[allowed]
        means = values.mean(axis=1)
        within.append(_scatter(values - means[:, None]) * len(means))
        between.append(_scatter(means - means.mean(axis=0)) * len(means) ** 2 / (len(means) - 1))
        centres.append(means.mean(axis=(0, 1)))
    days = np.mean(within, axis=0)
    days = (1 - shrinkage) * days + shrinkage * np.diag(np.diag(days))
    whiten = np.linalg.inv(np.linalg.cholesky(days)).T
    variances, axes = np.linalg.eigh(whiten.T @ np.mean(between, axis=0) @ whiten)
    weights = np.maximum(variances, 0) / (1 + variances)
    centre = np.mean(centres, axis=0) * (tried.shape[1] == 1)
    projection = whiten @ axes * np.sqrt(weights / (weights * (1 + variances)).sum())
    return Metric(centre, projection[:, -_MOST_DIRECTIONS:])


def _scatter(deviations: Array) -> Array:
    rows = deviations.reshape(-1, deviations.shape[-1])
    scatter: Array = rows.T @ rows / len(rows)
    return scatter


def fit_model(lessons: Sequence[Lesson], random: Generator) -> Model:
    metrics = tuple(
        fit_metric(
            [lesson for lesson in lessons if lesson[0].rig.dry == dry],
            view,
            _SHRINKAGE_OF.get((view, dry), _SHRINKAGE),
        )
        for view, dry in METRICS
    )
    # By judge, then genuine or impostor.
    inputs: list[list[list[Array]]] = [[[], []], [[], []]]
    for lab, allowed in lessons:
        templates, attempts = scoring.embed(metrics, lab.templates), scoring.embed(metrics, lab.attempts)
        templates = templates.with_days(scoring.embed(metrics, lab.enrolments), lab.days)
        wearers, days = np.divmod(np.arange(len(lab.people) * DAYS), DAYS)
        both, same = allowed[lab.owners][:, None] & allowed[wearers], lab.owners[:, None] == wearers
        pairs = int(_IMPOSTOR_PAIRS_A_LAB * min(1, allowed.sum() / _FULL_LAB))
        for kind, (eligible, count) in enumerate(((same & lab.unseen[:, days], pairs // 3), (~same, pairs))):
            template, attempt = random.choice(np.argwhere(both & eligible), count).T
            looks = (attempt[:, None] * len(LOOKS) + np.arange(len(LOOKS))).ravel()
            pair = templates[template.repeat(len(LOOKS))], attempts[looks]
            alone = scoring.evidence(*pair, np.tile(LOOKS, count))
            inputs[0][kind].append(alone)
            if allowed.sum() > 2:
                site = _draw_sites(templates, allowed, lab.owners[template], wearers[attempt], random)
                centres, users = (part.repeat(len(LOOKS), axis=0) for part in site)
                inputs[1][kind].append(scoring.site_evidence(alone, *pair, centres, users))
    judges = (
        _judge(np.concatenate(genuine), np.concatenate(impostor), circumstances, random)
        for (genuine, impostor), circumstances in zip(
            inputs, (scoring.CIRCUMSTANCES, scoring.SITE_CIRCUMSTANCES), strict=True
        )
    )
    return Model(metrics, *judges)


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


def _judge(genuine: Array, impostor: Array, circumstances: int, random: Generator) -> Judge:
    truth = np.repeat([1.0, 0.0], [len(genuine), len(impostor)])[:, None]
    both = np.concatenate([genuine, impostor])
    fusion = averaged(
        [
            fit_network(both, truth, _logistic, np.zeros(1), units=24, steps=3500, decay=1e-3, random=random)
            for _ in range(_NETWORKS)
        ]
    )
    looks = fusion(impostor).reshape(-1, len(LOOKS)) - scoring.early_margin(np.array(LOOKS))
    best, given = looks.max(axis=1, keepdims=True), impostor[:: len(LOOKS), -circumstances:]
    start = np.quantile(best, 1 - _FITTED_TAIL)
    return Judge(
        fusion, fit_network(given, best, _pinball, start, units=6, steps=1500, decay=3e-3, random=random)
    )


def _logistic(odds: Array, truth: Array) -> Array:
    slope: Array = (1 + np.tanh(odds / 2)) / 2 - truth
    return slope


def _pinball(quantiles: Array, scores: Array) -> Array:
    """Pulls each output to where its share of the scores lies above it."""
    slope: Array = (_FITTED_TAIL - (scores > quantiles)) / np.sqrt(_FITTED_TAIL)
    return slope
