"""How a login ends, and the words for it."""

from dataclasses import dataclass
from enum import StrEnum

from models.eeg.quality import Fault
from models.eeg.wearing import NOT_ON_A_HEAD
from models.errors import Message, translatable, wait_begins


class Decision(StrEnum):
    ACCEPT = "accept"
    REJECT = "reject"
    RETRY = "retry"
    LOCKED = "locked"

    @property
    def exit_status(self) -> int:
        return {"accept": 0, "reject": 1, "retry": 3, "locked": 4}[self.value]


class Reason(StrEnum):
    MATCH = "match"
    NO_MATCH = "no_match"
    REPLAY = "replay"
    PASSWORD = "wrong_password"
    TASK = "task_check"
    LIVENESS = "liveness"
    #: For a login with a PIN, which never says which of its factors failed.
    FACTORS = "not_accepted"
    NO_KEY = "no_key_attended"
    TOO_SHORT = "too_few_trials"
    DEVICE = "device_lost"
    CANCELLED = "cancelled"
    LOCKED = "too_many_failures"
    PAUSED = "too_many_refusals"


EXPLANATIONS: dict[Reason | Fault, str] = {
    Reason.MATCH: translatable("The signal matches the template."),
    Reason.NO_MATCH: translatable("The signal does not match the template."),
    Reason.REPLAY: translatable(
        "This recording was used before and is refused as a replay. Record a new one."
    ),
    Reason.PASSWORD: translatable("The password is wrong."),
    Reason.TASK: translatable("The imagery did not follow the cues."),
    Reason.LIVENESS: translatable("The gestures did not follow the prompts."),
    Reason.FACTORS: translatable(
        "The sign-in was not accepted. The PIN may have been wrong or misread, or something else did not "
        "match."
    ),
    Reason.NO_KEY: translatable("No key stood out. Keep your eyes on one key, and count its flashes."),
    Reason.TOO_SHORT: translatable("The recording has too few trials. Use a longer one."),
    Reason.DEVICE: translatable("The board stopped sending. Check its power and the dongle, then try again."),
    Reason.CANCELLED: translatable("The recording was cancelled."),
    Reason.LOCKED: translatable("Too many failed attempts."),
    Reason.PAUSED: translatable("Too many sign-ins were refused at this workstation."),
    Fault.MISSING: translatable("Samples are missing. Move the board closer to the dongle."),
    Fault.RAILED: translatable("An electrode is railed. Reseat it and check the ear clips."),
    Fault.FLAT: translatable("An electrode is flat. Check its lead and its input."),
    Fault.MAINS: translatable("Mains hum drowns the signal. Check the ear clips and move away from cables."),
    Fault.NOISY: translatable("The signal is noisy. Sit still and relax your face."),
    Fault.NOT_EEG: translatable("The signal does not look like EEG. Check that the headset is worn."),
    Fault.MISSING_BAND: translatable(
        "The signal is filtered, and lacks some of the 4-43 Hz that a login needs. Turn off the filters of "
        "the amplifier, or of the program that sends its signal."
    ),
    Fault.UNWORN: NOT_ON_A_HEAD,
    Fault.BLINK: translatable("A blink spoiled the signal. Blink while the cross is shown."),
    Fault.JAW: translatable("A jaw clench spoiled the signal. Let your jaw hang loose."),
}


@dataclass(frozen=True)
class Verdict:
    decision: Decision
    reason: Reason | Fault
    trials_used: int = 0
    score: float | None = None
    boundary: float | None = None
    wait_seconds: int = 0
    detail: Message | None = None

    @property
    def message(self) -> Message:
        if self.wait_seconds and self.decision is Decision.REJECT:
            return wait_begins(self.wait_seconds, EXPLANATIONS[self.reason])
        if self.wait_seconds and self.decision is Decision.RETRY:
            return wait_begins(self.wait_seconds, translatable("The attempt was not completed."))
        return self.detail or Message(EXPLANATIONS[self.reason])
