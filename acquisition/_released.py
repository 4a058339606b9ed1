"""Import paths of earlier releases, and where each is now. No live code uses them."""

from typing import Any

MOVED = {
    f"acquisition.sources:{name}": f"acquisition._released:{name}"
    for name in ("pad_of", "gear_of", "origin_of", "announce", "sharing_lead_ins")
}


def _whole(source: Any) -> Any:
    """Each of these is now a member of `TrialSource`."""
    from acquisition.sources import completed

    return completed(source)


def pad_of(source: Any) -> Any:
    return _whole(source).pad


def gear_of(source: Any) -> Any:
    return _whole(source).gear


def origin_of(source: Any) -> Any:
    return _whole(source).origin


def announce(source: Any, decision: Any) -> None:
    _whole(source).announce(decision)


def sharing_lead_ins(source: Any, listener: Any) -> Any:
    return _whole(source).sharing_lead_ins(listener)
