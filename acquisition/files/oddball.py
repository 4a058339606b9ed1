"""Other labs' P300 recordings, in which a marker says only whether a stimulus was the target."""

from dataclasses import dataclass, replace
from typing import Self

from acquisition.files.cues import plain_label
from models.eeg.signal import Recording
from models.errors import InputError
from models.pad.flashes import FLASH, TARGET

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
