"""Passwords: how strong one must be, and Argon2id."""

import locale
import re
import sys
import unicodedata
from contextlib import suppress

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from models.errors import InputError

SHORTEST = 8
LONGEST = 1024
_FEWEST_GUESSES = 10**8
_hasher = PasswordHasher()


def strength(password: str, name: str) -> float:
    """From 0 to 1; `check_password` passes from 0.5."""
    from zxcvbn import zxcvbn

    if len(password) < SHORTEST:
        return 0.03 * len(password)
    result = zxcvbn(password[:72], user_inputs=["eegauth", name, *name.split()])
    share = min(1.0, float(result["guesses_log10"]) / 16)
    return max(share, 0.5) if result["guesses"] >= _FEWEST_GUESSES else min(share, 0.45)


def check_encoding(password: str) -> None:
    """Bytes that are no UTF-8 arrive as surrogates, and UTF-16 brings NULs. Nobody could type either."""
    if re.search("[\0\ud800-\udfff\ufffd]", password):
        raise InputError(
            "That password did not arrive as UTF-8, so it would be stored as other characters. Type it at "
            "the prompt, or pipe it in as UTF-8 (in cmd, run chcp 65001 first)."
        ).at("password")


def check_password(password: str, name: str) -> None:
    check_encoding(password)
    if not SHORTEST <= len(password) <= LONGEST:
        raise InputError(
            "A password has at least {shortest} characters, and at most {longest}.",
            shortest=SHORTEST,
            longest=LONGEST,
        ).at("password")
    if strength(password, name) < 0.5:
        raise InputError("That password is easy to guess. Try three or four unrelated words.").at("password")


def _encoded(password: str) -> bytes:
    # Keyboards differ in how they compose accents.
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")


def hash_password(password: str, name: str) -> str:
    check_password(password, name)
    return hash_secret(password)


def hash_secret(secret: str) -> str:
    return _hasher.hash(_encoded(secret))


def is_right(password: str, password_hash: str) -> bool:
    for spelling in _spellings(password):
        with suppress(VerificationError, InvalidHashError):
            return _hasher.verify(password_hash, _encoded(spelling))
    return False


def _code_pages() -> tuple[str, ...]:
    return ("oem", "mbcs") if sys.platform == "win32" else (locale.getencoding(),)


def _spellings(password: str) -> list[str]:
    """It may have been piped in from this computer's code page: now, or when an earlier release stored it."""
    found = [password]
    for page in _code_pages():
        with suppress(UnicodeError):
            if re.search("[\udc80-\udcff]", password):
                found.append(password.encode(errors="surrogateescape").decode(page))
            # Windows would put a look-alike in the place of a letter that the page lacks.
            elif (piped := password.encode(page)).decode(page) == password:
                found.append(piped.decode(errors="surrogateescape"))
    return list(dict.fromkeys(found))
