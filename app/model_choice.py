"""The model that `--model`, or the library's `model`, names."""

from hashlib import sha256
from pathlib import Path

from app.provenance import SITE, JudgingModel, installed_model, shipped_model, site_model_warnings
from app.shipped import shipped_library
from app.workstation import LocalWorkstation
from controllers.flows.admin.site_model import SHIPPED, checked_library, read_model
from models.errors import InputError


def judging_model(choice: Path | str | None = None) -> JudgingModel:
    """The shipped one, a file from `train`, or SITE for whichever this workstation's logins use."""
    if str(choice) == SITE and (installed := installed_model(LocalWorkstation().site)):
        if installed[1] is None:
            raise InputError("This site's own model is damaged. Go back: eegauth admin model back")
        return JudgingModel(SITE, installed[0], checked_library(installed[1], shipped_library()))
    if choice is None or str(choice) in (SITE, SHIPPED):
        return shipped_model()
    file = read_model(path := Path(choice))
    return JudgingModel(path.name, sha256(file).hexdigest(), checked_library(file, shipped_library()))


def model_warnings(model: JudgingModel, cure: str = "") -> list[str]:
    return site_model_warnings(LocalWorkstation().site, model, cure)
