"""Collect a run of usable trials, repeating spoiled ones within a limit."""

from collections import Counter
from dataclasses import dataclass, field
from random import SystemRandom

from acquisition.sources import SourceKind, TrialSource, explain
from models.eeg.features import Features
from models.eeg.prompts import Ask, Prompt
from models.eeg.quality import Fault, fault_of_run
from models.eeg.signal import Trial
from models.errors import InputError, SignalError
from models.imagery.attempt import cue_order
from models.scoring.screening import screen


@dataclass(eq=False)
class Collected:
    features: list[Features] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    faults: Counter[Fault] = field(default_factory=Counter)


def collect(source: TrialSource, wanted: int, fewest: int, blink_projection: bool) -> Collected:
    collected, repeat = Collected(), None
    cues = cue_order(wanted, SystemRandom())
    while len(collected.trials) < wanted:
        done = len(collected.trials)
        trial = source.next_trial(Prompt(Ask(cues[done].value), done + 1, wanted, repeat))
        if trial is None:
            break
        screened = screen(trial, blink_projection)
        repeat = screened if isinstance(screened, Fault) else None
        if isinstance(screened, Fault):
            collected.faults[screened] += 1
            if source.kind is not SourceKind.FILE and collected.faults.total() > wanted // 2:
                break
        else:
            collected.features.append(screened)
            collected.trials.append(trial)
    _check(collected, fewest, source)
    return collected


def _check(collected: Collected, fewest: int, source: TrialSource) -> None:
    counts = {"count": (count := len(collected.trials)), "fewest": fewest}
    if count < fewest and collected.faults:
        why = explain(source, collected.faults.most_common(1)[0][0])
        raise SignalError(
            "Only {count} trials were usable, and {fewest} are needed. {why}", why=why, **counts
        )
    if count < fewest:
        raise InputError(
            "The recording has {count} trials, and {fewest} are needed. Use a longer one.", **counts
        )
    if fault := fault_of_run(collected.features):
        raise SignalError(explain(source, fault))
