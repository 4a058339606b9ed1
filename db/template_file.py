"""A template of the library as a file: a NumPy archive, which holds no code."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from db.packing import pack_features, unpack_features
from db.private_files import writing_chosen
from models.eeg.features import RECIPE_VERSION
from models.eeg.replay import FINGERPRINT_BYTES
from models.errors import InputError
from models.scoring.template import Session, Template

TEMPLATE_FORMAT = 1
_MOST_UNPACKED = 200_000_000
_SESSION = "session-"


class SavedTemplate(NamedTuple):
    template: Template
    #: Of the enrolled signal, so that it is still refused as a replay.
    fingerprints: bytes
    board: str


def save_template(path: Path, saved: SavedTemplate) -> None:
    sessions = (pack_features(session.trials) for session in saved.template.sessions)
    arrays = {f"{_SESSION}{n:04}": np.frombuffer(packed, np.uint8) for n, packed in enumerate(sessions)}
    facts = {
        "format": TEMPLATE_FORMAT,
        "recipe": RECIPE_VERSION,
        "channels": saved.template.channels,
        "board": saved.board,
    }
    arrays |= {name: np.array(value) for name, value in facts.items()}
    with writing_chosen(path, failure=InputError) as file:
        np.savez(file, allow_pickle=False, fingerprints=np.frombuffer(saved.fingerprints, np.uint8), **arrays)


def load_template(path: Path) -> SavedTemplate:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise ValueError("over 200 MB")
        with np.load(path, allow_pickle=False) as arrays:
            if arrays["format"] > TEMPLATE_FORMAT or arrays["recipe"] > RECIPE_VERSION:
                raise InputError("{path} comes from a newer eegauth. Upgrade eegauth.", path=path)
            names = sorted(name for name in arrays if name.startswith(_SESSION))
            sessions = tuple(Session(name, unpack_features(arrays[name].tobytes())) for name in names)
            template = Template(tuple(arrays["channels"].tolist()), sessions)
            if len(template.trials[0].spectrum) != len(template.channels):
                raise ValueError("its channels do not fit its sessions")
            fingerprints = arrays["fingerprints"].reshape(-1, FINGERPRINT_BYTES).tobytes()
            return SavedTemplate(template, fingerprints, str(arrays["board"]))
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in every way that zip and NumPy have.
        raise InputError(
            "{path} is no template that can be read ({cause}). Check the path, or enrol again.",
            path=path,
            cause=getattr(error, "strerror", None) or error,
        ) from None
