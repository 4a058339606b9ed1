"""Security levels, a site's rules and the wait after failures."""

from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, Self

from models.errors import InputError
from models.scoring.levels import Level

FAILURES_BEFORE_WAIT = 5
#: NIST SP 800-63B-4: after so many in a row, a biometric is tried no more.
FAILURES_THAT_END_EEG = 50
FIRST_WAIT_SECONDS = 30
LONGEST_WAIT_SECONDS = 24 * 3600
FRESH_PROOF_SECONDS = 120
#: After a refusal: the time to keep going, or to give the password and be offered its recording as a day.
#: Any longer, and whoever sits down next could take up somebody else's trials.
OFFER_SECONDS = 30
QUICK_ENROLMENT_TRIALS = 8
FULL_ENROLMENT_TRIALS = 20


class Method(StrEnum):
    CALIBRATED = "calibrated"
    CLASSIC = "classic"
    BAYES = "bayes"


def wait_after(failures: int) -> int:
    """Seconds to wait after this many failures in a row."""
    if failures < FAILURES_BEFORE_WAIT:
        return 0
    return min(FIRST_WAIT_SECONDS << min(failures - FAILURES_BEFORE_WAIT, 20), LONGEST_WAIT_SECONDS)


def settings_as_text(settings: Any) -> dict[str, str]:
    """A dataclass's fields as a command spells them: dashes in keys, and switches as on or off."""
    values = {item.name.replace("_", "-"): getattr(settings, item.name) for item in fields(settings)}
    return {k: ("on" if v else "off") if isinstance(v, bool) else str(v) for k, v in values.items()}


def parse_switch(key: str, value: str) -> bool:
    synonyms = {"true": "on", "yes": "on", "false": "off", "no": "off"}
    return parse_choice(key, synonyms.get(value.lower(), value), ("on", "off")) == "on"


def parse_choice(key: str, value: str, allowed: tuple[str, ...]) -> str:
    if value.lower() not in allowed:
        raise InputError(
            "{key} must be one of {allowed}, not “{value}”.", key=key, allowed=", ".join(allowed), value=value
        )
    return value.lower()


@dataclass(frozen=True)
class SitePolicy:
    lowest_level: Level = Level.REDUCED
    method: Method = Method.CALIBRATED
    self_enrolment: bool = True
    file_login: bool = False
    simulated_sources: bool = False
    liveness: bool = False
    task_check: bool = False
    blink_projection: bool = False
    idle_minutes: int = 5
    #: Whoever has a PIN must enter it at a headset login, and cannot remove it.
    pin: bool = False
    pin_alone: bool = False
    #: The password alone does not open an account that has EEG.
    eeg_required: bool = False
    #: Any program can publish a stream, so logins from one are a choice of their own.
    lsl_login: bool = False
    #: Streams of other computers count too.
    lsl_network: bool = False
    #: Whoever signs in must wear the headset, and the computer locks when it comes off.
    guard: bool = False
    #: Accounts may learn from guarded sittings. Off, the worn days that they have do not count either.
    worn_time: bool = True

    def as_text(self) -> dict[str, str]:
        """The settings as `admin set` spells them."""
        return settings_as_text(self)

    def setting(self, key: str, value: str) -> Self:
        key = parse_choice("KEY", key.replace("enrollment", "enrolment"), tuple(self.as_text()))
        parsed: Any
        if key == "lowest-level":
            parsed = Level(parse_choice(key, value, tuple(Level)))
        elif key == "method":
            parsed = Method(parse_choice(key, value, (Method.CALIBRATED, Method.CLASSIC)))
        elif key == "idle-minutes":
            if not (value.isdecimal() and len(value) < 4 and 1 <= int(value) <= 240):
                raise InputError(
                    "idle-minutes must be a whole number from 1 to 240, not “{value}”.", value=value
                )
            parsed = int(value)
        else:
            parsed = parse_switch(key, value)
        return replace(self, **{key.replace("-", "_"): parsed})
