"""What worn time does to a login. The argument names one part: `sittings`, `activities` or `strangers`.

Each owner is a site's only user, at level intermediate, and no model has met the people that it judges.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from acquisition.files import ReadOptions, read_recording
from controllers.flows.common.shipped import shipped_family
from controllers.flows.research import sittings as runs
from controllers.flows.research.parallel import parallel_map
from controllers.flows.research.reports.rates import with_interval
from harness.data import DATA
from harness.experiments.people import ALL_EIGHT, held_out, people
from models.eeg.features import Features
from models.eeg.signal import Cue
from models.guard.guard import Guard
from models.guard.worn_time import worn_instalments
from models.imagery.attempt import mostly_accepted
from models.imagery.verifiers.calibrated import DefaultVerifier
from models.research.evaluation.logins import ScoredAttempt, decide
from models.research.evaluation.people import usable
from models.research.evaluation.rates import Scores
from models.scoring.boundaries import HeadsetKind
from models.scoring.comparer import Comparer, probes_of
from models.scoring.levels import Level
from models.scoring.model import USUAL_TRIALS
from models.scoring.screening import Screened, screen, screen_window
from models.scoring.template import FEWEST_WORN_WINDOWS, Session, Template, spread_evenly

Attempts = list[tuple[Screened, ...]]
_ENROLLED_TRIALS, _MOST_ATTEMPTS_A_DAY, _MOST_IMPOSTORS, _SITTINGS = 20, 10, 8, 10


class Day(NamedTuple):
    enrolment: Template
    attempts: Attempts
    #: What the guard chose, less the enrolment's own signal.
    worn: list[Features]


def attempts_of(trials: Sequence[Screened]) -> Attempts:
    starts = range(0, len(trials) - USUAL_TRIALS + 1, USUAL_TRIALS)
    return list(spread_evenly([tuple(trials[at : at + USUAL_TRIALS]) for at in starts], _MOST_ATTEMPTS_A_DAY))


def enrolled(trials: Sequence[Screened]) -> Template:
    return Template((), (Session("enrolled", usable(trials)[:_ENROLLED_TRIALS]),))


def learning(judge: DefaultVerifier, template: Template, day: str, worn: Sequence[Features]) -> Template:
    """With this worn day, if it is long enough and passes level maximum. `judge` holds the cued enrolment."""
    sure = len(worn) >= FEWEST_WORN_WINDOWS and mostly_accepted(judge, worn, Level.MAXIMUM)
    return template.wearing(day, worn) if sure else template


def logins(verifier: DefaultVerifier, owner: int, wearer: int, attempts: Attempts) -> Iterator[ScoredAttempt]:
    verifier.score_ahead(probes_of(map(usable, attempts)))
    return (decide(verifier, owner, wearer, trials) for trials in attempts)


def report(title: str, found: Iterable[tuple[str, list[ScoredAttempt]]], count: int) -> None:
    cases: dict[str, list[ScoredAttempt]] = defaultdict(list)
    for case, outcomes in found:
        cases[case] += outcomes
    print(title)
    for case, outcomes in cases.items():
        scores = Scores(outcomes, list(map(str, range(count))))
        r = scores.at(Level.INTERMEDIATE)
        far, frr = with_interval(r.far, r.far_interval), with_interval(r.frr, r.frr_interval)
        counts = f"{len({one.owner for one in outcomes})} owners, {r.genuine_attempts}/{r.impostor_attempts}"
        print(f"  {case}: FAR {far}, FRR {frr}, EER {scores.eer():.1%}; {counts}", flush=True)


def _days_of(name: str) -> tuple[list[dict[str, Day]], Comparer]:
    """A day's first 80 s enrol. Its runs last 2 to 9 minutes, so what the guard chose of each is pooled."""
    loaded, channels, *_ = runs.load_runs(DATA / name, ReadOptions(), lambda *_: None)
    model, _ = runs.model_without_headset(shipped_family(), channels)
    by_day = defaultdict(list)
    for run in loaded:
        by_day[run.person, run.name.partition("_")[0]].append(run)

    def day_of(key: tuple[str, str]) -> Day:
        windows = [seen.window for run in by_day[key] for seen in run.windows]
        pairs = list(zip(windows[::2], windows[1::2], strict=False))
        trials = [
            screen(replace(second, lead_in=first.samples, lead_in_lost_fraction=first.lost_fraction))
            for first, second in pairs
        ]
        first_usable = [pair for pair, one in zip(pairs, trials, strict=True) if isinstance(one, Features)]
        spent = {window for pair in first_usable[:_ENROLLED_TRIALS] for window in pair}
        chosen = (worn_instalments(partial(Guard, model, channels), run.windows)[0] for run in by_day[key])
        worn = [window for run in chosen for some in run for window in some if window not in spent]
        return Day(enrolled(trials), attempts_of(trials), [*usable(map(screen_window, spread_evenly(worn)))])

    days: dict[str, dict[str, Day]] = defaultdict(dict)
    for (person, date), day in zip(by_day, parallel_map(day_of, list(by_day)), strict=True):
        days[person][date] = day
    return list(days.values()), Comparer(model)


