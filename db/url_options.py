"""The options after the `?` of a MySQL address. One that is not understood is refused, never ignored."""

from contextlib import suppress
from enum import StrEnum
from ipaddress import ip_address
from typing import Any

from sqlalchemy import URL

from models.errors import InputError, translatable

_ON, _OFF = ("1", "true", "on", "yes"), ("0", "false", "off", "no")
_TLS_SWITCHES = ("ssl_verify_cert", "ssl_verify_identity", "ssl_disabled")
#: MySQL's own modes. `require_tls` is for `mysql_guard`, as the driver has no such mode.
_MODES: dict[str, dict[str, bool]] = {
    "DISABLED": {"ssl_disabled": True},
    "PREFERRED": {"require_tls": False},
    "REQUIRED": {"require_tls": True},
    "VERIFY_CA": {"ssl_verify_cert": True},
    "VERIFY_IDENTITY": {"ssl_verify_cert": True, "ssl_verify_identity": True},
}
#: Other names that the driver takes.
_ALIASES = {"connect_timeout": "connection_timeout", "passwd": "password", "username": "user"}


class Trust(StrEnum):
    """How far a connection proves who the server is."""

    IDENTITY = translatable("The server is verified: its certificate and its name.")
    CERTIFICATE = translatable("The server's certificate is verified, but not its name.")
    NONE = translatable("The server is not verified. Give its certificate authority file to have it so.")


def _parsed(name: str, value: str) -> Any:
    from mysql.connector.constants import DEFAULT_CONFIGURATION

    if name not in DEFAULT_CONFIGURATION:
        raise InputError("The database address has an unknown option, “{name}”. Take it out.", name=name)
    if name in _TLS_SWITCHES or isinstance(DEFAULT_CONFIGURATION[name], bool):
        if value.lower() not in _ON + _OFF:
            raise _not_understood(name, value, "true, false")
        return value.lower() in _ON
    if name.endswith("_timeout"):
        if not value.isdecimal():
            raise _not_understood(name, value, "1, 2, 3…")
        return int(value)
    return value.split(",") if name in ("tls_versions", "tls_ciphersuites") else value


def _not_understood(name: str, value: str, choices: str) -> InputError:
    return InputError(
        "In the database address, {name} cannot be “{value}”. Write one of: {choices}",
        name=name,
        value=value,
        choices=choices,
    )


def is_this_computer(host: str | None) -> bool:
    with suppress(ValueError):
        return ip_address(host or "::1").is_loopback
    return str(host).lower() == "localhost"


def driver_options(url: URL) -> dict[str, Any]:
    """A server on another host is verified, unless the address asks for less."""
    options: dict[str, Any] = {}
    for written, values in url.normalized_query.items():
        name = written.lower().replace("-", "_")
        name = _ALIASES.get(name, name)
        for value in values:
            if name == "ssl_mode" and value.upper() not in _MODES:
                raise _not_understood(written, value, ", ".join(_MODES))
            if not value:
                raise InputError(
                    "In the database address, {name} has no value. Give it one, or take it out.", name=written
                )
            found = _MODES[value.upper()] if name == "ssl_mode" else {name: _parsed(name, value)}
            if any(options.setdefault(key, each) != each for key, each in found.items()):
                raise InputError("The database address contradicts itself at {name}. Mend it.", name=written)
    asked = {"require_tls", "ssl_ca", "ssl_verify_cert", "ssl_verify_identity"} & set(options)
    is_local = is_this_computer(options.get("host") or url.host) or options.get("unix_socket")
    if not (is_local or options.get("ssl_disabled")):
        options = {"require_tls": True} | options | ({} if asked else _MODES["VERIFY_IDENTITY"])
    # Whoever names an authority means it to be asked, as with MySQL's own client.
    if options.get("ssl_ca") or options.get("ssl_verify_identity"):
        options.setdefault("ssl_verify_cert", not options.get("ssl_disabled"))
    if options.get("ssl_disabled") and (options.get("ssl_verify_cert") or options.get("require_tls")):
        raise InputError("The database address contradicts itself at {name}. Mend it.", name="ssl_disabled")
    return options


def trust_of(url: URL) -> Trust:
    options = driver_options(url)
    if options.get("ssl_verify_identity"):
        return Trust.IDENTITY
    return Trust.CERTIFICATE if options.get("ssl_verify_cert") else Trust.NONE
