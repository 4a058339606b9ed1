"""A real recording, worn on the emulator."""

from contextlib import contextmanager

from acquisition.boards import Headset
from acquisition.emulator import emulated_reader
from acquisition.files.reading import read_recording
from acquisition.sources import LiveSource
from acquisition.wearers import Playback


@contextmanager
def playing(path, speed=20):
    recording = read_recording(path)
    headset = Headset(montage=dict(enumerate(recording.channels)))
    with emulated_reader(Playback(recording), headset, speed) as reader:
        yield LiveSource(reader)
