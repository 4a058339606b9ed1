"""The field's public data, through MOABB. A set is copied into a folder, and read like any other."""

import hashlib
import re
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from inspect import signature
from pathlib import Path
from typing import Any

from models.eeg.montage import electrode_name, locate
from models.errors import InputError

PREFIX = "moabb:"
#: The sets whose people the shipped model learned from, and its own names for them.
TRAINED_AS = {"BNCI2014_004": "graz2b", "PhysionetMI": "physionet"}
#: MOABB files these under imagery, but their people really moved.
_REAL_MOVEMENT = ("GuttmannFlury2025_ME",)
#: The people of each set whose channels MOABB only numbers.
_UNNAMED = {"Zhou2020": range(1, 13)}


@dataclass(frozen=True)
class Listed:
    name: str
    people: int
    sessions: int
    model_has_met_them: bool
    #: What to know before choosing it.
    remark: str = ""


@contextmanager
def _moabb() -> Iterator[Any]:
    """Its data sets. What it prints stays out of our JSON."""
    with redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"):
        try:
            import moabb.datasets
        except ImportError as error:
            raise InputError(
                "Public data takes MOABB. Install it: {python} -m pip install moabb", python=sys.executable
            ) from error
        import mne

        with mne.use_log_level("error"):
            yield moabb.datasets


def fitting_sets() -> list[Listed]:
    """Those of left and right imagery in several sessions."""
    with _moabb() as sets:
        found = sets.utils.dataset_search("imagery", True, ["left_hand", "right_hand"], has_all_events=True)
    named = ((type(each).__name__, each) for each in found)
    return [
        Listed(name, len(each.subject_list), each.n_sessions, name in TRAINED_AS, _remark(type(each)))
        for name, each in named
        if name not in _REAL_MOVEMENT
    ]


def _has_terms(kind: type) -> bool:
    return "accept" in signature(kind).parameters


def _remark(kind: type) -> str:
    if unnamed := _UNNAMED.get(kind.__name__):
        return f"People {unnamed[0]}-{unnamed[-1]} have no electrode names, and are left out unless chosen."
    if kind.__name__ in _REAL_MOVEMENT:
        return "Its people really moved, so it is no imagery."
    return "Its terms must be accepted, with --accept-terms." if _has_terms(kind) else ""


def _numbers(text: str) -> list[int]:
    spans = [re.fullmatch(r"\s*(\d{1,5})(?:-(\d{1,5}))?\s*", part) for part in text.split(",")]
    numbers = sorted({n for span in spans if span for n in range(int(span[1]), int(span[2] or span[1]) + 1)})
    if not (all(spans) and numbers):
        raise InputError("--people “{text}” is not understood. Write it as in 1-10,15.", text=text)
    return numbers


class PublicSet:
    def __init__(self, name: str, people: str = "", channels: str = "", accept_terms: bool = False) -> None:
        """Nothing is downloaded until `copy_into`."""
        with _moabb() as sets:
            # Not by attribute alone: a module may have its class's name, in another case.
            offered = (*sets.utils.dataset_list, *vars(sets).values(), sets.fake.FakeDataset)
            classes = (each for each in offered if isinstance(each, type))
            kinds = {
                each.__name__.lower(): each for each in classes if issubclass(each, sets.base.BaseDataset)
            }
            if (kind := kinds.get(name.lower().replace("-", "_"))) is None:
                raise InputError(
                    "MOABB has no data set named “{name}”. `eegauth datasets` lists those that fit.",
                    name=name,
                )
            if _has_terms(kind) and not accept_terms:
                raise InputError(
                    "{name} has terms of use. Read them on its page at moabb.neurotechx.com, and add "
                    "--accept-terms.",
                    name=kind.__name__,
                )
            try:
                self._set = kind(accept=True) if _has_terms(kind) else kind()
            except Exception as error:  # Some want arguments.
                raise InputError("MOABB cannot open {name}: {cause}", name=name, cause=error) from error
        self.name: str = kind.__name__
        self.remark, unnamed = "" if _has_terms(kind) else _remark(kind), _UNNAMED.get(self.name, range(0))
        named = [number for number in self._set.subject_list if number not in unnamed]
        self.people: list[int] = _numbers(people) if people else named
        if len({number in unnamed for number in self.people}) > 1:
            raise InputError(
                "People {first}-{last} of {name} have no electrode names, so they share no channel with the "
                "rest. Choose from one of the two groups.",
                first=unnamed[0],
                last=unnamed[-1],
                name=self.name,
            )
        if absent := set(self.people) - set(self._set.subject_list):
            raise InputError(
                "{name} has no person {number}. Its people run from {first} to {last}.",
                name=self.name,
                number=min(absent),
                first=min(self._set.subject_list),
                last=max(self._set.subject_list),
            )
        self._channels = [electrode_name(part) for part in channels.split(",") if part.strip()]

    @property
    def downloads(self) -> Path:
        import mne

        return Path(mne.get_config("MNE_DATA") or Path.home() / "mne_data")

    def folder_in(self, cache: Path) -> Path:
        choice = hashlib.sha256(repr((self.people, self._channels)).encode()).hexdigest()[:8]
        return cache / choice / self.name

    def copy_into(self, folder: Path, progress: Callable[[str, float], None]) -> None:
        """One person at a time. Whoever is there already is not fetched again."""
        for done, number in enumerate(self.people):
            progress(f"Fetching {self.name}", done / len(self.people))
            if not (own := folder / f"sub-{number:03}").exists():
                shutil.rmtree(draft := folder / ".draft", ignore_errors=True)
                draft.mkdir(parents=True)
                self._save(number, draft)
                draft.rename(own)
        progress(f"Fetching {self.name}", 1)

    def _save(self, number: int, folder: Path) -> None:
        with _moabb():
            try:
                sessions = self._set.get_data([number])[number]
            except Exception as error:  # Each set has a loader and a server of its own.
                raise InputError(
                    "MOABB could not fetch person {number} of {name} ({cause}). Check the network and the "
                    "free space, and run this again: it goes on where it stopped.",
                    number=number,
                    name=self.name,
                    cause=" ".join(str(error).split())[:160] or type(error).__name__,
                ) from error
            for order, runs in enumerate(sessions.values(), 1):
                self._joined(list(runs.values())).save(folder / f"ses-{order:02}_raw.fif")

    def _joined(self, runs: Sequence[Any]) -> Any:
        """MOABB's annotations span the imagery, whereas a stimulus channel may mark the trial's start."""
        import mne

        for run in runs:
            run.pick("eeg").load_data()
            if self._channels:
                run.pick(locate(self._channels, list(map(electrode_name, run.ch_names))))
        return mne.concatenate_raws(runs, on_mismatch="ignore")
