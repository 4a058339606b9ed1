"""Which program and which model a figure comes from."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from controllers.flows.admin.site_model import NAMED_BY, SHIPPED, checked_family, read_model
from controllers.flows.common.shipped import shipped_family, shipped_model_file
from controllers.flows.common.site import Site
from models.errors import EegAuthError, InputError
from models.scoring.family import ModelFamily

SITE = "site"


@dataclass(frozen=True)
class JudgingModel:
    name: str
    sha256: str
    family: ModelFamily

    def __str__(self) -> str:
        which = {SHIPPED: "the shipped model", SITE: "this site's model"}.get(
            self.name, f"the model {self.name}"
        )
        return f"eegauth {version('eegauth')}, with {which} (SHA-256 {self.sha256[:NAMED_BY]})."


def shipped_model() -> JudgingModel:
    return JudgingModel(SHIPPED, sha256(shipped_model_file()).hexdigest(), shipped_family())


def _installed_model(open_site: Callable[[], Site]) -> tuple[str, bytes | None] | None:
    """Its digest and its file. Looking makes no store."""
    with closing(store := open_site().store):
        if not store.wanted_key():
            return None
        with store.open().read():
            return store.model


def model_warnings(open_site: Callable[[], Site], model: JudgingModel, cure: str = "") -> list[str]:
    with suppress(EegAuthError):
        if (installed := _installed_model(open_site)) and installed[0] != model.sha256:
            own = installed[0][:NAMED_BY]
            return [f"Warning: these figures are not of this site's own model, {own}. {cure}".strip()]
    return []


def judging_model(open_site: Callable[[], Site], choice: Path | str | None) -> JudgingModel:
    """The shipped one, a file from `train`, or SITE for whichever this workstation's logins use."""
    if str(choice) == SITE and (installed := _installed_model(open_site)):
        if installed[1] is None:
            raise InputError("This site's own model is damaged. Go back: eegauth admin model back")
        return JudgingModel(SITE, installed[0], checked_family(installed[1], shipped_family()))
    if choice is None or str(choice) in (SITE, SHIPPED):
        return shipped_model()
    file = read_model(path := Path(choice))
    return JudgingModel(path.name, sha256(file).hexdigest(), checked_family(file, shipped_family()))
