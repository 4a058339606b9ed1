"""Account pictures: any common image in, a small square PNG without metadata out."""

import warnings
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps

from models.errors import InputError

MOST_BYTES = 50 * 1024**2
MOST_PIXELS = 120_000_000
_SIDE = 192
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF")


def load_picture(path: Path) -> bytes:
    too_large = InputError(
        "{file} is too large. A picture has at most 50 MiB and 120 megapixels.", file=path.name
    )
    try:
        if path.stat().st_size > MOST_BYTES:
            raise too_large
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            if image.width * image.height > MOST_PIXELS:
                raise too_large
            image.draft("RGB", (2 * _SIDE, 2 * _SIDE))
            square = ImageOps.fit(ImageOps.exif_transpose(image).convert("RGBA"), (_SIDE, _SIDE))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(
            "{file} cannot be read as a picture. Use a PNG or JPEG file.", file=path.name
        ) from None
    square.info.clear()
    buffer = BytesIO()
    square.save(buffer, "PNG")
    return buffer.getvalue()
