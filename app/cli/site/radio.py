"""`doctor`'s options for a Cyton's radio channel."""

from contextlib import suppress
from threading import Event

from acquisition.radio import Dongle, opened_dongle
from app.cli.common.terminal import agrees, tell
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
