"""The login that recognises its wearer, on recordings. Each person's first file is their calibration."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from itertools import permutations
from math import inf
from typing import NamedTuple

import numpy as np

from models.eeg.quality import Fault
from models.eeg.signal import Array
from models.eeg.signal_hashes import head_of
from models.errors import InputError
from models.pad.decoder import Decoder, calibrate
from models.pad.flashes import PAUSE_SECONDS, Selection
from models.pad.pin import SHORTEST, guess_rate
from models.pad.recognition.entry import Entry, Heard, entries_of, entry_of, hear
from models.pad.recognition.template import PadSession, PadTemplate
from models.pad.recognition.verifier import PadVerifier, evidence_of
from models.pad.stopping import BRISK, Posterior
from models.research.evaluation.logins import ScoredAttempt
from models.research.evaluation.rates import Interval, Scores
from models.research.training_overlap import place_people
from models.scoring.comparer import Comparer, SignatureCache, pad_comparer
from models.scoring.family import ModelFamily
from models.scoring.levels import Level
from models.scoring.pad_background import JOINED, RESPONSES_ALONE, SPECTRUM_ALONE, PadBackground, Pair
from models.scoring.verdict import Decision


class FlashFile(NamedTuple):
    name: str
    #: Files with the same day were recorded on one day.
    day: str
    selections: Sequence[Selection]

    @property
    def attended(self) -> list[Selection]:
        return [one for one in self.selections if one.target in set(one.keys)]


class PadPerson(NamedTuple):
    files: Sequence[FlashFile]
    #: Of their files' signals.
    hashes: tuple[str, ...] = ()


class _Enrolled(NamedTuple):
    decoder: Decoder
    template: PadTemplate


PAD_ATTEMPT_COLUMNS = (
    "owner",
    "wearer",
    "later_day",
    "typed_right",
    "score",
    "spectrum",
    "responses",
    *(f"decision_{level}" for level in Level),
    "attempt",
)


class _PadAttempt(NamedTuple):
    owner: int
    wearer: int
    entry: Entry | Fault
    later_day: bool
    #: Both are None where the recording has no rounds.
    typed_right: bool | None
    seconds: float | None


@dataclass(frozen=True)
class PadLevelRates:
    #: Of strangers who know the PIN.
    far: float
    #: By the signal alone; `frr_with_typing` adds the owners' entries with a wrong digit.
    frr: float
    frr_with_typing: float | None
    far_interval: Interval
    frr_interval: Interval
    genuine_attempts: int
    impostor_attempts: int
    false_accepts: int
    false_rejects: int
    #: Computed: a stranger who also has to guess four digits.
    guess_rate: float


@dataclass(frozen=True)
class PadRates:
    eer: float
    eer_interval: Interval
    spectrum_eer: float
    responses_eer: float
    owners: int
    levels: dict[Level, PadLevelRates]


@dataclass(frozen=True)
class Recognition(PadRates):
    """Owners' attempts are split by their day. Every impostor's attempt stands against both parts."""

    same_day: PadRates | None
    later_days: PadRates | None
    #: Computed: four digits at the file's own pace, with the pauses.
    login_seconds: float | None
    people: int


def _enrolled(first: FlashFile) -> _Enrolled | None:
    if len(first.attended) < 3:
        return None
    entries = [entry for entry in entries_of(list(map(hear, first.attended))) if isinstance(entry, Entry)]
    template = PadTemplate((PadSession(datetime.min, tuple(entries)),))
    return _Enrolled(calibrate(first.selections).decoder, template) if entries else None


def _stages(selection: Selection) -> list[Selection]:
    """What had arrived after each round; the whole, where there are no rounds."""
    if not selection.has_rounds:
        return [selection]
    return [selection.until(done) for done in range(1, selection.rounds + 1)]


def _entered(
    decoder: Decoder,
    keys: Sequence[Selection],
    stages_of: Callable[[Selection], list[Selection]],
    heard_in: Callable[[Selection], Heard],
) -> tuple[Entry | Fault, bool | None, float | None]:
    """Through the owner's decoder, each cut where it stopped. The wearer is taken to mean the right keys."""
    rule, heard, right, seconds = Posterior(decoder, BRISK), [], True, PAUSE_SECONDS
    for one in keys:
        stages = stages_of(one)
        for so_far in stages:
            if key := rule.choose(decoder.scores(so_far), so_far.lit, one.keys, so_far is stages[-1]):
                break
        heard.append(heard_in(so_far))
        right &= key == one.target
        seconds += one.seconds_to_type(so_far.rounds)
    entry = entry_of(heard, rule.delay)
    return (entry, right, seconds) if all(one.has_rounds for one in keys) else (entry, None, None)


