"""A MySQL connection that never sends its password in clear, and trusts only the authority that it is given.

Without TLS, the driver's pure mode sends it in clear when MySQL 8 has not cached the account
(`caching_sha2_password`), and whenever a server, or whoever poses as one, asks for `sha256_password` or
`mysql_clear_password`. The server's public key would come over the same unprotected line, so that is no cure.
"""

import ssl
from collections.abc import Callable
from functools import partial
from typing import Any

from mysql.connector.authentication import MySQLAuthenticator
from mysql.connector.connection import MySQLConnection
from mysql.connector.errors import InterfaceError

from models.errors import StoreError, worded

_PLUGINS_THAT_SCRAMBLE = ("mysql_native_password", "caching_sha2_password")


def _refusal() -> StoreError:
    return StoreError(
        worded(
            "The database server asked for the password in clear, and the connection has no "
            "TLS, so it was not sent. Turn TLS on at the server, and take ssl_disabled out of "
            "the address.",
            "The database server asked for the password in clear, and the connection has no "
            "TLS, so it was not sent. Have TLS turned on at the server.",
        )
    )


class _WatchedSocket:
    """Passes on every packet but the bare password."""

    def __init__(self, socket: Any, password: str) -> None:
        self._socket, self._clear = socket, password.encode() + b"\0"

    def send(self, payload: bytes, *arguments: Any, **options: Any) -> None:
        if payload == self._clear:
            raise _refusal()
        self._socket.send(payload, *arguments, **options)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._socket, name)


def _tls_context(drivers_own: Callable[..., ssl.SSLContext], **options: Any) -> ssl.SSLContext:
    """The driver always adds the system's authorities. Where one is named, it alone must be trusted.

    This context also lacks the strictness of Python 3.13's default, which MySQL's own certificates fail.
    """
    theirs = drivers_own(**options)  # It reports a file that cannot be read.
    if not options["ssl_ca"]:
        return theirs
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = theirs.check_hostname, theirs.verify_mode
    context.load_verify_locations(options["ssl_ca"])
    if options["ssl_cert"]:
        context.load_cert_chain(options["ssl_cert"], options["ssl_key"])
    if versions := [ssl.TLSVersion[name.replace(".", "_")] for name in options["tls_versions"] or ()]:
        context.minimum_version, context.maximum_version = min(versions), max(versions)
    context.set_ciphers(":".join(cipher["name"] for cipher in theirs.get_ciphers()))
    return context


def no_tls() -> StoreError:
    return StoreError(
        "The database server offers no TLS, which this connection requires. Turn TLS on there. To "
        "do without, add ?ssl-mode=DISABLED to the address."
    )


class _Authenticator(MySQLAuthenticator):
    require_tls = False

    def setup_ssl(self, sock: Any, *arguments: Any, **options: Any) -> bytes:
        sock.build_ssl_context = partial(_tls_context, sock.build_ssl_context)
        return super().setup_ssl(sock, *arguments, **options)

    def authenticate(self, sock: Any, handshake: Any, *arguments: Any, **options: Any) -> bytes:
        if self.require_tls and not self.ssl_enabled:
            raise no_tls()
        if not self.ssl_enabled and (password := options.get("password1")):
            # The first answer is by the server's choice of plugin, and holds more than the password.
            if (options.get("auth_plugin") or handshake["auth_plugin"]) not in _PLUGINS_THAT_SCRAMBLE:
                raise _refusal()
            sock = _WatchedSocket(sock, password)
        return super().authenticate(sock, handshake, *arguments, **options)


def connect(require_tls: bool = False, **options: Any) -> MySQLConnection:
    connection = MySQLConnection()
    if not options.get("unix_socket"):  # That never leaves this computer.
        connection._authenticator = authenticator = _Authenticator()
        authenticator.require_tls = require_tls
    try:
        connection.connect(**{name: value for name, value in options.items() if name != "use_pure"})
    except InterfaceError as error:
        # Told to verify, the driver notices this itself, under the number of any fault of TLS.
        if "server doesn't support" in str(error):
            raise no_tls() from None
        raise
    return connection
