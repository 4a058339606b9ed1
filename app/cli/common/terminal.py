"""Talking to the terminal. Text is never taken for markup, and control characters never reach it."""

import errno
import getpass
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

from models.errors import InputError, StoreError

if TYPE_CHECKING:
    from controllers.flows.research.parallel import Progress
    from models.eeg.prompts import Prompt

#: The arguments of the command that is running.
typed: ContextVar[Sequence[str]] = ContextVar("typed", default=())
_SIGNS = {"fixate": "     +     ", "left": "<<<<<      ", "right": "      >>>>>"}


def _safe(text: object) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", str(text))


def say(text: object) -> None:
    _put(_safe(text) + "\n")


def _put(text: str) -> None:
    try:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = io.StringIO()  # Or Python would try again on leaving, and complain.
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # That is a closed pipe there.
            raise BrokenPipeError(errno.EPIPE, error.strerror) from error
        raise StoreError(
            "Standard output cannot be written ({cause}). The command itself has run. "
            "Free some space, or send the output elsewhere.",
            cause=error.strerror,
        ) from error


def tell(text: object) -> None:
    """For everything that is not the command's result."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(_safe(text), file=sys.stderr, flush=True)


def say_json(value: object) -> None:
    from controllers.flows.common.exports import to_json

    _put(to_json(value) + "\n")


def _can_draw(text: str) -> bool:
    """A pipe on Windows has a code page of 256 characters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "ignore") != b""


def say_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(
        *(Column(Text(_safe(heading)), overflow="fold") for heading in headings),
        box=box.SIMPLE_HEAD
        if _can_draw("─")
        else box.Box(str(box.SIMPLE_HEAD).replace("─", "-"), ascii=True),
        pad_edge=False,
    )
    for row in rows:
        table.add_row(*(Text(_safe("" if cell is None else cell)) for cell in row))
    console = Console(width=None if sys.stdout and sys.stdout.isatty() else 200)
    drawn = io.StringIO()
    Console(file=drawn, width=console.width, force_terminal=console.is_terminal, safe_box=True).print(table)
    _put(drawn.getvalue())


def show_prompt(prompt: "Prompt") -> None:
    from models.eeg.prompts import INSTRUCTIONS, Ask
    from models.scoring.verdict import EXPLANATIONS

    if prompt.repeat and prompt.ask is Ask.FIXATE:
        tell(f"Once more. {EXPLANATIONS[prompt.repeat]}")
    tell(
        f"[{prompt.number:>2}/{prompt.total}]  {_SIGNS.get(prompt.ask, ' ' * 11)}  {INSTRUCTIONS[prompt.ask]}"
    )


def read_password(from_stdin: bool, prompt: str = "Password", twice: bool = False) -> str:
    closed = InputError(
        "Standard input is closed, so no password can be read. Pipe it in with --password-stdin."
    )
    if sys.stdin is None or sys.stdin.closed:
        raise closed
    if from_stdin:
        try:
            # Unbuffered, so that what follows the password is left for a program that `run` starts.
            line = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer).readline(8192)
        except OSError:
            raise closed from None
        if not line:
            raise InputError("Standard input has no line for: {prompt}. Pipe the password in.", prompt=prompt)
        return bytes(line).decode("utf-8-sig", errors="surrogateescape").rstrip("\r\n")
    if not can_ask():
        raise InputError("There is no terminal to ask for a password. Pipe it in with --password-stdin.")
    password = getpass.getpass(f"{prompt}: ")
    if twice and getpass.getpass("Once more: ") != password:
        raise InputError("The two passwords differ. Type them again.")
    return password


def can_ask() -> bool:
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":  # There NUL passes for a terminal too, and a prompt would wait for ever.
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


def agrees(question: str) -> bool:
    """No, unless someone at a terminal answers yes."""
    if not can_ask():
        return False
    tell(f"{question} [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda stage, fraction: bar.update(task, description=stage, completed=fraction)