def _with_worn_days(everyone: list[dict[str, Day]], comparer: Comparer, owner: int) -> list:
    """Each day is enrolled in turn, and each other day tests it and is never worn time itself."""
    own, found = everyone[owner], []
    for first, tested in permutations(own, 2):
        if len((plain := own[first].enrolment).trials) < _ENROLLED_TRIALS:
            continue
        judge = DefaultVerifier(comparer, plain, (), HeadsetKind.DRY)
        templates = {"enrolled": plain, "that day worn": learning(judge, plain, first, own[first].worn)}
        for date in own:
            worn = own[date].worn * (date != tested)
            templates["all other days worn"] = plain = learning(judge, plain, date, worn)
        for case, template in templates.items():
            verifier = DefaultVerifier(comparer, template, (), HeadsetKind.DRY)
            for wearer, days in enumerate(everyone):
                tried = [own[tested]] if wearer == owner else days.values()
                attempts = [attempt for day in tried for attempt in day.attempts]
                found.append((case, list(logins(verifier, owner, wearer, attempts))))
    return found


def sittings() -> None:
    for name in ("sittings-cyton8", "sittings-cyton4", "sittings-muse"):
        everyone, comparer = _days_of(name)
        found = parallel_map(partial(_with_worn_days, everyone, comparer), range(len(everyone)))
        report(name, (one for some in found for one in some), len(everyone))


def _rest_of(person: str, run: str) -> Sequence[Features]:
    """`physionet`'s 4 s between two imageries."""
    recording = read_recording(DATA / "physionet" / person / run)
    rests = tuple(Cue(onset, 4, None) for onset, text in recording.annotations if text == "T0")
    return usable([screen_window(trial) for trial in replace(recording, cues=rests).trials()])


def _activity(name: str, channels: str | None, fewest: int, split: Callable) -> None:
    """`split` gives a person's enrolment, their kinds of worn time, and the trials that test."""
    everyone = held_out(people(name, channels)).people
    experiment = held_out([one for one in everyone if len(one.sessions) >= fewest])
    parts = {owner: split(experiment.people[owner]) for owner in range(len(experiment.people))}

    def against(owner: int) -> list:
        trials, kinds, _ = parts[owner]
        found = []
        for case, worn in {"enrolled": (), **kinds}.items() if len(usable(trials)) >= USUAL_TRIALS else ():
            template = enrolled(trials).wearing("worn", worn) if worn else enrolled(trials)
            for wearer in (owner, *experiment.after(owner)[:_MOST_IMPOSTORS]):
                verifier = DefaultVerifier(
                    experiment.comparer_without(owner, wearer), template, (), experiment.headset_kind
                )
                found.append((case, list(logins(verifier, owner, wearer, attempts_of(parts[wearer][2])))))
        return found

    report(name, (one for some in parallel_map(against, list(parts)) for one in some), len(parts))


def activities() -> None:
    def physionet(person):
        first, second, third = person.sessions
        rest = _rest_of(person.name, second.name)
        imagery = [replace(trial, lead_in=None) for trial in second.usable]
        return first.trials, {"imagery worn": imagery, "rest worn": rest}, third.trials

    def arithmetic(person):
        rest, counting = person.sessions[0], person.sessions[-1]
        return rest.trials[:12], {"counting worn": counting.usable}, rest.trials[-USUAL_TRIALS:]

    def muse(person):
        first, second, *later = person.sessions
        return first.trials, {"another day's tasks worn": second.usable}, [t for s in later for t in s.trials]

    _activity("physionet", ALL_EIGHT, 3, physionet)
    _activity("arithmetic", ALL_EIGHT, 2, arithmetic)
    _activity("muse-days", None, 3, muse)


def _ten_sittings(name: str, channels: str | None) -> None:
    """The stranger's last day tests. Their others are cut into ten sittings of 40 s, which may overlap.

    Each sitting is taken to be tied to the account already, by a lucky login.
    """
    experiment = held_out(people(name, channels))

    def after(pair: tuple[int, int]) -> dict[str, list]:
        owner, stranger = pair
        comparer, plain = (
            experiment.comparer_without(*pair),
            enrolled(experiment.people[owner].sessions[0].trials),
        )
        *earlier, last = experiment.people[stranger].sessions
        signal = [trial for sitting in earlier for trial in sitting.usable]
        judge, templates = (
            DefaultVerifier(comparer, plain, (), experiment.headset_kind),
            defaultdict(lambda: plain),
        )
        found = {}
        for number, at in enumerate(np.linspace(0, len(signal) - FEWEST_WORN_WINDOWS, _SITTINGS), 1):
            worn, day = signal[round(at) :][:FEWEST_WORN_WINDOWS], str(number)
            templates["lucky logins"] = learning(judge, templates["lucky logins"], day, worn)
        for case in ("before", "lucky logins"):
            verifier = DefaultVerifier(comparer, templates[case], (), experiment.headset_kind)
            verdicts = [o.verdicts[Level.INTERMEDIATE] for o in logins(verifier, *pair, last.attempts(8))]
            found[case] = [templates[case] is not plain, [one.decision == "accept" for one in verdicts]]
        return found

    pairs = [(owner, other) for other in experiment.owners for owner in experiment.after(other)]
    results = list(parallel_map(after, pairs))
    print(f"{name}, {len(pairs)} pairs")
    for case in results[0]:
        accepted = np.mean([one for result in results for one in result[case][1]])
        print(f"  {case}: learned in {sum(result[case][0] for result in results)} pairs; FAR {accepted:.2%}")


def strangers() -> None:
    for one in (("graz2b", None), ("cyton-days", ALL_EIGHT), ("muse-days", None)):
        _ten_sittings(*one)


if __name__ == "__main__":
    for part in (sittings, activities, strangers):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
