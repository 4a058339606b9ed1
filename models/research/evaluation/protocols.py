"""Who is enrolled from what, and which model judges them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, cached_property

from models.accounts.policy import FULL_ENROLMENT_TRIALS, QUICK_ENROLMENT_TRIALS, Method
from models.errors import InputError
from models.research.covariance_fit import Subject
from models.research.evaluation.people import Person, ScreenedSession
from models.research.training_overlap import met_note, place_people
from models.scoring.boundaries import HeadsetKind
from models.scoring.comparer import Comparer, SignatureCache
from models.scoring.family import ModelFamily
from models.scoring.template import Template


class Protocol(StrEnum):
    FORWARD = "forward"
    LEAVE_ONE_OUT = "leave-one-out"


@dataclass(frozen=True)
class Options:
    method: Method = Method.CALIBRATED
    protocol: Protocol = Protocol.FORWARD
    enroll_sessions: int = 1
    enroll_trials: int = FULL_ENROLMENT_TRIALS
    site_size: int | None = None
    #: Judge each pair by a sibling model that learned from neither.
    refit_prior: bool = True
    update_templates: bool = False
    katz: bool = False
    personal_bands: bool = False
    blink_projection: bool = False
    #: Judge as on a headset that the model never met: by a sibling that did not, and with the margin.
    unseen_headset: bool = False
    #: Of the board that recorded the files, which a live login knows and a file does not say.
    board_kind: HeadsetKind = HeadsetKind.GEL
    #: The training set that these recordings are a copy of, cut differently.
    trained_as: str = ""


@dataclass(frozen=True, eq=False)
class Fold:
    """For each person: a template, and the sessions that it has never seen."""

    templates: list[Template]
    tests: list[tuple[ScreenedSession, ...]]
    #: Those whose accounts are tried.
    owners: list[int]


def subject_of(person: Person) -> Subject | None:
    """None for someone with a single usable session, who says nothing about drift."""
    sessions = [
        session.enrolled() for session in person.sessions if len(session.usable) >= QUICK_ENROLMENT_TRIALS
    ]
    return Subject(sessions) if len(sessions) > 1 else None


def _is_long_enough(session: ScreenedSession) -> bool:
    return len(session.trials) >= QUICK_ENROLMENT_TRIALS


def _fate_of(session: ScreenedSession) -> str:
    return "cannot be enrolled, but counts where it is tested" if _is_long_enough(session) else "is skipped"


def _enrollable(sessions: Iterable[ScreenedSession]) -> list[ScreenedSession]:
    return [session for session in sessions if not session.why_unusable]


class Experiment:
    def __init__(self, people: Sequence[Person], options: Options, family: ModelFamily) -> None:
        if 0 < options.enroll_trials < QUICK_ENROLMENT_TRIALS:
            raise InputError(
                "--enroll-trials must be 0 (all) or at least {fewest}.", fewest=QUICK_ENROLMENT_TRIALS
            )
        enrolled = options.enroll_sessions if options.protocol is Protocol.FORWARD else 1
        self.options = options
        #: What was left out or used in part, and why.
        self.notes = [
            f"{person.name}/{session.name} {_fate_of(session)}: {why}."
            for person in people
            for session in person.sessions
            if (why := session.why_unusable)
        ]
        kept = [replace(p, sessions=tuple(filter(_is_long_enough, p.sessions))) for p in people]
        self.people = [person for person in kept if _enrollable(person.sessions)]
        self.left_out = [person.name for person in kept if not _enrollable(person.sessions)]
        #: The share of people who recorded enough, and of whom no session could be enrolled.
        self.failure_to_enrol = 1 - len(self.people) / max(1, sum(bool(person.sessions) for person in kept))
        #: Those with a session to test besides the enrolled ones. The rest are impostors and fellow users.
        self.owners = [i for i, person in enumerate(self.people) if self._has_a_test(person, enrolled)]
        self.notes += [f"{name} is left out: no session is usable." for name in self.left_out]
        if guests := [person.name for i, person in enumerate(self.people) if i not in self.owners]:
            self.notes.append(f"Too few sessions to be owners, so only impostors: {', '.join(guests)}.")
        if len(self.people) < 2 or not self.owners:
            raise InputError(
                "Evaluation needs two people with {trials} usable trials in a session, and one of them with "
                "{sessions} such sessions. Lay the folder out as FOLDER/PERSON/RECORDING. {notes}",
                sessions=enrolled + 1,
                trials=QUICK_ENROLMENT_TRIALS,
                notes=" ".join(self.notes[:5]),
            )
        names = [
            person.name if options.trained_as else str(place) for place, person in enumerate(self.people)
        ]
        own_hashes = dict(zip(names, (person.hashes for person in self.people), strict=True))
        placed = place_people(family, own_hashes, options.trained_as)
        self._groups = [family.group_of(own) for own in placed.hashes.values()]
        #: How many of the people the shipped model learned from.
        self.met = sum(group is not None for group in self._groups)
        hashes = [one_hash for own in placed.hashes.values() for one_hash in own]
        met = family.headset_kind(people[0].channels, hashes, options.board_kind)
        self.headset_kind = HeadsetKind.UNMEASURED if options.unseen_headset else met
        self._left_out_headset = family.headset_of(hashes) if options.unseen_headset else None
        if placed.headset:
            self._left_out_headset = placed.headset
            self.notes.append(
                f"Not everyone is numbered as in {options.trained_as}, so all are judged by a model that "
                "never met its headset."
            )
        if self.headset_kind is HeadsetKind.UNMEASURED:
            self.notes.insert(0, "The headset counts as unmeasured, so a site with few users gets a margin.")
        signatures = SignatureCache()
        self._comparers = cache(lambda without: Comparer(family.model(without), signatures))
        self._sessions = cache(lambda session: session.enrolled(options.enroll_trials))

    def _has_a_test(self, person: Person, enrolled: int) -> bool:
        if self.options.protocol is Protocol.FORWARD:
            return bool(self._after_enrolment(person))
        return len(person.sessions) > enrolled

    def _after_enrolment(self, person: Person) -> tuple[ScreenedSession, ...]:
        last = _enrollable(person.sessions)[self.options.enroll_sessions - 1 :][:1]
        return person.sessions[person.sessions.index(last[0]) + 1 :] if last else ()

    @cached_property
    def folds(self) -> list[Fold]:
        if self.options.protocol is Protocol.FORWARD:
            return [self._fold([self._after_enrolment(person) for person in self.people], first=True)]
        most = max(len(person.sessions) for person in self.people)
        return [self._fold([p.sessions[i : i + 1] for p in self.people], first=not i) for i in range(most)]

    def _fold(self, tested: Sequence[tuple[ScreenedSession, ...]], first: bool) -> Fold:
        fold = Fold([], [], [])
        for index, (person, own) in enumerate(zip(self.people, tested, strict=True)):
            rest = _enrollable(session for session in person.sessions if session not in own)
            if index in self.owners and rest:
                fold.owners.append(index)
            enrolled = rest if index in fold.owners else _enrollable(person.sessions)
            fold.templates.append(Template((), tuple(map(self._sessions, enrolled))))
            # A mere impostor's sessions are tried once, and never at a site where they are enrolled.
            fold.tests.append(own if index in self.owners else person.sessions if first else ())
        return fold

    def days_since_enrolment(self, owner: int, tested: str) -> int | None:
        """From the nearest enrolled session, in either direction."""
        person = self.people[owner]
        day = next(session.day for session in person.sessions if session.name == tested)
        enrolled = [one.day for one in _enrollable(person.sessions) if one.name != tested]
        if self.options.protocol is Protocol.FORWARD:
            enrolled = enrolled[: self.options.enroll_sessions]
        gaps = [abs(day - other) for other in enrolled if day is not None and other is not None]
        return min(gaps) if gaps and len(gaps) == len(enrolled) else None

    @property
    def flattered(self) -> bool:
        """Whether the model that judges has seen some of these people."""
        held_out = self.options.refit_prior or self._left_out_headset
        return not held_out and self.met > 0

    @property
    def met_note(self) -> str:
        return met_note(self.met, len(self.people), not self.flattered)

    def comparer_without(self, *people: int) -> Comparer:
        """With `refit_prior`, on a model that saw none of them."""
        if self._left_out_headset:
            return self._comparers(self._left_out_headset)
        groups = (self._groups[person] for person in people if self.options.refit_prior)
        return self._comparers(frozenset(group for group in groups if group is not None))

    def after(self, person: int) -> list[int]:
        """Everyone else, starting with the next person."""
        return [(person + step) % len(self.people) for step in range(1, len(self.people))]

    def site_without(self, owner: int, impostor: int) -> list[int]:
        """The site's users besides the owner. The impostor is never one of them."""
        others = [person for person in self.after(impostor) if person != owner]
        return others if self.options.site_size is None else others[: self.options.site_size - 1]


def protocol_in_words(options: Options) -> str:
    """The choice that moves the FRR most, so every report opens with it."""
    trials = (
        f"the first {options.enroll_trials} usable trials" if options.enroll_trials else "every usable trial"
    )
    if options.protocol is Protocol.LEAVE_ONE_OUT:
        return (
            "Protocol leave-one-out: each session is tested against a template of that person's others, "
            f"with {trials} of each."
        )
    return (
        f"Protocol forward: each person enrols with {trials} of their first {options.enroll_sessions} "
        "session(s), and later ones are tested. "
        "A template of one day turns far more owners away than one of several, which --protocol "
        "leave-one-out measures."
    )
