"""Whose recording is whose, where a data set is not laid out as one folder a person."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

_START = re.compile(
    r"(?:sub(?:ject)?|participant|person|user)[-_ ]?\d+|[^\W\d_]*\d+|[^\W\d_]+", re.IGNORECASE
)
#: Names of occasions and tasks, which are no one's own.
_OCCASION = re.compile(
    r"(day|d[ií]a|ses|sess|session|run|trial|rec|record|recording|task|exp|experiment|block|week|visit|part|half|"
    r"file|data|eeg|raw|openbci|brainflow|rest|resting|relax|relaxed|music|left|right|imagery|mi|motor|baseline|"
    r"eyes?.*|open|closed|eo|ec|train|training|test|testing|enroll?|login|pre|post|math|focus|blink|read|reading)"
    r"[-_ ]?\d*|\d{4,}",
    re.IGNORECASE,
)


def _start_of(path: Path) -> str:
    return found[0] if (found := _START.match(path.name)) else ""


def _by_start(paths: Iterable[Path]) -> dict[str, list[Path]]:
    people: dict[str, list[Path]] = {}
    for path in paths:
        people.setdefault(_start_of(path), []).append(path)
    named = all(name and not _OCCASION.fullmatch(name) for name in people)
    return people if named and len(people) > 1 else {}


def people_in_one_folder(paths: Sequence[Path]) -> tuple[dict[str, list[Path]], list[str]]:
    """As in s01_ex01_s02.csv. Nobody, where the names do not begin with several people's."""
    people = _by_start(paths)
    return people, [f"The people are taken from the start of each file's name: {_some(people)}."]


def people_across_folders(folders: Mapping[str, list[Path]]) -> tuple[dict[str, list[Path]], list[str]]:
    """The folders themselves, unless they are tasks or days, with the same people in each."""
    starts = [set(map(_start_of, paths)) for paths in folders.values()]
    people = _by_start(path for paths in folders.values() for path in paths)
    if len(folders) < 2 or not people or len(set.intersection(*starts)) < 2:
        return dict(folders), []
    if all(map(_OCCASION.fullmatch, folders)):
        return people, [
            f"The folders {_some(folders)} are tasks or days, so the people are taken from the start of "
            f"each file's name: {_some(people)}."
        ]
    if all(map(str.isdecimal, people)):  # As in 1.mat and 2.mat, which number the sessions.
        return dict(folders), []
    return dict(folders), [
        f"Warning: each folder is taken for a person, but the names {_some(people)} recur in all of them. "
        "If those are the people, make one folder for each."
    ]


def people_in_nested_folders(folders: Mapping[str, Mapping[str, list[Path]]]) -> dict[str, list[Path]]:
    """PERSON/SESSION/RECORDING, or SESSION/PERSON/RECORDING where the outer names are those of occasions."""
    by_occasion, people = all(map(_OCCASION.fullmatch, folders)), dict[str, list[Path]]()
    for outer, inners in folders.items():
        for inner, paths in inners.items():
            people.setdefault(inner if by_occasion else outer, []).extend(paths)
    return {name: paths for name, paths in people.items() if paths}


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:6]) + (", …" if len(listed) > 6 else "")
