"""Decode the imagery in a folder of recordings."""

from dataclasses import replace
from pathlib import Path

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from controllers.flows.research.evaluation import Progress
from controllers.flows.research.parallel import spread
from models.eeg.quality import find_fault
from models.errors import InputError
from models.research.decoding_accuracy import Decoded, Settings, decode_person


def decode_folder(
    folder: Path, options: ReadOptions, settings: Settings, progress: Progress
) -> tuple[dict[str, Decoded], list[str]]:
    """Each person's result, and notes on what was left out."""
    data_set = DataSet(folder, replace(options, all_classes=True), preferred=())
    channels = data_set.common_channels()

    def decode(name: str) -> tuple[Decoded | None, int]:
        cued = [
            [t for t in data_set.read(path, channels).trials() if t.label] for path in data_set.files[name]
        ]
        usable = [[trial for trial in session if find_fault(trial) is None] for session in cued]
        return decode_person([session for session in usable if session], settings), sum(map(len, cued)) - sum(
            map(len, usable)
        )

    results, notes = {}, [f"Channels: {', '.join(channels)}."]
    for done, (name, (result, spoiled)) in enumerate(
        zip(data_set.files, spread(decode, list(data_set.files)), strict=True), 1
    ):
        notes += [f"{name}: {spoiled} spoiled trials are left out."] * bool(spoiled)
        if result:
            results[name] = result
        else:
            notes.append(f"{name} is left out: training takes two classes with five usable trials each.")
        progress("Decoding", done / len(data_set.files))
    if not results:
        raise InputError(
            "Nobody has two classes with five usable trials each. Check the cues with `eegauth inspect`, "
            "and map other labels with --cues."
        )
    return results, notes
