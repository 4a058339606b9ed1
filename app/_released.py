"""Import paths of earlier releases, and where each is now. No live code uses them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from models._old_paths import moved

_PLOTS = "roc_curve", "det_curve", "distributions", "accuracy_against_time"
MOVED = {
    "app.window:run_gate": "app._released:run_gate",
    "app.figures:SHIPPED_PRIOR_NOTE": "app._released:SHIPPED_PRIOR_NOTE",
    "app.desktop.lockers:Windows": "app.desktop.windows:Windows",
    "app.desktop.lockers:MacOs": "app.desktop.macos:MacOs",
    "app.cli.site.guarding:own_board": "app._released:own_board",
    **{f"app.report:{name}": f"app.plots:{name}" for name in _PLOTS},
    "app.cli.research.public_data:is_public": "app.public_data:is_public",
    "app.cli.research.public_data:known_as": "app.public_data:known_as",
    **moved("app.cli", "app.cli.common", "arguments failures steps terminal"),
    **moved("app.cli", "app.cli.research", "decoding emulating evaluating flashes inspecting"),
    **moved("app.cli", "app.cli.site", "account admin config enrolling radio sessions verifying"),
    "app.cli.imagery": "app.cli.research.decoding",
    "app.cli.logins": "app.cli.site.enrolling app.cli.site.verifying",
    "app.cli.options": "app.cli.common.arguments app.cli.common.steps",
    "app.cli.recordings": (
        "app.cli.research.recordings app.cli.research.emulating app.cli.research.inspecting"
    ),
    "app.cli.research": "app.cli.research.training app.cli.research.evaluating app.cli.common.arguments",
    "app.cli.upkeep": "app.cli.site.upkeep app.cli.site.config",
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
