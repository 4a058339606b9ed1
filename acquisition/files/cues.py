"""Cues from whatever a file calls them: left and right, or the targets of another lab's P300 recording."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Self
from unicodedata import normalize

import numpy as np

from acquisition.files.options import Annotation, Contents
from models.eeg.signal import TRIAL_SECONDS, WINDOW_SECONDS, Array, Cue, Hand, Recording
from models.errors import InputError, Message
from models.pad.flashes import FLASH, TARGET

_USUAL = {
    **dict.fromkeys(("769", "t1", "left", "left hand", "ovtk gdf left", "class1"), Hand.LEFT),
    **dict.fromkeys(("770", "t2", "right", "right hand", "ovtk gdf right", "class2"), Hand.RIGHT),
}
_OTHER_CLASSES = {
    **{name: name for name in (*(f"class{n}" for n in range(3, 17)), "feet", "tongue", "both hands")},
    **{"771": "feet", "foot": "feet", "772": "tongue"},
}


_NUMBER = re.compile(r"[-+]?\d{1,15}([.,]\d*)?(e[-+]?\d{1,2})?", re.ASCII)


@lru_cache(maxsize=1024)
def plain_label(label: str) -> str:
    """`Stimulus/S769`, `769.0`, `7.69e+02` and `769` are one label; so are `Left_Hand` and `left hand`."""
    bare = re.sub(
        r"^(stimulus/(s\s*(?=\d))?|comment/)", "", normalize("NFKC", label).strip().rstrip(".").lower()
    )
    if _NUMBER.fullmatch(bare) and (number := float(bare.replace(",", "."))).is_integer():
        return str(int(number))
    return " ".join(bare.replace("_", " ").replace("-", " ").split())


def is_usual_cue(label: str) -> bool:
    return plain_label(label) in _USUAL


def annotations_from_labels(labels: Iterable[str]) -> list[Annotation]:
    """One label a sample in, one annotation for each run of a label out."""
    annotations, at = [], 0
    for label, run in groupby(labels, key=plain_label):
        length = sum(1 for _ in run)
        if label not in ("", "0", "nan"):
            # OpenViBE joins the events of one sample with colons.
            annotations += [Annotation(at, length, part) for part in label.split(":")]
        at += length
    return annotations


def annotations_from_codes(codes: Array) -> list[Annotation]:
    """One annotation for each run of a trigger channel. One that does not hold whole numbers gives none."""
    whole = np.round(np.nan_to_num(codes))
    if not len(codes) or (np.abs(np.nan_to_num(codes) - whole) > 0.2).mean() > 0.05:
        return []
    edges = [0, *(np.flatnonzero(np.diff(whole)) + 1).tolist(), len(whole)]
    return [Annotation(at, end - at, str(int(whole[at]))) for at, end in pairwise(edges) if whole[at]]


def _parse_map(text: str, all_classes: bool) -> dict[str, str]:
    """A label may hold commas, so only the one after a class's name ends a pair."""
    parts = re.findall(r".*?=[^=,]*(?=,|$)|.+", text)
    pairs = [
        (label.removeprefix(","), name.strip().lower())
        for label, _, name in (part.rpartition("=") for part in parts)
    ]
    if not all(label.strip() and (name in tuple(Hand) or (name and all_classes)) for label, name in pairs):
        raise InputError("--cues “{text}” is not understood. Write it as in 1=left,2=right.", text=text)
    return {plain_label(label): name for label, name in pairs}


def _cue(onset: float, seconds: float, name: str) -> Cue:
    return Cue(onset, seconds, Hand(name)) if name in tuple(Hand) else Cue(onset, seconds, None, name)


