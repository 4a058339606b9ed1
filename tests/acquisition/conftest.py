import pytest

from acquisition.files import ReadOptions, read_recording


@pytest.fixture
def read(tmp_path):
    """Reads a file that holds this text, or these bytes."""

    def read(content, **options):
        (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / "table", ReadOptions(**options))

    return read
