"""Connections to SQLite and MySQL, set up to behave alike."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError

from db.url_options import driver_options
from models.errors import InputError, StoreError

_WAIT_SECONDS = 60
#: A workstation that is silent for this long in the middle of a write is cut off, and its write is undone.
STALE_SECONDS = 20
_PATIENCE = "SET SESSION wait_timeout = {0}, net_read_timeout = {0}, net_write_timeout = {0}"


def sqlite_url(path: Path) -> str:
    return URL.create("sqlite", database=str(path)).render_as_string()


def mysql_url(
    host: str, port: str, database: str, user: str, password: str, ca_file: str = "", check_host: bool = True
) -> str:
    if not (host and database and user and port.isdecimal() and len(port) < 6):
        raise InputError("Fill in the server, a numeric port, the database and the user.").at("host")
    identity = str(check_host).lower()
    tls = {"ssl_ca": ca_file, "ssl_verify_cert": "true", "ssl_verify_identity": identity} if ca_file else {}
    return URL.create("mysql", user, password or None, host, int(port), database, tls).render_as_string(False)


def parse_url(url: str) -> URL:
    parsed = None
    with suppress(ArgumentError, ValueError):
        parsed = make_url(url)
    if not (parsed and parsed.database and parsed.get_backend_name() in ("sqlite", "mysql", "mariadb")):
        raise InputError(
            "The database URL is not understood. Write mysql://USER:PASSWORD@HOST/DATABASE or sqlite:///FILE."
        )
    # SQLAlchemy drops an option that has no value, which would leave a connection unverified unnoticed.
    written = (
        url.partition("?")[2] if "?" not in str(parsed.password) else url.rpartition("@")[2].partition("?")[2]
    )
    if empty := [name for name, value in parse_qsl(written, keep_blank_values=True) if not value]:
        parsed = parsed.update_query_pairs([(name, "") for name in empty], append=True)
    return parsed.set(
        drivername="sqlite" if parsed.get_backend_name() == "sqlite" else "mysql+mysqlconnector"
    )


def check_url(url: str) -> None:
    """Before it is saved. `parse_url` is milder, so that settings with a bad option still load."""
    if (parsed := parse_url(url)).drivername != "sqlite":
        driver_options(parsed)


def certificate_files(url: URL) -> list[Path]:
    named = {name.lower().replace("-", "_"): value for name, value in url.query.items()}
    return [Path(str(named[name])) for name in ("ssl_ca", "ssl_cert", "ssl_key") if name in named]


def make_engine(url: URL) -> Engine:
    if url.drivername == "sqlite":
        engine = create_engine(url, hide_parameters=True, connect_args={"timeout": _WAIT_SECONDS})
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    arguments = {
        "charset": "utf8mb4",
        "collation": "utf8mb4_bin",
        "connection_timeout": 10,
        "read_timeout": 2 * _WAIT_SECONDS,
    }
    # The ping replaces a connection that the server closed while the workstation sat idle.
    engine = create_engine(
        url.set(query={}), hide_parameters=True, pool_pre_ping=True, connect_args=arguments
    )
    event.listen(engine, "do_connect", partial(_connect_to_mysql, url))
    return engine


def _connect_to_mysql(
    url: URL, dialect: object, record: object, arguments: object, ours: dict[str, Any]
) -> object:
    from db.mysql_guard import connect

    return connect(**{**ours, **driver_options(url), "charset": ours["charset"]})


def _prepare_sqlite(connection: Any, record: object) -> None:
    connection.isolation_level = None  # `transaction` says BEGIN itself.
    for pragma in ("foreign_keys = ON", "secure_delete = ON", "synchronous = FULL"):
        connection.execute(f"PRAGMA {pragma}")


@contextmanager
def transaction(engine: Engine, writing: bool) -> Iterator[Connection]:
    with engine.begin() as connection:
        if engine.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
        elif writing != connection.info.get("impatient", False):
            # Only a writer holds what others wait for. A reader may take its time, as a backup does.
            connection.exec_driver_sql(_PATIENCE.format(STALE_SECONDS if writing else "DEFAULT"))
            connection.info["impatient"] = writing
        yield connection


@contextmanager
def setting_up(engine: Engine) -> Iterator[Connection]:
    """A transaction that no other workstation shares, for when there is no row to lock yet."""
    if engine.name == "sqlite":
        with transaction(engine, writing=True) as connection:
            yield connection
        return
    name = "CONCAT('eegauth ', LEFT(DATABASE(), 50))"
    with engine.connect() as guard:
        if not guard.scalar(text(f"SELECT GET_LOCK({name}, {_WAIT_SECONDS})")):
            raise StoreError("Another workstation is setting the store up. Try again in a minute.")
        try:
            with engine.begin() as connection:
                yield connection
        finally:
            guard.execute(text(f"DO RELEASE_LOCK({name})"))
