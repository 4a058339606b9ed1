"""Which of a data set's people the model learned from."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from models.errors import InputError
from models.scoring.family import ModelFamily


class Placed(NamedTuple):
    #: For each person, their hashes, with that of the trained person whom they were said to be.
    hashes: dict[str, tuple[str, ...]]
    #: Where someone could not be placed: the headset whose people may all be among them.
    headset: str | None = None


def place_people(family: ModelFamily, hashes: Mapping[str, Sequence[str]], trained_as: str) -> Placed:
    """For a copy of a training set that was cut differently: people are paired by their names' numbers."""
    known = {name: family.known_by(own) for name, own in hashes.items()}
    if not trained_as:
        return Placed(known)
    if (members := family.sets.get(trained_as)) is None:
        raise InputError(
            "The model learned from no set named “{name}”. Its sets are: {sets}.",
            name=trained_as,
            sets=", ".join(family.sets) or "-",
        )
    numbers = [_number(name) for name in members]
    by_number = {
        n: one_hash
        for n, one_hash in zip(numbers, members.values(), strict=True)
        if n and numbers.count(n) == 1
    }
    told = {name: members.get(name) or by_number.get(_number(name)) for name in known}
    # Someone who is not numbered as in the set could be anyone in it.
    lost = [name for name in known if not told[name] and family.group_of(known[name]) is None]
    anyone = next(iter(members.values()))
    all_there = len(set(filter(None, told.values()))) == len(members)
    if lost and not all_there:
        return Placed({name: (*own, anyone) for name, own in known.items()}, family.headset_of([anyone]))
    return Placed({name: (*own, *filter(None, [told[name]])) for name, own in known.items()})


def _number(name: str) -> str:
    return "-".join(digits.lstrip("0") or "0" for digits in re.findall(r"\d+", name))


def met_note(met: int, people: int, held_out: bool) -> str:
    if not met:
        return f"The model has met none of these {people} people, going by their signal."
    counted = f"The model has met {met} of these {people} people."
    if held_out:
        return f"{counted} Each pair was judged by a sibling model that met neither."
    return f"{counted} That flatters the figures, which were asked for without holding them out."
