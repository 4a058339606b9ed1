"""Decode the imagery in a folder of recordings."""

from dataclasses import replace
from pathlib import Path

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from controllers.flows.research.parallel import Progress, map_with_progress
from models.eeg.quality import find_fault
from models.eeg.signal import Gesture
from models.errors import InputError
from models.imagery.decoding.banks import Bank
from models.research.decoding_accuracy import Decoded, Settings, decode_person

_GESTURE_CLASSES = ("rest", *Gesture, *(f"class{number}" for number in range(1, 17)))


def decode_folder(
    folder: Path, options: ReadOptions, settings: Settings, progress: Progress
) -> tuple[dict[str, Decoded], list[str]]:
    """Each person's result, and notes on what was left out."""
    if settings.bank is Bank.GESTURES and not options.cues:
        options = replace(options, cues=",".join(f"{name}={name}" for name in _GESTURE_CLASSES))
    data_set = DataSet(folder, replace(options, all_classes=True), preferred=())
    channels = data_set.common_channels()

    def decode(name: str) -> tuple[Decoded | None, list[str]]:
        # The quality gate is there to throw gestures away, so they pass it by.
        gestures = settings.bank is Bank.GESTURES
        cued = [
            [t for t in (recording.whole_trials() if gestures else recording.trials()) if t.label]
            for _, recording in data_set.readable(name, channels)
        ]
        usable = [[trial for trial in session if gestures or find_fault(trial) is None] for session in cued]
        spoiled = sum(map(len, cued)) - sum(map(len, usable))
        notes = data_set.skip_notes(name) + (
            [f"{name}: {spoiled} spoiled trials are left out."] if spoiled else []
        )
        return decode_person([session for session in usable if session], settings), notes

    results, notes = {}, [f"Channels: {', '.join(channels)}.", *data_set.notes]
    decoded = map_with_progress(decode, list(data_set.files), "Decoding", progress)
    for name, (result, own_notes) in zip(data_set.files, decoded, strict=True):
        notes += own_notes
        if result:
            results[name] = result
        else:
            notes.append(f"{name} is left out: training takes two classes with five usable trials each.")
    if not results:
        raise InputError(
            "Nobody has two classes with five usable trials each. Check the cues with `eegauth inspect`, "
            "and map other labels with --cues."
        )
    return results, notes
