"""A scorer as `train` writes it."""

import zipfile
from functools import lru_cache
from io import BytesIO

import numpy as np

from models.errors import InputError
from models.scoring.family import ModelFamily

#: It must travel to a database server in one packet.
MOST_MODEL_BYTES = 3 * 2**20
_MOST_UNPACKED, _MOST_LENGTH_SLOPE = 2**26, 10


def not_a_model() -> InputError:
    return InputError(
        "That file is damaged, over 3 MB, or no model of this eegauth. Copy it again, or train it again."
    )


@lru_cache(maxsize=2)
def family_in(file: bytes) -> ModelFamily:
    """Nothing is unpickled."""
    try:
        if sum(member.file_size for member in zipfile.ZipFile(BytesIO(file)).infolist()) > _MOST_UNPACKED:
            raise not_a_model()
        family = ModelFamily(dict(np.load(BytesIO(file), allow_pickle=False)))
        models = [name for name in family.arrays if name.startswith("without")]
        size = family.arrays["without"].shape
        whole = all(
            np.isfinite(family.arrays[name]).all() and family.arrays[name].shape == size for name in models
        )
        slopes = family.model().length_slope, family.model().probe_slope
        if not (whole and all(0 <= slope < _MOST_LENGTH_SLOPE for slope in slopes)):
            raise not_a_model()
    except Exception:  # A damaged archive fails in every way that zip, zlib and NumPy have.
        raise not_a_model() from None
    return family
