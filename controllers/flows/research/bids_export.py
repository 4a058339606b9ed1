"""A study as BIDS, through MNE-BIDS. Days are numbered, and no date or consent goes with it."""

import warnings
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from controllers.flows.research.study import Recorded, StudyFolder
from models.eeg.filters import power_spectrum
from models.errors import InputError, worded

#: GDF's codes. The others begin beyond those that any reader takes for a cue.
_CUE_CODES, _FIRST_OTHER_CODE = {"left": 769, "right": 770}, 2000
_MAINS_HZ = (50, 60)


def export_bids(study: StudyFolder, target: Path, line_frequency: int | None = None) -> int:
    """Returns the count of recordings. The folder appears whole or not at all."""
    if not (find_spec("mne_bids") and find_spec("pybv")):
        raise InputError(
            worded(
                "BIDS takes MNE-BIDS. Install it: pip install 'eegauth[research]'",
                "BIDS takes MNE-BIDS. Have eegauth installed with its extra “research”.",
            )
        )
    if not target.parent.is_dir() or (target.exists() and (target.is_file() or any(target.iterdir()))):
        raise InputError(
            "Export into a new or empty folder, inside one that exists. {folder} is not.", folder=target
        )
    if target.resolve().is_relative_to(study.folder.resolve()):
        raise InputError("Export to a place outside the study's own folder.")
    files = [
        (person.pseudonym, list(person.days).index(file.day) + 1, file)
        for person in study.people()
        for file in study.files(person.pseudonym)
    ]
    if not files:
        raise InputError("The study has no recordings yet.")
    line_frequency = line_frequency or _loudest_mains([file for _, _, file in files])
    with (
        TemporaryDirectory(dir=target.parent, prefix=".bids-") as drafts,
        warnings.catch_warnings(action="ignore"),
    ):
        draft, codes = Path(drafts, "set"), dict(_CUE_CODES)
        for pseudonym, day, file in files:
            _write(draft, pseudonym, day, file, line_frequency, codes)
        if target.exists():
            target.rmdir()
        draft.rename(target)
    study.note_export(target)
    return len(files)


def _read(file: Recorded) -> Any:
    import mne

    try:
        return mne.io.read_raw_fif(file.path, preload=True, verbose="error")
    except (ValueError, OSError) as error:
        raise InputError("{file} is damaged. Move it out of the study.", file=file.path) from error


def _loudest_mains(files: list[Recorded]) -> int:
    """By how far each stands above its neighbours in the spectrum."""
    votes = np.zeros(len(_MAINS_HZ))
    for file in files:
        raw = _read(file)
        hertz, power = power_spectrum(np.diff(raw.get_data() * 1e6), raw.info["sfreq"])
        for at, mains in enumerate(_MAINS_HZ):
            near = power[:, np.abs(hertz - mains) <= 2].sum(axis=0)
            votes[at] += np.log((near.max() + 1e-12) / (np.median(near) + 1e-12)) if near.size else 0
    return _MAINS_HZ[int(votes.argmax())]


def _write(root: Path, pseudonym: str, day: int, file: Recorded, mains: int, codes: dict[str, int]) -> None:
    import mne
    from mne_bids import BIDSPath, write_raw_bids

    raw = _read(file)
    raw.info["line_freq"] = mains
    # MNE 1.13 renamed it.
    positions = "colin27_1005" if "colin27_1005" in mne.channels.get_builtin_montages() else "standard_1005"
    raw.set_montage(positions, on_missing="ignore", verbose="error")
    for label in raw.annotations.description:
        codes.setdefault(str(label), _FIRST_OTHER_CODE + len(codes))
    events = {str(label): codes[label] for label in raw.annotations.description}
    place = BIDSPath(pseudonym, f"{day:02}", file.task.value, run=f"{file.run:02}", datatype="eeg", root=root)
    write_raw_bids(
        raw,
        place,
        event_id=events or None,
        format="BrainVision",
        allow_preload=True,
        overwrite=True,
        verbose="error",
    )
