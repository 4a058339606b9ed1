"""Small JSON files that people may edit: the settings and a study's roster."""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from models.errors import InputError

Shape = TypeVar("Shape", bound=BaseModel)


def read_json(path: Path) -> object:
    try:
        return json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise InputError(
            "Line {line} is not valid JSON, or the one before it ends wrongly.", line=error.lineno
        ) from None


def validated(shape: type[Shape], stored: object) -> Shape:
    """The error names the first key that is wrong."""
    try:
        return shape.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"])) or "format"
        raise InputError("Its key “{key}” is wrong: {problem}", key=key, problem=f"{first['msg']}.") from None