def find_cues(
    contents: Contents, rate: float, mapping: str | None, all_classes: bool = False
) -> tuple[tuple[Cue, ...], list[Message]]:
    usual: dict[str, str] = {**_USUAL, **(_OTHER_CLASSES if all_classes else {})}
    classes = _parse_map(mapping, all_classes) if mapping else usual
    if contents.trial_length:  # A file's class1 and class2 are marked as the hands.
        classes = {
            hand.value: classes[name]
            for hand, name in zip(Hand, ("class1", "class2"), strict=True)
            if name in classes
        } | classes
    if contents.trial_length and not any(
        plain_label(annotation.label) in classes for annotation in contents.annotations
    ):
        classes = usual  # Ready-cut trials know their classes, whatever the folder's other files need.
    # One event may come under two names.
    found = {
        annotation.start: annotation
        for annotation in reversed(contents.annotations)
        if plain_label(annotation.label) in classes
    }
    annotations = sorted(found.values(), key=lambda annotation: annotation.start)
    if not annotations:
        return (), [_without_cues(contents, mapping)]
    cues = []
    for annotation, next_start in zip(
        annotations, [*(m.start for m in annotations[1:]), contents.samples.shape[1]], strict=True
    ):
        seconds = annotation.length / rate
        if seconds < WINDOW_SECONDS and not contents.trial_length:
            # A marker says only when the imagery began.
            seconds = min(TRIAL_SECONDS, (next_start - annotation.start) / rate)
        if seconds >= WINDOW_SECONDS or contents.trial_length:
            cues.append(_cue(annotation.start / rate, seconds, classes[plain_label(annotation.label)]))
    if len(cues) == len(annotations):
        return tuple(cues), []
    note = Message("{count} cues last under 2 s and are left out.", count=len(annotations) - len(cues))
    return tuple(cues), [note, *([] if cues else [_without_cues(contents, None)])]


def _without_cues(contents: Contents, mapping: str | None) -> Message:
    labels = ", ".join(
        list(dict.fromkeys(plain_label(annotation.label)[:20] for annotation in contents.annotations))[:8]
    )
    if mapping:
        raise InputError(
            "None of the labels in --cues is in the file. Its labels are: {labels}.", labels=labels or "-"
        )
    if not labels:
        return Message("It has no cues, so it is cut into plain 2 s windows.")
    return Message(
        "It has no left or right cues, so it is cut into plain 2 s windows. --cues can map its labels: "
        "{labels}.",
        labels=labels,
    )


_OTHER = ("other", "nontarget", "non target", "standard")
_TARGETS_A_SELECTION, _FEWEST_SELECTIONS = 6, 4


@dataclass(frozen=True)
class Oddball:
    #: For each marker, whether it is the target's.
    is_target: dict[str, bool]

    @classmethod
    def of(cls, text: str) -> Self:
        pairs = (part.rpartition("=") for part in text.split(","))
        kinds = {plain_label(label): plain_label(kind) for label, _, kind in pairs}
        if "" in kinds or set(kinds.values()) - {"target", *_OTHER} or "target" not in kinds.values():
            raise InputError("--cues “{text}” is not understood. Write it as in 2=target,1=other.", text=text)
        return cls({label: kind == "target" for label, kind in kinds.items()})

    def marked(self, recording: Recording) -> Recording:
        """As a pad of two keys, of which key 1 is attended, with a new selection every few targets."""
        only_targets = all(self.is_target.values())
        labelled = ((at, plain_label(label)) for at, label in sorted(recording.annotations))
        flashes = {
            at: self.is_target.get(label, False)
            for at, label in labelled
            if only_targets or label in self.is_target
        }
        each = max(1, min(_TARGETS_A_SELECTION, sum(flashes.values()) // _FEWEST_SELECTIONS))
        annotations, seen, left = list[tuple[float, str]](), each, sum(flashes.values())
        for at, is_target in flashes.items():
            if seen >= each and left >= each:
                annotations, seen = [*annotations, (at - 1e-6, f"{TARGET}1")], 0
            annotations.append((at, FLASH + ("1" if is_target else "2")))
            seen, left = seen + is_target, left - is_target
        return replace(recording, annotations=tuple(annotations))
