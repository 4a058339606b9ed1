"""Passwords: how strong one must be, and Argon2id."""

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


def check_password(password: str, name: str) -> None:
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
    with suppress(VerificationError, InvalidHashError):
        return _hasher.verify(password_hash, _encoded(password))
    return False
