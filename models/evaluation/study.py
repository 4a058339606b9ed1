"""Who is enrolled from what, and which prior judges them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property

from models.errors import InputError
from models.evaluation.people import Person, Sitting
from models.policy import FULL_ENROLMENT_TRIALS, QUICK_ENROLMENT_TRIALS, Method
from models.template import Template
from models.verifiers.calibration import Subject, fit_prior
from models.verifiers.prior import Prior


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
    refit_prior: bool = False
    update_templates: bool = False
    katz: bool = False
    personal_bands: bool = False
    blink_projection: bool = False


@dataclass(frozen=True, eq=False)
class Fold:
    """For each person: a template, and the sittings that it has never seen."""

    templates: list[Template]
    tests: list[tuple[Sitting, ...]]


def subject_of(person: Person) -> Subject | None:
    """None for someone with a single usable sitting, who says nothing about drift."""
    sessions = [
        sitting.session() for sitting in person.sittings if len(sitting.usable) >= QUICK_ENROLMENT_TRIALS
    ]
    return Subject(sessions) if len(sessions) > 1 else None


class Study:
    def __init__(self, people: Sequence[Person], options: Options, shipped: Prior) -> None:
        if 0 < options.enroll_trials < QUICK_ENROLMENT_TRIALS:
            raise InputError(
                "--enroll-trials must be 0 (all) or at least {fewest}.", fewest=QUICK_ENROLMENT_TRIALS
            )
        enrolled = options.enroll_sessions if options.protocol is Protocol.FORWARD else 1
        self.options = options
        self.people = [person for person in people if _can_enrol(person, enrolled, options.protocol)]
        self.left_out = [person.name for person in people if person not in self.people]
        if len(self.people) < 2:
            raise InputError(
                "Evaluation needs two people with {sessions} sessions each and {trials} usable trials in "
                "every "
                "enrolled one; there are {count}. Lay the folder out as FOLDER/PERSON/RECORDING.",
                sessions=enrolled + 1,
                trials=QUICK_ENROLMENT_TRIALS,
                count=len(self.people),
            )
        self._shipped = shipped
        self._refitted = cache(self._fit_without)

    @cached_property
    def folds(self) -> list[Fold]:
        if self.options.protocol is Protocol.FORWARD:
            most = max(len(person.sittings) for person in self.people)
            return [self._fold(range(self.options.enroll_sessions, most))]
        return [
            self._fold(range(i, i + 1)) for i in range(max(len(person.sittings) for person in self.people))
        ]

    def _fold(self, tested: range) -> Fold:
        templates, tests = [], []
        for person in self.people:
            enrolled = (sitting for i, sitting in enumerate(person.sittings) if i not in tested)
            templates.append(Template((), tuple(s.session(self.options.enroll_trials) for s in enrolled)))
            tests.append(person.sittings[tested.start : tested.stop])
        return Fold(templates, tests)

    def after(self, person: int) -> list[int]:
        """Everyone else, starting with the next person."""
        return [(person + step) % len(self.people) for step in range(1, len(self.people))]

    def site_without(self, owner: int, impostor: int) -> list[int]:
        """The site's users besides the owner. The impostor is never one of them."""
        others = [person for person in self.after(impostor) if person != owner]
        return others if self.options.site_size is None else others[: self.options.site_size - 1]

    def prior_without(self, *people: int) -> Prior:
        return self._refitted(frozenset(people)) if self.options.refit_prior else self._shipped

    @cached_property
    def _subjects(self) -> list[Subject | None]:
        return [subject_of(person) for person in self.people]

    def _fit_without(self, people: frozenset[int]) -> Prior:
        return fit_prior([subject for i, subject in enumerate(self._subjects) if subject and i not in people])


def _can_enrol(person: Person, enrolled: int, protocol: Protocol) -> bool:
    sittings = person.sittings[:enrolled] if protocol is Protocol.FORWARD else person.sittings
    return len(person.sittings) > enrolled and all(len(s.usable) >= QUICK_ENROLMENT_TRIALS for s in sittings)
