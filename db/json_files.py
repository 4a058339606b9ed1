"""Small JSON files that people may edit or mix up: the settings, the key and a study's roster."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from models.errors import InputError, Message

if TYPE_CHECKING:
    from pydantic import BaseModel

Shape = TypeVar("Shape", bound="BaseModel")


def read_json(path: Path, most_bytes: int = 1_000_000) -> Any:
    with path.open("rb") as file:
        text = file.read(most_bytes + 1) if path.stat().st_size <= most_bytes else None
    if text is None or len(text) > most_bytes:
        raise InputError(
            "It is larger than {megabytes} MB, which is the limit.", megabytes=most_bytes // 10**6
        )
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            "Line {line} is not valid JSON, or the one before it ends wrongly.", line=error.lineno
        ) from None
    except RecursionError:
        raise InputError("Its brackets are nested too deeply.") from None


def validated(shape: type[Shape], stored: object) -> Shape:
    """The error names the first key that is wrong."""
    from pydantic import ValidationError

    try:
        return shape.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"])) or "format"
        problem = (
            Message("Write the date as YYYY-MM-DD.")
            if first["type"].startswith("date")
            else f"{first['msg']}."
        )
        raise InputError("Its key “{key}” is wrong: {problem}", key=key, problem=problem) from None
