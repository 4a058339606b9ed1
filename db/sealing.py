"""AES-GCM, with every sealed value bound to its table, its column and its row."""

import hashlib
import json
import os
from collections.abc import Mapping
from typing import Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM, AESSIV

from db.tables import LATER_SEALED_COLUMNS, SEALED_COLUMNS
from models.errors import TamperedError

Row = Mapping[Any, Any]
_NONCE_BYTES = 12
canonical_json = json.JSONEncoder(separators=(",", ":"), default=str).encode


class Sealer:
    def __init__(self, key: bytes) -> None:
        self.key = key
        self.key_id = hashlib.sha256(b"eegauth key id" + key).hexdigest()[:16]
        self._cipher = AESGCM(key)

    def seal(self, data: bytes, context: bytes) -> bytes:
        nonce = os.urandom(_NONCE_BYTES)
        return nonce + self._cipher.encrypt(nonce, data, context)

    def open(self, sealed: bytes, context: bytes) -> bytes:
        try:
            return self._cipher.decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], context)
        except (InvalidTag, ValueError, TypeError):
            raise TamperedError from None

    def sealed_row(self, table: str, row: Row, **plain: bytes) -> dict[str, Any]:
        """The row, with each of the `plain` columns sealed into it."""
        return {**row, **{name: self.seal(data, _context(table, name, row)) for name, data in plain.items()}}

    def opened(self, table: str, column: str, row: Row) -> bytes:
        return self.open(row[column], _context(table, column, row))


class IdSealer:
    """Hides an account's uid outside the store. AES-SIV seals a uid alike each time, so it can be found."""

    def __init__(self, secret: str) -> None:
        self._cipher = AESSIV(bytes.fromhex(secret))

    def seal(self, uid: str) -> str:
        return self._cipher.encrypt(uid.encode(), None).hex()

    def open(self, sealed: str) -> str:
        """Empty where another site sealed it."""
        try:
            return self._cipher.decrypt(bytes.fromhex(sealed), None).decode()
        except (InvalidTag, ValueError):
            return ""


def _context(table: str, column: str, row: Row) -> bytes:
    values = [row[name] for name in SEALED_COLUMNS[table][column]]
    later: list[Any] = []
    for columns in reversed(LATER_SEALED_COLUMNS.get((table, column), ())):
        some = [row.get(name) for name in columns]
        later = some + later if later or some.count(None) < len(some) else []
    return canonical_json([table, column, *values, *later]).encode()
