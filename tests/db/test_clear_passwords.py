"""A real MySQL 8 without TLS, behind a relay that hears all that the client sends."""

import select
import socket
from contextlib import contextmanager, suppress
from threading import Thread

import pytest

from db.store import Store
from models.errors import StoreError

SECRET = "otter-piano-secret"


@contextmanager
def overhearing(port):
    heard = bytearray()

    def relay():
        with (
            listener.accept()[0] as client,
            socket.create_connection(("127.0.0.1", port)) as server,
            suppress(OSError),
        ):
            while ready := select.select([client, server], [], [], 5)[0]:
                if not (data := ready[0].recv(65536)):
                    return
                heard.extend(data if ready[0] is client else b"")
                (server if ready[0] is client else client).sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := Thread(target=relay)).start()
        yield listener.getsockname()[1], heard
        thread.join()


@pytest.mark.parametrize("plugin", ["caching_sha2_password", "sha256_password"])
def test_mysql_never_gets_the_password_in_clear(running, tmp_path, plugin):
    server = running("mysql")
    database = server.new_database().rpartition("/")[2]
    server.sql(f"CREATE USER {plugin} IDENTIFIED WITH {plugin} BY '{SECRET}'")
    server.sql(f"GRANT ALL ON {database}.* TO {plugin}")
    address = f"mysql://{plugin}:{SECRET}@127.0.0.1:{{}}/{database}"
    with overhearing(server.port) as (port, heard), pytest.raises(StoreError, match="TLS"):
        Store(address.format(port) + "?ssl-mode=DISABLED", tmp_path / "key").open()
    assert plugin.encode() in heard
    assert SECRET.encode() not in heard
    with Store(address.format(server.port) + "?ssl-mode=REQUIRED", tmp_path / "key") as store:
        assert store.revision()
