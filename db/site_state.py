"""The site's one sealed row."""

import json
from typing import Any

from sqlalchemy import Connection

from db.sealing import Row, Sealer
from db.tables import site
from models.accounts.policy import SitePolicy
from models.errors import StoreError, TamperedError


class SiteState:
    def __init__(self, connection: Connection, sealer: Sealer, row: Row) -> None:
        self._connection, self._sealer = connection, sealer
        try:
            self._state: dict[str, Any] = json.loads(sealer.opened("site", "state", row))
        except TamperedError:
            raise StoreError("The site's own record was changed outside eegauth. Restore a backup.") from None
        self._changed = False

    @staticmethod
    def create(connection: Connection, sealer: Sealer, afresh: bool = False) -> None:
        """`afresh` replaces the row of a store that was never used."""
        state = json.dumps({"founded": False, "policy": {}, "key_copies": [], "audit_head": [0, ""]}).encode()
        connection.execute(
            site.update() if afresh else site.insert(),
            sealer.sealed_row("site", {"id": 1, "key_id": sealer.key_id}, state=state),
        )

    @property
    def founded(self) -> bool:
        """Sealed, so that emptying the accounts table does not make the next person an administrator."""
        return bool(self._state["founded"])

    @property
    def policy(self) -> SitePolicy:
        policy = SitePolicy()
        for key, value in self._state["policy"].items():
            policy = policy.setting(key, value)
        return policy

    @property
    def audit_head(self) -> tuple[int, str]:
        number, digest = self._state["audit_head"]
        return number, digest

    @property
    def recovery(self) -> dict[str, dict[str, Any]]:
        """By administrator: their recovery codes' hashes and failures."""
        return dict(self._state.get("recovery", {}))

    @property
    def key_copies(self) -> list[str] | None:
        """The ids of the keys that were exported; None before format 0003."""
        known: list[str] | None = self._state.get("key_copies")
        return known

    @property
    def models(self) -> list[str]:
        """The digests of the installed scorers; the last is in use. Sealed, so no row can be swapped in."""
        return list(self._state.get("models", ()))

    @property
    def id_secret(self) -> str:
        """For an `IdSealer`; empty until one is needed. Unlike the key, it is never rotated."""
        return str(self._state.get("id_secret", ""))

    def update(self, **values: object) -> None:
        self._state |= values
        self._changed = True

    def flush(self) -> None:
        if self._changed:
            row = self._sealer.sealed_row("site", {"id": 1}, state=json.dumps(self._state).encode())
            self._connection.execute(site.update(), {"state": row["state"]})
            self._changed = False
