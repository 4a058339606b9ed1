"""One reader for every recording format, told apart by content."""

from acquisition.files.options import ReadOptions, Unit
from acquisition.files.reading import read_recording

__all__ = ["ReadOptions", "Unit", "read_recording"]