class RecognitionExperiment:
    def __init__(
        self,
        people: Mapping[str, PadPerson],
        family: ModelFamily,
        channels: Sequence[str] = (),
        trained_as: str = "",
    ) -> None:
        """Every pair is judged by a scorer that saw neither, and standardised without their own scores."""
        enrolled = {name: _enrolled(person.files[0]) for name, person in people.items()}
        self.names = [name for name in people if enrolled[name]]
        placed = place_people(family, {name: people[name].hashes for name in self.names}, trained_as)
        self._people = [
            people[name]._replace(hashes=(*placed.hashes[name], *map(head_of, people[name].hashes)))
            for name in self.names
        ]
        self._enrolled = [each for each in enrolled.values() if each]
        self.headset_kind, signatures = family.headset_kind(channels), SignatureCache()
        self._groups = [family.group_of(person.hashes) for person in self._people]
        self.met = sum(group is not None for group in self._groups)
        self._comparers = cache(
            lambda without: pad_comparer(family.model(placed.headset or without), signatures)
        )
        self._attempts = list(self._all_attempts())

    @property
    def is_possible(self) -> bool:
        return len({attempt.owner == attempt.wearer for attempt in self._attempts}) == 2

    def _all_attempts(self) -> Iterator[_PadAttempt]:
        stages_of, heard_in = cache(_stages), cache(hear)
        for owner, (decoder, _) in enumerate(self._enrolled):
            for wearer, person in enumerate(self._people):
                for file in person.files[1:] if wearer == owner else person.files:
                    attended, later = file.attended, file.day != person.files[0].day
                    for at in range(0, len(attended) - SHORTEST + 1, SHORTEST):
                        entry, right, seconds = _entered(
                            decoder, attended[at : at + SHORTEST], stages_of, heard_in
                        )
                        yield _PadAttempt(owner, wearer, entry, later, right, seconds)

    def _comparer_without(self, *people: int) -> Comparer:
        return self._comparers(frozenset(g for person in people if (g := self._groups[person]) is not None))

    def pairs(self, first_number: int = 0) -> list[Pair]:
        """What the pad's background is fitted from."""
        pairs = []
        for owner, wearer in permutations(range(len(self.names)), 2):
            comparer, template = self._comparer_without(owner, wearer), self._enrolled[owner].template
            tried = (a.entry for a in self._attempts if (a.owner, a.wearer) == (owner, wearer))
            rows = [evidence_of(comparer, template, entry) for entry in tried if isinstance(entry, Entry)]
            if rows := [row for row in rows if np.isfinite(row).all()]:
                pairs.append(Pair.of(first_number + owner, first_number + wearer, np.array(rows)))
        return pairs

    def attempts(self, background: PadBackground) -> Iterator[tuple[object, ...]]:
        """A row of PAD_ATTEMPT_COLUMNS for each."""
        counts = Counter[tuple[int, int]]()
        for each in self._judged(background):
            attempt = each.attempt
            decisions = (each.outcome.verdicts[level].decision.value for level in Level)
            names = self.names[attempt.owner], self.names[attempt.wearer]
            counts[pair := (attempt.owner, attempt.wearer)] += 1
            scores = float(each.outcome.score), float(each.spectrum), float(each.responses)
            key = f"{'/'.join(names)}/{counts[pair]}"
            yield *names, attempt.later_day, attempt.typed_right, *scores, *decisions, key

    def _judged(self, background: PadBackground) -> list["_Judged"]:
        if not self.is_possible:
            raise InputError(
                "Recognition takes two people, one of them with four attended keys in a later file."
            )

        @cache
        def verifier(owner: int, impostor: int) -> PadVerifier:
            site = [each.template for i, each in enumerate(self._enrolled) if i not in (owner, impostor)]
            unseen = background.standardisation((*self._people[owner].hashes, *self._people[impostor].hashes))
            comparer = self._comparer_without(owner, impostor)
            return PadVerifier(comparer, unseen, self._enrolled[owner].template, site, self.headset_kind)

        judged = []
        for turn, attempt in enumerate(self._attempts):
            # A genuine attempt counts once, at a site that lacks one of the impostors in turn.
            others = [person for person in range(len(self.names)) if person != attempt.owner]
            absent = others[turn % len(others)] if attempt.owner == attempt.wearer else attempt.wearer
            judged.append(_judge(verifier(attempt.owner, absent), attempt))
        return judged

    def measure(self, background: PadBackground) -> Recognition:
        judged = self._judged(background)

        def part(later: bool) -> PadRates | None:
            some = [each for each in judged if not each.genuine or each.attempt.later_day is later]
            return self._rates(some) if any(each.genuine for each in some) else None

        times = [each.attempt.seconds for each in judged if each.genuine and each.attempt.seconds]
        return Recognition(
            **vars(self._rates(judged)),
            same_day=part(later=False),
            later_days=part(later=True),
            login_seconds=float(np.mean(times)) if times else None,
            people=len(self.names),
        )

    def _rates(self, judged: Sequence["_Judged"]) -> PadRates:
        joined = Scores([each.outcome for each in judged], self.names)
        spectrum = Scores([replace(each.outcome, score=each.spectrum) for each in judged], self.names)
        responses = Scores([replace(each.outcome, score=each.responses) for each in judged], self.names)
        own, levels = [each for each in judged if each.genuine], {}
        for level in Level:
            rates = joined.at(level)
            got_in = [
                each.attempt.typed_right and each.outcome.verdicts[level].decision is Decision.ACCEPT
                for each in own
                if each.attempt.typed_right is not None
            ]
            levels[level] = PadLevelRates(
                rates.far,
                rates.frr,
                1 - float(np.mean(got_in)) if got_in else None,
                rates.far_interval,
                rates.frr_interval,
                rates.genuine_attempts,
                rates.impostor_attempts,
                rates.false_accepts,
                rates.false_rejects,
                # Seeing no false accept must not claim the impossible.
                guess_rate(max(rates.far, level.pad_target_far), SHORTEST),
            )
        owners = len({each.attempt.owner for each in own})
        return PadRates(joined.eer(), joined.eer_interval(), spectrum.eer(), responses.eer(), owners, levels)


