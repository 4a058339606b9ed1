"""A new model against the shipped one: on recordings, and on a site's own enrolments."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np

from acquisition.files import ReadOptions
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.research.evaluation import load_people
from controllers.flows.research.parallel import spread
from controllers.flows.research.study import headset_of_study
from models.accounts.policy import QUICK_ENROLMENT_TRIALS, Method
from models.errors import InputError
from models.research.evaluation.people import Person, ScreenedSession
from models.research.evaluation.protocols import Experiment, Options, Protocol
from models.research.evaluation.results import measure_method
from models.research.evaluation.rivalry import Rivalry, Showing
from models.scoring.boundaries import HeadsetKind
from models.scoring.family import ModelFamily
from models.scoring.template import Template

#: Every pair of people is tried, so more would take minutes.
_MOST_PEOPLE = 12
_RECORD = "rivalries"


def on_people(
    name: str, people: Sequence[Person], shipped: ModelFamily, new: ModelFamily, gear: HeadsetKind
) -> Rivalry:
    """Each pair is judged by siblings that learned from neither, and each owner is a site's only user."""
    options = Options(protocol=Protocol.LEAVE_ONE_OUT, site_size=1, refit_prior=True, board_gear=gear)
    chosen = sorted(people, key=lambda person: len(person.sessions) < 2)[:_MOST_PEOPLE]
    studies = (Experiment(chosen, options, library) for library in (shipped, new))
    return Rivalry.of(
        name, *(measure_method(one, Method.CALIBRATED, lambda _: None, spread) for one in studies)
    )


def on_folder(
    folder: Path,
    shipped: ModelFamily,
    new: ModelFamily,
    gear: HeadsetKind = HeadsetKind.GEL,
    channels: str | None = None,
) -> Rivalry:
    """On every live channel, unless others are named. A study's own board comes before `gear`."""
    if (headset := headset_of_study(folder)) and headset.board:
        gear = headset.board.gear
    people, _ = load_people(folder, ReadOptions(channels=channels), preferred=())
    return on_people(folder.resolve().name, people, shipped, new, gear)


def _as_person(name: str, template: Template) -> Person:
    """Someone with one session lends each half of it as one."""
    sessions = [session.trials for session in template.trusted.sessions]
    if len(sessions) == 1 and (half := len(sessions[0]) // 2) >= QUICK_ENROLMENT_TRIALS:
        sessions = [sessions[0][:half], sessions[0][half:]]
    return Person(
        name, tuple(ScreenedSession(str(n), own, {}) for n, own in enumerate(sessions)), (), template.channels
    )


def on_site(site: Site, proof: Proof, new: ModelFamily, gear: HeadsetKind) -> list[Rivalry]:
    """On the earliest users of its largest montage. Empty where they are too few."""
    with site.store.read() as transaction:
        access.administrator(transaction, proof)
        montage = max(transaction.templates.montages(), key=transaction.templates.count, default=None)
        templates = transaction.templates.earliest(montage) if montage else {}
    people = [_as_person(uid, template) for uid, template in templates.items()]
    with suppress(InputError):
        return [on_people("", people, site.shipped_library, new, gear)] if len(people) > 1 else []
    return []


def with_record(library: ModelFamily, rivalries: Sequence[Rivalry]) -> ModelFamily:
    return ModelFamily({**library.arrays, _RECORD: np.array(json.dumps([asdict(one) for one in rivalries]))})


def recorded_in(library: ModelFamily) -> list[Rivalry]:
    """What `train` measured, by the file's own word."""

    def showing(found: dict[str, float]) -> Showing:
        return Showing(**{name: float(rate) for name, rate in found.items()})

    with suppress(KeyError, ValueError, TypeError, AttributeError):
        return [
            Rivalry(
                str(one["people"]),
                int(one["genuine_attempts"]),
                int(one["impostor_attempts"]),
                showing(one["shipped"]),
                showing(one["new"]),
            )
            for one in json.loads(str(library.arrays[_RECORD]))
        ]
    return []
