"""The scorers that a site has installed. Its `SiteState` says which is in use."""

from contextlib import suppress
from datetime import datetime
from hashlib import sha256

from sqlalchemy import Connection, func, select

from db.sealing import Sealer
from db.tables import site_models
from models.errors import TamperedError


class SiteModels:
    def __init__(self, connection: Connection, sealer: Sealer, now: datetime) -> None:
        self._connection, self._sealer, self._now = connection, sealer, now

    def add(self, model: bytes) -> str:
        """Returns its SHA-256. An earlier copy of the same file is replaced."""
        self.remove(digest := sha256(model).hexdigest())
        number = (self._connection.scalar(select(func.max(site_models.c.id))) or 0) + 1
        row = {"id": number, "installed_at": self._now, "digest": digest}
        self._connection.execute(
            site_models.insert(), self._sealer.sealed_row("site_models", row, model=model)
        )
        return digest

    def load(self, digest: str) -> bytes | None:
        """None where it is missing, or was changed outside eegauth."""
        row = self._connection.execute(select(site_models).filter_by(digest=digest)).mappings().first()
        with suppress(TamperedError):
            return self._sealer.opened("site_models", "model", row) if row else None
        return None

    def remove(self, digest: str) -> None:
        self._connection.execute(site_models.delete().where(site_models.c.digest == digest))
