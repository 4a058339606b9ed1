"""A study as BIDS, through MNE-BIDS. It gives the days between sessions, but no date or consent."""

import json
import sys
import warnings
from collections.abc import Mapping
from datetime import date
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.boards import OPENBCI, Link
from controllers.flows.research.study import EXPORTED_HEADSET, Recorded, StudyFolder
from db.file_rules import check_name
from db.private_files import make_tree_private
from models.accounts.study import Task, to_be_shared
from models.eeg.filters import power_spectrum
from models.eeg.quality import assess_recording
from models.eeg.signal import Recording
from models.errors import InputError, Message, worded

#: GDF's codes. The others begin beyond those that any reader takes for a cue.
_CUE_CODES, _FIRST_OTHER_CODE = {"left": 769, "right": 770}, 2000
_MAINS_HZ = (50, 60)
#: As docs/hardware.md has it wired.
CYTON_REFERENCE = "One earlobe (SRB2)"
_TASKS = {
    Task.IMAGERY: "Trials of 1 s of fixation and 3 s of an arrow. The person imagines squeezing that hand.",
    Task.PAD: "The person attends to one key of a flashing pad. The events name that key, and each flash.",
    Task.SITTING: "The person sits before a fixation cross, with no task.",
}


def export_bids(study: StudyFolder, target: Path, line_frequency: int | None = None) -> int:
    """Returns the count of recordings. The folder appears whole or not at all."""
    if not (find_spec("mne_bids") and find_spec("pybv")):
        raise InputError(
            worded(
                "BIDS takes MNE-BIDS. Install it: {python} -m pip install mne-bids pybv",
                "BIDS takes MNE-BIDS. Have eegauth installed with its extra “research”.",
            ),
            python=sys.executable,
        )
    check_name(target)
    if not target.parent.is_dir() or (target.exists() and (target.is_file() or any(target.iterdir()))):
        raise InputError(
            "Export into a new or empty folder, inside one that exists. {folder} is not.", folder=target
        )
    if target.resolve().is_relative_to(study.folder.resolve()):
        raise InputError("Export to a place outside the study's own folder.")
    with study.drafting(target.parent) as drafts, warnings.catch_warnings(action="ignore"):
        people = {one.pseudonym: list(study.files(one.pseudonym)) for one in to_be_shared(study.people())}
        if not (everything := [file for files in people.values() for file in files]):
            raise InputError(
                worded(
                    "Nobody who agreed to sharing has a recording yet. Note a yes with: eegauth study "
                    "sharing NAME on",
                    "Nobody who agreed to sharing has a recording yet. Note each yes beside that person's "
                    "consent.",
                )
            )
        draft, codes = drafts / "set", dict(_CUE_CODES)
        mains, facts = line_frequency or _loudest_mains(everything), _recording_facts(study)
        for pseudonym, files in people.items():
            days = sorted({file.day for file in files})
            for file in files:
                _write(draft, pseudonym, days.index(file.day) + 1, file, mains, codes, facts)
            if days:
                _write_sessions(draft / f"sub-{pseudonym}", days)
        _describe(draft, study, target.resolve().name)
        make_tree_private(draft)
        study.note_export(target)
        if target.exists():
            target.rmdir()
        draft.rename(target)
    return len(everything)


def left_out_of_export(study: StudyFolder) -> Message | None:
    """What its runner must know of the consent to sharing."""
    people = study.people()
    names = ", ".join(person.pseudonym for person in people if not person.sharing)
    return Message("Left out, with no consent to sharing: {names}.", names=names) if names else None


def _write_json(path: Path, value: Mapping[str, object]) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(value, indent=4, ensure_ascii=False) + "\n", encoding="utf-8")


def _recording_facts(study: StudyFolder) -> dict[str, str]:
    """MNE-BIDS would take the maker from the file's format."""
    board = study.headset.board
    return {
        "Manufacturer": "OpenBCI" if board in OPENBCI else "n/a",
        "ManufacturersModelName": board.label
        if board and board.link in (Link.SERIAL, Link.BLUETOOTH)
        else "n/a",
        "EEGReference": study.description.reference
        or (CYTON_REFERENCE if board and board.is_cyton else "n/a"),
    }


def _describe(root: Path, study: StudyFolder, name: str) -> None:
    about, path = study.description, root / "dataset_description.json"
    description = json.loads(path.read_bytes()) | {"Name": about.name or name, "Authors": about.authors}
    description["GeneratedBy"] = [
        {"Name": "eegauth", "Version": version("eegauth")},
        *description.get("GeneratedBy", ()),
    ]
    _write_json(path, {key: value for key, value in description.items() if value})
    _write_json(root / EXPORTED_HEADSET, study.headset._asdict())
    column = {"Description": "Days since this person's first session.", "Units": "d"}
    _write_json(root / "sessions.json", {"days_since_first": column})


def _write_sessions(person: Path, days: list[date]) -> None:
    rows = (f"ses-{number:02}\t{(day - days[0]).days}\n" for number, day in enumerate(days, 1))
    (person / f"{person.name}_sessions.tsv").write_text(
        "session_id\tdays_since_first\n" + "".join(rows), newline="\n"
    )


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


def _write(
    root: Path,
    pseudonym: str,
    day: int,
    file: Recorded,
    mains: int,
    codes: dict[str, int],
    facts: dict[str, str],
) -> None:
    import mne
    from mne_bids import BIDSPath, write_raw_bids

    raw = _read(file)
    raw.info["line_freq"] = mains
    signal = Recording("", raw.get_data() * 1e6, raw.info["sfreq"], tuple(raw.ch_names))
    qualities = zip(raw.ch_names, assess_recording(signal), strict=True)
    raw.info["bads"] = [name for name, quality in qualities if quality.state.is_dead]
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
    sidecar = place.copy().update(suffix="eeg", extension=".json").fpath
    _write_json(sidecar, json.loads(sidecar.read_bytes()) | facts | {"TaskDescription": _TASKS[file.task]})
