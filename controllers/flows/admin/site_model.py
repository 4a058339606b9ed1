"""Having a site judge imagery by a model that it trained, and going back.

A template holds features and nothing of a model's, so none needs a new enrolment.
"""

from pathlib import Path

import numpy as np

from controllers.flows.common import access
from controllers.flows.common.access import Proof
from controllers.flows.common.site import Site
from models.errors import InputError, Message, translatable
from models.scoring.model_file import MOST_MODEL_BYTES, library_in, not_a_model

SHIPPED = "shipped"
_NAMED_BY = 12
CAUTION = translatable(
    "Everyone's imagery is then judged by it, and so is the guard. The error rates that eegauth shows were "
    "measured for the shipped model, and a model of few people can let strangers in. Measure it first."
)


def read_model(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            model = file.read(MOST_MODEL_BYTES + 1)
    except OSError:
        raise InputError(
            "{file}: {problem}", file=path, problem=Message("There is no such file. Check the path.")
        ) from None
    if len(model) > MOST_MODEL_BYTES:
        raise not_a_model()
    return model


def _name(digests: list[str]) -> str:
    return digests[-1][:_NAMED_BY] if digests else SHIPPED


def in_use(site: Site) -> str:
    """The start of the file's SHA-256, or SHIPPED."""
    with site.store.read() as transaction:
        return _name(transaction.site.models)


def install(site: Site, proof: Proof, path: Path) -> str:
    model = read_model(path)
    library = library_in(model)
    if site.shipped.library and not np.array_equal(
        library.arrays["shapes"], site.shipped.library.arrays["shapes"]
    ):
        raise not_a_model()
    with site.store.write() as transaction:
        actor, earlier = access.administrator(transaction, proof), transaction.site.models
        digest = transaction.models.add(model)
        transaction.site.update(models=[*(each for each in earlier if each != digest), digest])
        transaction.audit.append(actor.name, "model", detail=f"{_name(earlier)} → {_name([digest])}")
    return _name([digest])


def go_back(site: Site, proof: Proof) -> str:
    """To the one before, and in the end to the shipped one. Returns its name."""
    with site.store.write() as transaction:
        actor, models = access.administrator(transaction, proof), transaction.site.models
        if not models:
            raise InputError("This site uses the shipped model already.")
        transaction.models.remove(models[-1])
        transaction.site.update(models=models[:-1])
        transaction.audit.append(actor.name, "model", detail=f"{_name(models)} → {_name(models[:-1])}")
    return _name(models[:-1])
