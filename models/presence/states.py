"""What the guard is doing and why it locked, and the words for both."""

from enum import StrEnum

from models.errors import translatable


class Presence(StrEnum):
    #: For a headset to be worn. Nothing is protected yet.
    WAITING = "waiting"
    LEARNING = "learning"
    WATCHING = "watching"
    UNSURE = "unsure"
    LOCKED = "locked"

    @property
    def protects(self) -> bool:
        return self not in (Presence.WAITING, Presence.LOCKED)


class LockReason(StrEnum):
    CONTACT = "contact_lost"
    SILENCE = "board_silent"
    OFFSETS = "offsets_jumped"
    WEARER = "another_wearer"
    UNJUDGED = "cannot_judge"
    SLEEP = "woke_from_sleep"
    ENDED = "guard_ended"
    NOT_WORN = "not_worn"


PRESENCE_WORDS = {
    Presence.WAITING: translatable("Waiting for the headset. Nothing is protected yet."),
    Presence.LEARNING: translatable("Learning your signal. It already locks if the headset comes off."),
    Presence.WATCHING: translatable("Watching. This computer is yours while the headset stays on."),
    Presence.UNSURE: translatable(
        "Unsure that it is still you. Relax your face, and sit still for a moment."
    ),
    Presence.LOCKED: translatable("Locked."),
}
LOCK_WORDS = {
    LockReason.CONTACT: translatable("The headset came off."),
    LockReason.SILENCE: translatable("The board stopped sending."),
    LockReason.OFFSETS: translatable("The electrodes moved, as when the headset changes heads."),
    LockReason.WEARER: translatable("The signal became someone else's."),
    LockReason.UNJUDGED: translatable("The signal was too poor to judge for two minutes."),
    LockReason.SLEEP: translatable("The computer woke from sleep."),
    LockReason.ENDED: translatable("The guard was ended."),
    LockReason.NOT_WORN: translatable("This site requires the headset, and it was not worn."),
}
