"""A server that poses as MySQL and asks as no real one would, after its protocol's "Connection Phase"."""

import socket
import struct
from contextlib import suppress
from threading import Thread

import pytest

from db.store import Store
from models.errors import StoreError

SECRET = "otter-piano-secret"
# Long password, connect with a database, protocol 4.1, secure connection and plugins. Not SSL.
CAPABILITIES = 0x1 | 0x8 | 0x200 | 0x8000 | 0x80000
NONCE = b"n" * 20


def packet(number, payload):
    return struct.pack("<I", len(payload) | number << 24) + payload


def greeting(plugin):
    flags = struct.pack("<HBHHB", CAPABILITIES & 0xFFFF, 255, 2, CAPABILITIES >> 16, 21)
    return (
        b"\x0a8.0.36\0\1\0\0\0" + NONCE[:8] + b"\0" + flags + bytes(10) + NONCE[8:] + b"\0" + plugin + b"\0"
    )


@pytest.mark.parametrize(
    ("plugin", "demand"),
    [
        (b"sha256_password", b""),
        (b"mysql_native_password", b"\xfemysql_clear_password\0" + NONCE),
        (b"mysql_native_password", b"\xfesha256_password\0" + NONCE),
    ],
)
def test_the_password_never_goes_in_clear(tmp_path, plugin, demand):
    heard = []

    def serve():
        with server.accept()[0] as client, suppress(OSError):
            client.settimeout(5)
            for reply in (packet(0, greeting(plugin)), packet(2, demand)):
                client.sendall(reply)
                heard.append(client.recv(4096))

    with socket.create_server(("127.0.0.1", 0)) as server:
        (thread := Thread(target=serve)).start()
        store = Store(f"mysql://user:{SECRET}@127.0.0.1:{server.getsockname()[1]}/site", tmp_path / "key")
        with pytest.raises(StoreError, match=r"TLS|SSL"):
            store.open()
        thread.join()
    assert heard
    assert SECRET.encode() not in b"".join(heard)
