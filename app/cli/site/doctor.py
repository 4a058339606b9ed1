"""`doctor`, with its options for a Cyton's radio channel."""

from contextlib import suppress
from functools import partial
from threading import Event

import typer

from acquisition.radio import Dongle, opened_dongle
from app.cli.common import arguments as o
from app.cli.common.terminal import agrees, can_ask, say_json, say_table, tell
from controllers.workstation.doctor import examine, lock_finding
from controllers.workstation.settings import note_unproven_change
from controllers.workstation.workstation import Workstation
from models.errors import EegAuthError, InputError


def set_radio(workstation: Workstation, use_channel: int | None, move_to: int | None) -> None:
    """With neither channel, it scans."""
    if not workstation.preferences.headset.board.is_cyton:
        raise InputError("Only a Cyton has a radio channel. Set the board first.")
    with opened_dongle(workstation.preferences.port) as dongle:
        if move_to is not None:
            dongle.move_pair(channel := move_to)
        elif (chosen := _scanned(dongle) if use_channel is None else use_channel) is not None:
            dongle.tune(channel := chosen)
        else:
            return
    tell(f"The dongle is on radio channel {channel}.")
    with suppress(EegAuthError):
        note_unproven_change(workstation.site(), f"radio {channel}")


def _scanned(dongle: Dongle) -> int | None:
    tell("Scanning 25 radio channels. Switch your board to PC.")
    own, found = dongle.channel(), dongle.scan(Event())
    tell(f"Boards answer on: {', '.join(map(str, found)) or 'no channel'}. The dongle is still on {own}.")
    others = [channel for channel in found if channel != own]
    if others:
        tell("Any may be a neighbour's. Yours is the one that stops answering when you switch it off.")
    chosen = next((channel for channel in others if agrees(f"Use channel {channel}?")), None)
    if others and chosen is None:
        tell("Nothing was changed. To use one: eegauth doctor --use-channel NUMBER")
    return chosen


def doctor(
    as_json: o.Json = False,
    scan: bool = o.flag("--scan", "Look for a Cyton on every radio channel."),
    use_channel: int | None = o.option("Tune the dongle alone.", "1-25"),
    move_to: int | None = o.option("Move the dongle and its board.", "1-25"),
    lock: bool = o.flag("--lock", "Only lock the desktop once, and see the lock and the unlock."),
) -> None:
    """Check Tk, BrainFlow, the port, the board, its radio channel, the database and the key."""
    if scan + lock + (use_channel is not None) + (move_to is not None) > 1:
        raise InputError("Use only one of --lock, --scan, --use-channel and --move-to.")
    if scan or use_channel is not None or move_to is not None:
        set_radio(Workstation(), use_channel, move_to)
    if lock:
        tell("The desktop locks now. Unlock it as usual.")
    ask = partial(agrees, "Did the lock ask for your password?") if can_ask() else None
    findings = [lock_finding(Workstation(), ask)] if lock else examine(Workstation())
    if as_json:
        say_json([{"check": f.check, "status": f.status, "detail": f.detail} for f in findings])
    else:
        say_table(
            ("", "Check", "Finding"), (("FIX" if f.status else "ok", f.check, f.detail) for f in findings)
        )
    raise typer.Exit(max(finding.status for finding in findings))
