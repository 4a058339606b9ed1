"""Whether a new name can be seen, and told from the names that exist."""

import re
import unicodedata
from collections.abc import Iterable

from models.accounts.account import fold_name
from models.errors import InputError

# Unicode's Default_Ignorable_Code_Point, which a font draws as nothing.
_IGNORABLE = re.compile(
    "[\u00ad\u034f\u061c\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    "\ufe00-\ufe0f\ufeff\ufff0-\ufff8\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)
# Hangul fillers, the empty Braille cell and their like: nothing, or a gap, depending on the font.
_BLANKS = re.compile("[\u115f\u1160\u3164\uffa0\u2800\ufffc\U00013441\U00013442\U00016fe4\U0001d159]")
# Cyrillic, Greek and other letters and dashes that are drawn like Latin ones.
_TWINS = str.maketrans(
    "АВЕКМНОРСТХУЅІЈԚԜӀаеорсхуѕіјԁһԛԝӏΑΒΕΖΗΙΚΜΝΟΡΤΥΧοϲϳօսɑɡ‐‑‒–−’ʼ",
    "ABEKMHOPCTXYSIJQWIaeopcxysijdhqwlABEZHIKMNOPTYXocjouag-----''",
)


def appearances(name: str) -> set[str]:
    """Forms that two names share if they display the same."""
    if name.isascii():
        return {fold_name(name)}
    plain = unicodedata.normalize("NFKD", _IGNORABLE.sub("", name).translate(_TWINS)).translate(_TWINS)
    return {fold_name(_BLANKS.sub(gap, plain)) for gap in ("", " ")}


def check_new_name(name: str, existing: Iterable[str]) -> None:
    """For new accounts only: those that exist keep their names, whatever they are."""
    forms = appearances(name)
    if not any(unicodedata.category(c)[0] in "LNPS" for form in forms for c in form):
        raise InputError("That name would show as a blank. Use letters that can be seen.").at("name")
    if twin := next((other for other in existing if forms & appearances(other)), None):
        raise InputError(
            "That name looks the same as “{name}”, which is taken. Choose another.", name=twin
        ).at("name")
