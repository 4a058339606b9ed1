"""A local channel to this desktop's guard: a Unix socket, or a named pipe on Windows.

Its address and a fresh secret stand in a file that only this user can read, and both ends prove that they
know the secret. Messages are JSON, so nothing that arrives is ever run.
"""

import hashlib
import json
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Listener, answer_challenge, deliver_challenge
from pathlib import Path
from threading import Lock, Thread
from typing import Any

from db.private_files import write_privately
from models.errors import DeviceError

_GREETING_SECONDS = 3.0
_MOST_BYTES = 2**24
#: `sun_path` holds 104 bytes on macOS.
_LONGEST_SOCKET_PATH = 100


def not_answering() -> DeviceError:
    return DeviceError("The guard does not answer. Try again in a few seconds.")


class Connection:
    """One thread may receive while others send. Both raise OSError once the other end is gone."""

    def __init__(self, connection: Any) -> None:
        self._connection, self._sending = connection, Lock()

    def send(self, message: dict[str, Any], payload: bytes = b"") -> None:
        with self._sending:
            self._connection.send_bytes(json.dumps(message).encode() + b"\n" + payload)

    def receive(self, seconds: float) -> tuple[dict[str, Any], bytes] | None:
        try:
            if not self._connection.poll(seconds):
                return None
            text, _, payload = self._connection.recv_bytes(_MOST_BYTES).partition(b"\n")
            return dict(json.loads(text)), payload
        except (EOFError, ValueError, TypeError) as error:
            raise ConnectionError from error

    def close(self) -> None:
        with suppress(OSError):
            self._connection.close()


@dataclass(frozen=True)
class Address:
    """Of the guard of one desktop. A data folder may be shared by several, and by several computers."""

    folder: Path
    computer: str
    session: str

    @property
    def _computer(self) -> str:
        return hashlib.sha256(self.computer.encode(errors="replace")).hexdigest()[:6]

    def file(self, ending: str) -> Path:
        desktop = hashlib.sha256(self.session.encode(errors="replace")).hexdigest()[:6]
        return self.folder / f"{self._computer}-{desktop}.{ending}"

    def connect(self) -> Connection | None:
        """None where no guard runs. A terminal that is on no desktop gets any guard of this computer."""
        others = [] if self.session else sorted(self.folder.glob(f"{self._computer}-*.json"))
        return next(filter(None, map(_connect, [self.file("json"), *others])), None)

    def clear(self) -> None:
        """Remove what a guard left here."""
        with suppress(OSError, ValueError, KeyError):
            record = json.loads(self.file("json").read_bytes())
            self.file("json").unlink()
            if record["spare_folder"]:
                shutil.rmtree(record["spare_folder"])
        self.file("socket").unlink(missing_ok=True)


def _connect(record: Path) -> Connection | None:
    try:
        found = json.loads(record.read_bytes())
        connection, secret = Client(found["address"]), bytes.fromhex(found["secret"])
    except (OSError, ValueError, KeyError):
        return None
    try:
        if not connection.poll(_GREETING_SECONDS):
            connection.close()
            raise not_answering()
        answer_challenge(connection, secret)
        deliver_challenge(connection, secret)
    except (OSError, EOFError, AuthenticationError, AssertionError):
        connection.close()
        return None
    return Connection(connection)


class Server:
    """For the one process that holds the address's lock. Each line is served on a thread of its own."""

    def __init__(self, address: Address, serve: Callable[[Connection], object]) -> None:
        self._address, self._serve, self._secret = address, serve, secrets.token_bytes(32)
        address.clear()
        where, spare = str(address.file("socket")), ""
        if sys.platform == "win32":
            where = rf"\\.\pipe\eegauth-{secrets.token_hex(16)}"
        elif len(os.fsencode(where)) > _LONGEST_SOCKET_PATH:
            places = os.environ.get("XDG_RUNTIME_DIR", ""), tempfile.gettempdir()
            short = (place for place in places if 0 < len(place) < _LONGEST_SOCKET_PATH - 24)
            spare = tempfile.mkdtemp(prefix="eegauth-", dir=next(filter(os.path.isdir, short), "/tmp"))
            where = f"{spare}/socket"
        self._listener, self._closed = Listener(where, backlog=16), False
        record = {"address": where, "secret": self._secret.hex(), "pid": os.getpid(), "spare_folder": spare}
        write_privately(address.file("json"), json.dumps(record).encode())
        self._thread = Thread(target=self._accept, name="guard-channel", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed = True
        with suppress(OSError):
            Client(self._listener.address).close()  # `accept` waits for one more.
        self._thread.join(_GREETING_SECONDS)
        with suppress(OSError):
            self._listener.close()
        self._address.clear()

    def _accept(self) -> None:
        while not self._closed:
            with suppress(ConnectionError):
                Thread(target=self._greet, args=(self._listener.accept(),), daemon=True).start()

    def _greet(self, connection: Any) -> None:
        with connection, suppress(OSError, EOFError, AuthenticationError, AssertionError):
            deliver_challenge(connection, self._secret)
            answer_challenge(connection, self._secret)
            self._serve(Connection(connection))
