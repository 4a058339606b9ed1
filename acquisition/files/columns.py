"""Which of a file's columns or signals are EEG. One is when its name, unit or type says so."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from models.eeg.montage import electrode_name, is_numbered
from models.eeg.signal import Array
from models.errors import Message

# The 10-5 system, ear and mastoid references, and the lettered or numbered caps of BioSemi and EGI.
_SITE = r"(?:(?:fp|af[pf]?|ff[ct]|f[ct][ct]?|ccp|ttp|[ct]pp?|ppo|poo?|oi|cb|[a-ijmnopt])(?:\d{1,3}h?|z))"
_NAMES_EEG = re.compile(
    rf"(?<![a-z0-9])(?:{_SITE}|(?:eeg|exg|electrode|channel|chan|ch|lead) ?\d*)(?![a-z0-9])"
)
_OTHER_WORDS = (
    r"marker\w*|trig\w*|stim\w*|status|events?|labels?|counter|count|index|packets?|package|time\w*|\w*timestamps?"
    r"|batt\w*|\w*quality|cq|eq|hsi|contact|imp(edance)?|interpolated|valid\w*|rssi|headband\w*|rawcq|flags?"
    r"|acc(el\w*)?[xyz]?|gyr\w*|mag(net\w*)?[xyz]?|mot|motion|quat\w*|aux\w*|analog|digital|other|unknown|unused"
    r"|delta|theta|(low|high)?(alpha|beta|gamma)[lh12]?|pow(er)?|psd|fft|pm|mc|attention|meditation"
    r"|ppg\d*|optics\d*|heart\w*|hr|spo2|resp\w*|temp(erature)?|gsr|eda|photo\w*|light|audio"
    r"|highbit\w*|saturation\w*|bat|cnt|dt|sti|mrk"
)
_NAMES_OTHER = re.compile(rf"(?<![a-z0-9])(?:{_OTHER_WORDS}|c?q{_SITE})\d*(?![a-z0-9])|^[xyz]$")
_NAMES_BODY = re.compile(r"(?<![a-z])[hv]?(ecg|ekg|eog|emg|pulse)")
_NAMES_TRIGGER = re.compile(
    r"(eeg )?(trig(ger)?|sti(m(ulus)?)?|marker|mrk|event|status)s? ?(\d*|value\w*|code|id|ch(an(nel)?)?|in)"
)
_FEWEST_FOR_COUNTING = 20
_MOST_NAMED = 12


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name[:200].lower()).strip()


def names_something_else(name: str) -> bool:
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])
    return any(_NAMES_OTHER.search(_words(spelling)) for spelling in (name, apart))


def triggers_among(names: Sequence[str]) -> list[int]:
    """Those that hold event codes. Beside a marker's value, its index and its type are no codes."""
    found = [i for i, name in enumerate(names) if _NAMES_TRIGGER.fullmatch(_words(name))]
    return [i for i in found if "value" in names[i].lower()] or found


def counts_rows(values: Array) -> bool:
    """Whether a column's first values are a counter or a clock, which no electrode's are."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < _FEWEST_FOR_COUNTING or not (steps > 0).any():
        return False
    if (steps != 0).sum() == 1 and np.nanmax(np.abs(values)) < 1e9:
        return False  # One step, as from a first row of zeros to the rail.
    usual = np.median(steps[steps > 0])
    counting = ((steps == 0) | np.isclose(steps, usual, rtol=0.3)).mean() > 0.9 and (steps < 0).mean() < 0.07
    return bool(counting and ((steps >= 0).all() or usual in (1, 2))) or 1e9 < np.nanmedian(values) < 4e12


def names_electrode(name: str) -> bool:
    return re.fullmatch(_SITE, electrode_name(name).lower()) is not None


def without_shared_reference(labels: Sequence[str]) -> list[str]:
    """`EEG C3-Pz` is C3 where every pair ends in Pz. A bipolar chain keeps its labels."""
    pairs = {label: label.rpartition("-") for label in labels}
    pairs = {
        label: parts
        for label, parts in pairs.items()
        if names_electrode(parts[0]) and names_electrode(parts[2])
    }
    shared = len(pairs) > 1 and len({parts[2].strip().lower() for parts in pairs.values()}) == 1
    return [pairs[label][0] if shared and label in pairs else label for label in labels]


def _names_eeg(name: str) -> bool:
    return is_numbered(name) or _NAMES_EEG.search(_words(name)) is not None


def eeg_among(names: Sequence[str], in_volts: Collection[int] = (), asked: Collection[str] = ()) -> list[int]:
    """`in_volts` are those whose unit or type vouches for them, and `asked` the names that a user gave.

    Where nothing says that any is EEG, all count that are not known to be something else.
    """
    possible = [i for i, name in enumerate(names) if not names_something_else(name)]
    named = any(_names_eeg(names[i]) for i in possible)
    scalp = [i for i in possible if not (named and _NAMES_BODY.search(_words(names[i])))]
    vouched = [i for i in scalp if i in in_volts or _names_eeg(names[i])]
    # A bare row letter, such as the P among an Emotiv's electrodes.
    rows = [i for i in scalp if vouched and re.fullmatch("[fctpo]", _words(names[i]))]
    wanted = [i for i, name in enumerate(names) if electrode_name(name).lower() in asked]
    return sorted({*(vouched or possible), *rows, *wanted})


def left_out(names: Sequence[str], kept: Collection[int]) -> list[Message]:
    others = [name for index, name in enumerate(names) if index not in kept and name]
    shown = ", ".join(others[:_MOST_NAMED]) + (f" … ({len(others)})" if len(others) > _MOST_NAMED else "")
    return (
        [Message("Left out, since nothing says that they are EEG: {columns}.", columns=shown)]
        if others
        else []
    )
