"""A scorer as `train` writes it."""

import zipfile
from functools import lru_cache
from io import BytesIO

import numpy as np

from models.errors import InputError
from models.scoring.library import Library

#: It must travel to a database server in one packet.
MOST_MODEL_BYTES = 3 * 2**20
_MOST_UNPACKED = 2**26


def not_a_model() -> InputError:
    return InputError("That is not a whole model of this eegauth, of 3 MB at most. Train it again.")


@lru_cache(maxsize=2)
def library_in(file: bytes) -> Library:
    """Nothing is unpickled."""
    try:
        if sum(member.file_size for member in zipfile.ZipFile(BytesIO(file)).infolist()) > _MOST_UNPACKED:
            raise not_a_model()
        library = Library(dict(np.load(BytesIO(file), allow_pickle=False)))
        library.model()
        if not np.isfinite(library.arrays["without"]).all():
            raise not_a_model()
    except (
        zipfile.BadZipFile,
        ValueError,
        LookupError,
        TypeError,
        OSError,
        EOFError,
        StopIteration,
        RuntimeError,
    ):
        raise not_a_model() from None
    return library
