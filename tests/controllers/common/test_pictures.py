from io import BytesIO

import pytest
from PIL import Image

from controllers.flows.common.pictures import load_picture
from models.errors import InputError


def test_a_photograph_becomes_a_small_square_without_its_metadata(tmp_path):
    exif = Image.Exif()
    exif[0x010E] = "taken at home"
    Image.new("RGB", (4000, 3000), "red").save(tmp_path / "photo.jpg", exif=exif)
    picture = load_picture(tmp_path / "photo.jpg")
    assert Image.open(BytesIO(picture)).size == (192, 192)
    assert b"at home" not in picture


def test_foreign_and_oversized_pictures_are_refused(tmp_path):
    (tmp_path / "text.png").write_text("hello")
    Image.new("1", (12_000, 12_000)).save(tmp_path / "vast.png")
    for name, cause in (
        ("text.png", "cannot be read"),
        ("absent.png", "cannot be read"),
        ("vast.png", "too large"),
    ):
        with pytest.raises(InputError, match=cause):
            load_picture(tmp_path / name)
