"""How much higher impostors score against a long template, or with a long probe, than at the usual length."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from models.eeg.features import scored_statistics
from models.eeg.signal import Array
from models.research.training.corpus import RATE, TrainingSet
from models.research.training.days import another_day
from models.research.training.labs import draw_lab, one_day
from models.scoring.model import (
    CHECKPOINTS,
    MOST_TRIALS,
    USUAL_SECONDS_A_DAY,
    USUAL_TRIALS,
    Model,
    evidence,
    length_excess,
    probe_excess,
)
from models.scoring.signature import Signatures, pool

#: In seconds, the usual length first. A person's sessions are joined to reach them, as far as they go.
LENGTHS = np.array([USUAL_SECONDS_A_DAY, 40, 160, 320, 600])
PROBE_TRIALS = np.arange(USUAL_TRIALS, MOST_TRIALS + 1, USUAL_TRIALS)
_MOST_PEOPLE, _ATTEMPTS_EACH = 12, 2
#: Boundaries lie among the highest scores, which rise more than the rest.
_TAIL_SHARE = 0.05


def length_trials(model: Model, volunteers: TrainingSet, drift: float, dry: bool, random: Generator) -> Array:
    """One lab's impostor attempts × LENGTHS × (the template's `length_excess`, the attempt's best score).

    An attempt meets nested templates of one simulated day, so that length is all that differs between them.
    """
    rig, people, usual = draw_lab(volunteers, _MOST_PEOPLE, drift, dry, random)
    per_trial, nested, tried = int(random.integers(1, 3)), [], []
    for person in (volunteers[place] for place in people):
        sessions = [person.sessions[place] for place in random.permutation(len(person.sessions))]
        alike = np.concatenate([one for one in sessions if one.shape[1:] == sessions[0].shape[1:]])
        seconds = alike.shape[-1] / RATE
        windows = another_day(alike[: int(LENGTHS.max() / seconds)], rig, usual, random)
        members = np.arange(len(windows)) * seconds < LENGTHS[:, None]
        nested.append(pool(*scored_statistics(windows, RATE), np.full(len(windows), seconds), members))
        for turn in range(_ATTEMPTS_EACH):
            day = one_day(sessions[turn % len(sessions)], rig, usual, per_trial, random)
            tried.append(day[: len(CHECKPOINTS)])
    attempts, found = model.embed(Signatures.joined(tried)), []
    wearers = np.arange(len(people)).repeat(_ATTEMPTS_EACH * len(CHECKPOINTS))
    trials = np.tile(CHECKPOINTS, (len(people) - 1) * _ATTEMPTS_EACH)
    for owner, signatures in enumerate(nested):
        templates = model.embed(signatures)
        templates = templates.with_days(templates, list(np.arange(len(LENGTHS))[:, None]))
        inputs = (evidence(templates[[at]], attempts[wearers != owner], trials) for at in range(len(LENGTHS)))
        scores = np.array([model.alone.deviations(each, trials) for each in inputs])
        best = scores.reshape(len(LENGTHS), -1, len(CHECKPOINTS)).max(axis=2).T
        found.append(np.stack(np.broadcast_arrays(length_excess(signatures.seconds), best), axis=-1))
    return np.concatenate(found)


def probe_trials(model: Model, volunteers: TrainingSet, drift: float, dry: bool, random: Generator) -> Array:
    """One lab's impostor attempts × PROBE_TRIALS × (the probe's `probe_excess`, its score).

    An attempt's probes are nested, and from one session of one simulated day, as far as that session goes.
    Its trials have two windows, as live ones do. Strangers' scores rise less on ready-cut trials of one.
    """
    rig, people, usual = draw_lab(volunteers, _MOST_PEOPLE, drift, dry, random)
    per_trial, enrolled, tried, counts = 2, [], [], []
    for person in (volunteers[place] for place in people):
        sessions = [person.sessions[place] for place in random.permutation(len(person.sessions))]
        enrolled.append(one_day(sessions[0], rig, usual, per_trial, random)[-1:])
        for session in (sessions[turn % len(sessions)] for turn in range(_ATTEMPTS_EACH)):
            windows = another_day(session[: per_trial * MOST_TRIALS], rig, usual, random)
            members = np.arange(len(windows)) < per_trial * PROBE_TRIALS[:, None]
            seconds = np.full(len(windows), windows.shape[-1] / RATE)
            tried.append(pool(*scored_statistics(windows, RATE), seconds, members))
            counts.append(members.sum(axis=1) / per_trial)
    templates, attempts = model.embed(Signatures.joined(enrolled)), model.embed(Signatures.joined(tried))
    templates = templates.with_days(templates, list(np.arange(len(people))[:, None]))
    wearers, found = np.arange(len(people)).repeat(_ATTEMPTS_EACH * len(PROBE_TRIALS)), []
    for owner in range(len(people)):
        trials = np.concatenate(counts)[wearers != owner]
        scores = model.alone.deviations(
            evidence(templates[[owner]], attempts[wearers != owner], trials), trials
        )
        found.append(np.column_stack([probe_excess(trials), scores]).reshape(-1, len(PROBE_TRIALS), 2))
    return np.concatenate(found)


def fit_length_slope(labs: Sequence[Array]) -> float:
    """The least-squares k of Δscore = k × Δexcess, in deviations, with Δ taken from the usual length.

    It is fitted on the pairs whose two scores are highest on average. Choosing by one of the two would
    mistake regression to the mean for an effect of length.
    """
    trials = np.concatenate(labs)
    excess, rise = np.moveaxis(trials[:, 1:] - trials[:, :1], -1, 0)
    height = trials[:, :1, 1] + rise / 2
    high = height >= np.quantile(height, 1 - _TAIL_SHARE, axis=0)
    return max(0.0, float((excess * rise)[high].sum() / max(np.square(excess)[high].sum(), 1e-9)))
