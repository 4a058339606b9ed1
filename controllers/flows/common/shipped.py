"""The models and tables that ship inside the package."""

import json
from functools import cache
from importlib.resources import files
from io import BytesIO

import numpy as np

from models.scoring.covariances import Covariances
from models.scoring.family import ModelFamily
from models.scoring.pad_background import PadBackground


def shipped_text(name: str) -> str:
    return files("app").joinpath("data", name).read_text(encoding="utf-8")


def shipped_model_file() -> bytes:
    return files("app").joinpath("data", "scorer.npz").read_bytes()


@cache
def shipped_family() -> ModelFamily:
    return ModelFamily(dict(np.load(BytesIO(shipped_model_file()), allow_pickle=False)))


@cache
def shipped_pad_background() -> PadBackground:
    return PadBackground.from_json(json.loads(shipped_text("pad_background.json")))


@cache
def shipped_covariances() -> Covariances:
    return Covariances.from_json(json.loads(shipped_text("covariances.json")))
