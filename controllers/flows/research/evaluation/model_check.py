"""A new model against the shipped one: on recordings, and on a site's own enrolments."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from acquisition.files import ReadOptions
from controllers.flows.admin.site_model import check_sense, checked_family, read_model
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from controllers.flows.research.evaluation.judging_model import JudgingModel
from controllers.flows.research.evaluation.measuring import evaluate
from controllers.flows.research.people import load_people
from controllers.flows.research.study import headset_of_study
from models.accounts.policy import QUICK_ENROLMENT_TRIALS
from models.errors import InputError
from models.research.evaluation.model_comparison import ModelComparison
from models.research.evaluation.people import Person, ScreenedSession
from models.research.evaluation.protocols import Options, Protocol
from models.scoring.boundaries import HeadsetKind
from models.scoring.family import ModelFamily
from models.scoring.template import Template

#: Every pair of people is tried, so more would take minutes.
_MOST_PEOPLE = 12
#: The array of a model's file that holds its comparisons.
_RECORD = "rivalries"


def on_people(
    name: str, people: Sequence[Person], shipped: ModelFamily, new: ModelFamily, headset_kind: HeadsetKind
) -> ModelComparison:
    """Each pair is judged by siblings that learned from neither, and each owner is a site's only user."""
    options = Options(protocol=Protocol.LEAVE_ONE_OUT, site_size=1, board_kind=headset_kind)
    chosen = sorted(people, key=lambda person: len(person.sessions) < 2)[:_MOST_PEOPLE]
    measured = (evaluate(chosen, options, JudgingModel(name, "", family)) for family in (shipped, new))
    return ModelComparison.of(name, *(one.evaluation.methods[0] for one in measured))


def on_folder(
    folder: Path,
    shipped: ModelFamily,
    new: ModelFamily,
    headset_kind: HeadsetKind = HeadsetKind.GEL,
    channels: str | None = None,
) -> ModelComparison:
    """On every live channel, unless others are named. A study's own board comes first."""
    if (headset := headset_of_study(folder)) and headset.board:
        headset_kind = headset.board.headset_kind
    people, _ = load_people(folder, ReadOptions(channels=channels), preferred=())
    return on_people(folder.resolve().name, people, shipped, new, headset_kind)


def _as_person(name: str, template: Template) -> Person:
    """Someone with one session lends each half of it as one."""
    sessions = [session.trials for session in template.trusted.sessions]
    if len(sessions) == 1 and (half := len(sessions[0]) // 2) >= QUICK_ENROLMENT_TRIALS:
        sessions = [sessions[0][:half], sessions[0][half:]]
    return Person(
        name, tuple(ScreenedSession(str(n), own, {}) for n, own in enumerate(sessions)), (), template.channels
    )


def on_site(site: Site, proof: Proof, new: ModelFamily, headset_kind: HeadsetKind) -> list[ModelComparison]:
    """On the earliest users of its largest montage. Empty where they are too few."""
    with site.store.read() as transaction:
        access.administrator(transaction, proof)
        montage = max(transaction.templates.montages(), key=transaction.templates.count, default=None)
        templates = transaction.templates.earliest(montage) if montage else {}
    people = [_as_person(uid, template) for uid, template in templates.items()]
    with suppress(InputError):
        return [on_people("", people, site.shipped_family, new, headset_kind)] if len(people) > 1 else []
    return []


def of_candidate(site: Site, proof: Proof, path: Path, folders: Sequence[Path] = ()) -> list[ModelComparison]:
    """All that can be said of a model's file before it is installed. A broken one is refused."""
    shipped, headset_kind = site.shipped_family, site.station().headset_kind
    check_sense(new := checked_family(read_model(path), shipped))
    checked = (on_folder(folder, shipped, new, headset_kind) for folder in folders)
    return [*on_site(site, proof, new, headset_kind), *recorded_in(new), *checked]


def with_record(family: ModelFamily, comparisons: Sequence[ModelComparison]) -> ModelFamily:
    return ModelFamily({**family.arrays, _RECORD: np.array(json.dumps([asdict(one) for one in comparisons]))})


def recorded_in(family: ModelFamily) -> list[ModelComparison]:
    """What `train` measured, by the file's own word."""

    with suppress(KeyError, ValueError):
        return TypeAdapter(list[ModelComparison]).validate_json(str(family.arrays[_RECORD]))
    return []
