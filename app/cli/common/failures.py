"""How failures become messages and exit statuses."""

import errno
import io
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from app.cli.common.terminal import say_json, tell
from db.file_rules import is_held_open
from models.errors import EegAuthError, InputError, LockedError, StoreError


def exit_status_of(command: Callable[[], object], arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        command()
    except SystemExit as ended:
        if "--json" in arguments and _is_usage_error(ended):
            _say_failure_json(InputError("The command is not understood. See --help."), arguments)
        return ended.code if isinstance(ended.code, int) else 0
    except Exception as error:
        return _fail(_explained(error), arguments)
    return 0


def _explained(error: Exception) -> EegAuthError:
    if isinstance(error, EegAuthError):
        return error
    if isinstance(error, MemoryError):
        return InputError(
            "This computer ran out of memory. Close other programs, or use a shorter recording."
        )
    if isinstance(error, OSError) and (path := error.filename):
        if is_held_open(error, Path(path)):
            return InputError("{path} is open in another program. Close it there, and try again.", path=path)
        return InputError(
            "{path} cannot be used ({cause}). Check the path and the free space.",
            path=path,
            cause=error.strerror,
        )
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return StoreError("The output device is full. Free some space, or send the output elsewhere.")
    from controllers.workstation.workstation import Workstation

    log = Workstation().log_unexpected(error)
    return StoreError("Something unexpected went wrong. Please report it with {log}.", log=log)


def _is_usage_error(ended: SystemExit) -> bool:
    """A command that chose status 2 itself has given its answer already."""
    import typer  # The window starts without it.

    return ended.code == 2 and not isinstance(ended.__context__, typer.Exit)


def _fail(error: EegAuthError, arguments: list[str]) -> int:
    tell(f"eegauth: {error}")
    if "--json" in arguments:
        with suppress(StoreError):
            _say_failure_json(error, arguments)
    return error.exit_status


def _say_failure_json(error: EegAuthError, arguments: list[str]) -> None:
    failure: dict[str, object] = {"error": str(error), "exit_status": error.exit_status}
    if arguments[0] == "verify":
        decision, reason = {
            2: ("reject", "bad_input"),
            3: ("retry", "no_signal"),
            4: ("locked", "not_permitted"),
        }.get(error.exit_status, ("retry", "store_unavailable"))
        failure |= {
            "decision": decision,
            "reason": reason,
            "message": str(error),
            "trials_used": 0,
            "wait_seconds": error.seconds if isinstance(error, LockedError) else 0,
        }
    say_json(failure)
