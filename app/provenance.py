"""Which program and which model a figure comes from."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version

from app.shipped import shipped_library, shipped_model_file
from controllers.flows.admin.site_model import NAMED_BY, SHIPPED
from controllers.flows.common.site import Site
from models.errors import EegAuthError
from models.scoring.boundaries import USERS_FOR_TRUST, HeadsetKind, margin_for
from models.scoring.family import ModelFamily

SITE = "site"


@dataclass(frozen=True)
class JudgingModel:
    name: str
    sha256: str
    library: ModelFamily

    def __str__(self) -> str:
        which = {SHIPPED: "the shipped model", SITE: "this site's model"}.get(
            self.name, f"the model {self.name}"
        )
        return f"eegauth {version('eegauth')}, with {which} (SHA-256 {self.sha256[:NAMED_BY]})."


def shipped_model() -> JudgingModel:
    return JudgingModel(SHIPPED, sha256(shipped_model_file()).hexdigest(), shipped_library())


def installed_model(open_site: Callable[[], Site]) -> tuple[str, bytes | None] | None:
    """Its digest and its file. Looking makes no store."""
    with closing(store := open_site().store):
        if not store.wanted_key():
            return None
        with store.open().read():
            return store.model


def site_model_warnings(open_site: Callable[[], Site], model: JudgingModel, cure: str = "") -> list[str]:
    with suppress(EegAuthError):
        if (installed := installed_model(open_site)) and installed[0] != model.sha256:
            own = installed[0][:NAMED_BY]
            return [f"Warning: these figures are not of this site's own model, {own}. {cure}".strip()]
    return []


def margin_in_words(gear: HeadsetKind) -> str:
    text = f"The headset counts as {gear.name.lower()}, so its margin is {margin_for(gear, 1):g} deviations"
    later = f", and {margin_for(gear, USERS_FOR_TRUST):g} from {USERS_FOR_TRUST} users on"
    return f"{text}{later * (gear is HeadsetKind.UNMEASURED)}."
