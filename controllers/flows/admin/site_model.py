"""Having a site judge imagery by a model that it trained, and going back.

A template holds features and nothing of a model's, so none needs a new enrolment.
"""

from pathlib import Path

import numpy as np

from acquisition.wearers import WEARER_RATE, SimulatedPerson
from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from models.eeg.features import extract
from models.eeg.montage import DEFAULT_MONTAGE
from models.eeg.signal import Recording
from models.errors import InputError, translatable
from models.scoring.boundaries import boundary_for
from models.scoring.comparer import Comparer
from models.scoring.family import ModelFamily
from models.scoring.levels import Level
from models.scoring.model import USUAL_TRIALS
from models.scoring.model_file import MOST_MODEL_BYTES, family_in, not_a_model
from models.scoring.template import Session, Template

SHIPPED = "shipped"
NAMED_BY = 12
_SIMULATED_PEOPLE, _SIMULATED_SECONDS = 6, 41
#: In deviations, between simulated owners and strangers.
_LEAST_GAP = 0.5
CAUTION = translatable(
    "Everyone's imagery is then judged by it, and so is the guard. The error rates that eegauth shows were "
    "measured for the shipped model, and a model of few people can let strangers in. Measure it first."
)


def read_model(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            model = file.read(MOST_MODEL_BYTES + 1)
    except OSError:
        raise InputError("There is no such file. Check the path.").about(path) from None
    if len(model) > MOST_MODEL_BYTES:
        raise not_a_model()
    return model


def checked_family(model: bytes, shipped: ModelFamily) -> ModelFamily:
    family = family_in(model)
    if not np.array_equal(family.arrays["shapes"], shipped.arrays["shapes"]):
        raise not_a_model()
    return family


def check_sense(family: ModelFamily) -> None:
    """Simulated people differ far more than real ones. Telling them apart proves no accuracy, but a model
    that cannot is broken.
    """
    templates, probes = [], []
    for number in range(_SIMULATED_PEOPLE):
        signals = (
            SimulatedPerson(number, noise_seed=day).read(_SIMULATED_SECONDS * WEARER_RATE) for day in (0, 1)
        )
        enrolled, tried = (
            tuple(map(extract, Recording("", signal, WEARER_RATE, DEFAULT_MONTAGE).windows()))
            for signal in signals
        )
        templates.append(Template(DEFAULT_MONTAGE, (Session("", enrolled),)))
        probes.append(tried[:USUAL_TRIALS])
    with np.errstate(all="ignore"):
        scores = np.array([Comparer(family.model()).score_probes(one, tuple(probes)) for one in templates])
    own = np.eye(len(scores), dtype=bool)
    owners, strangers = np.median(scores[own]), np.median(scores[~own])
    if strangers >= boundary_for(Level.INTERMEDIATE.target_far):
        raise InputError(
            "That model accepts almost everyone, so it was not installed. Train it on more people."
        )
    if not (owners >= boundary_for(Level.REDUCED.target_far) and owners > strangers + _LEAST_GAP):
        raise InputError(
            "That model cannot tell owners from strangers, so it was not installed. Train it on more people."
        )


def _name(digests: list[str]) -> str:
    return digests[-1][:NAMED_BY] if digests else SHIPPED


def in_use(site: Site) -> str:
    """The start of the file's SHA-256, or SHIPPED."""
    with site.store.read() as transaction:
        return _name(transaction.site.models)


def install(site: Site, proof: Proof, path: Path) -> str:
    model = read_model(path)
    check_sense(checked_family(model, site.shipped_family))
    with site.store.write() as transaction:
        access.administrator(transaction, proof)
        earlier = transaction.site.models
        digest = transaction.models.add(model)
        transaction.site.update(models=[*(each for each in earlier if each != digest), digest])
        transaction.audit.append(proof.actor, "model", detail=f"{_name(earlier)} → {_name([digest])}")
    return _name([digest])


def go_back(site: Site, proof: Proof) -> str:
    """To the one before, and in the end to the shipped one. Returns its name."""
    with site.store.write() as transaction:
        access.administrator(transaction, proof)
        models = transaction.site.models
        if not models:
            raise InputError("This site uses the shipped model already.")
        transaction.models.remove(models[-1])
        transaction.site.update(models=models[:-1])
        transaction.audit.append(proof.actor, "model", detail=f"{_name(models)} → {_name(models[:-1])}")
    return _name(models[:-1])