class _Judged(NamedTuple):
    attempt: _PadAttempt
    outcome: ScoredAttempt
    spectrum: float
    responses: float

    @property
    def genuine(self) -> bool:
        return self.attempt.owner == self.attempt.wearer


def _judge(verifier: PadVerifier, attempt: _PadAttempt) -> _Judged:
    def score(weights: Array) -> float:
        return verifier.score(attempt.entry, weights) if isinstance(attempt.entry, Entry) else -inf

    verdicts = {level: verifier.decide(attempt.entry, level) for level in Level}
    outcome = ScoredAttempt(attempt.owner, attempt.wearer, score(JOINED) - verifier.tightening, verdicts)
    return _Judged(attempt, outcome, score(SPECTRUM_ALONE), score(RESPONSES_ALONE))


def fit_pad_background(
    sets: Sequence[tuple[RecognitionExperiment, Mapping[str, PadPerson]]],
) -> PadBackground:
    people: dict[str, int] = {}
    pairs, first = list[Pair](), 0
    for experiment, members in sets:
        pairs += experiment.pairs(first)
        people |= {
            one_hash: first + i
            for i, name in enumerate(experiment.names)
            for one_hash in map(head_of, members[name].hashes)
        }
        first += len(experiment.names)
    return PadBackground(people, pairs)
