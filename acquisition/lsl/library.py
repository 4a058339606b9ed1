"""pylsl, configured before its first use, and the streams that it finds."""

import socket
from threading import Lock
from typing import Any

from models.errors import DeviceError

# liblsl only logs a faulty configuration and then searches the whole site, so hosts are checked too.
_QUIET = "[log]\nlevel=-2\n"
_THIS_COMPUTER = """[multicast]
ResolveScope=machine
ListenAddress=127.0.0.1
[ports]
IPv6=disable
[lab]
KnownPeers={127.0.0.1}
"""
_SEARCH_SECONDS = 1.0
#: The Unicorn's own program calls its stream `Data`.
_EEG_TYPES = ("eeg", "exg", "data", "")
_loading = Lock()
#: Holds whether discovery was widened, once it is loaded. liblsl reads its configuration once a process.
_loaded_wide: list[bool] = []


def load_pylsl(network: bool = False) -> Any:
    """With `network`, a lab's own lsl_api.cfg holds, or else liblsl's defaults."""
    with _loading:
        try:
            import pylsl

            if not (_loaded_wide or network):
                pylsl.set_config_content(_THIS_COMPUTER + _QUIET)
        except (ImportError, OSError, RuntimeError, AttributeError) as error:
            raise DeviceError(
                "Lab Streaming Layer does not load ({cause}). Install pylsl 1.18 or newer, with its liblsl.",
                cause=" ".join(str(error).split())[:120],
            ) from error
        _loaded_wide[:] = _loaded_wide or [network]
        return pylsl


def find_streams(network: bool = False) -> list[Any]:
    """pylsl's `StreamInfo` of each."""
    found, here = load_pylsl(network).resolve_streams(_SEARCH_SECONDS), socket.gethostname()
    return [stream for stream in found if network or stream.hostname() == here]


def may_be_eeg(stream: Any) -> bool:
    return stream.type().lower() in _EEG_TYPES


def needs_restart(network: bool) -> bool:
    """Whether discovery was widened after this process had fixed it."""
    return network and _loaded_wide == [False]
