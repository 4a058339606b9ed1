"""Import paths of earlier releases, and where each is now. No live code uses them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

MOVED = {
    "app.window:run_gate": "app._released:run_gate",
    "app.figures:SHIPPED_PRIOR_NOTE": "app._released:SHIPPED_PRIOR_NOTE",
    "app.desktop.lockers:Windows": "app.desktop.windows:Windows",
    "app.desktop.lockers:MacOs": "app.desktop.macos:MacOs",
    "app.cli.site.guarding:own_board": "app._released:own_board",
    "app.report:roc_curve": "app.plots:roc_curve",
    "app.report:det_curve": "app.plots:det_curve",
    "app.report:distributions": "app.plots:distributions",
    "app.report:accuracy_against_time": "app.plots:accuracy_against_time",
    "app.cli.research.public_data:is_public": "app.public_data:is_public",
    "app.cli.research.public_data:known_as": "app.public_data:known_as",
    "app.cli.account": "app.cli.site.account",
    "app.cli.admin": "app.cli.site.admin",
    "app.cli.arguments": "app.cli.common.arguments",
    "app.cli.config": "app.cli.site.config",
    "app.cli.decoding": "app.cli.research.decoding",
    "app.cli.emulating": "app.cli.research.emulating",
    "app.cli.enrolling": "app.cli.site.enrolling",
    "app.cli.evaluating": "app.cli.research.evaluating",
    "app.cli.failures": "app.cli.common.failures",
    "app.cli.flashes": "app.cli.research.flashes",
    "app.cli.imagery": "app.cli.research.decoding",
    "app.cli.inspecting": "app.cli.research.inspecting",
    "app.cli.logins": "app.cli.site.enrolling app.cli.site.verifying",
    "app.cli.options": "app.cli.common.arguments app.cli.common.steps",
    "app.cli.radio": "app.cli.site.radio",
    "app.cli.recordings": (
        "app.cli.research.recordings app.cli.research.emulating app.cli.research.inspecting"
    ),
    "app.cli.research": ("app.cli.research.training app.cli.research.evaluating app.cli.common.arguments"),
    "app.cli.sessions": "app.cli.site.sessions",
    "app.cli.steps": "app.cli.common.steps",
    "app.cli.terminal": "app.cli.common.terminal",
    "app.cli.upkeep": "app.cli.site.upkeep app.cli.site.config",
    "app.cli.verifying": "app.cli.site.verifying",
}

SHIPPED_PRIOR_NOTE = (
    "The shipped model was trained on some of these people, going by their files. "
    "That flatters the figures: use --refit-prior."
)


def run_gate(workstation: Any, site: Any, needs: Any, password: str | None) -> Any:
    """Now `app.gate.open_gate`."""
    from app.gate import Gate, open_gate

    return open_gate(workstation, site, Gate(needs.account.name, password=password)).verdict


@contextmanager
def own_board(workstation: Any) -> Iterator[Callable[[], Any]]:
    """A way to open the board again and again. The guard's process now does that for itself."""
    opened: list[Any] = []

    def board() -> Any:
        opened[:] = [workstation.reader().start(after=next(iter(opened), None))]
        return opened[0]

    try:
        yield board
    finally:
        for reader in opened:
            reader.close()
