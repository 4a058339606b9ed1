"""Failures that a person can act on. Each names its cause and its cure, and has an exit status."""

from typing import Any, Self


def translatable(text: str) -> str:
    """Mark text for the message catalogue. The window translates it when it is shown."""
    return text


class Worded(str):
    """The terminal's wording of a message, which carries the window's."""

    in_window: str


def worded(in_terminal: str, in_window: str) -> Worded:
    """For a message that names a command, which would mean nothing in the window."""
    text = Worded(in_terminal)
    text.in_window = in_window
    return text


class Message:
    """A sentence kept apart from its values, so that it can be translated later."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template.format(**self.values)

    def as_json(self) -> dict[str, Any]:
        """For another process, which translates it."""
        values = {
            name: value.as_json() if isinstance(value, Message) else _plain(value)
            for name, value in self.values.items()
        }
        return {"text": self.template, "window": getattr(self.template, "in_window", None), "values": values}

    @classmethod
    def from_json(cls, sent: dict[str, Any]) -> "Message":
        values = {k: cls.from_json(v) if isinstance(v, dict) else v for k, v in sent["values"].items()}
        return cls(worded(sent["text"], sent["window"]) if sent["window"] else sent["text"], **values)


def _plain(value: object) -> object:
    return value if isinstance(value, int | float) else str(value)


class EegAuthError(Exception):
    """What eegauth raises for anything that a person can mend."""

    exit_status = 2
    field = ""
    #: What a kind of error says unless it is told otherwise.
    text = ""

    def __init__(self, problem: str | Message = "", /, **values: object) -> None:
        self.message = problem if isinstance(problem, Message) else Message(problem or self.text, **values)
        super().__init__(str(self.message))

    def at(self, field: str) -> Self:
        """Name the field of a form that this is about, so that the window shows it there."""
        self.field = field
        return self

    def about(self, file: object) -> Self:
        """Put the file's name before the message."""
        self.message = Message("{file}: {problem}", file=file, problem=self.message)
        self.args = (str(self.message),)
        return self

    def __reduce__(self) -> tuple[object, ...]:
        """Subclasses take other arguments, so one that crosses processes is rebuilt from its state."""
        return _blank, (type(self), *self.args), vars(self)


def _blank(kind: type[EegAuthError], text: str) -> EegAuthError:
    return kind.__new__(kind, text)


class InputError(EegAuthError):
    """Bad usage or input."""


class SignalError(EegAuthError):
    """No usable signal; trying again may help."""

    exit_status = 3


class DeviceError(SignalError):
    """The board cannot be opened, or went away."""


class CancelledError(SignalError):
    text = translatable("The recording was cancelled.")


class NoKeyError(SignalError):
    """The wearer attended to no key of the pad."""


class NotPermittedError(EegAuthError):
    exit_status = 4


class StaleProofError(NotPermittedError):
    text = translatable("This change needs your password, given within the last two minutes. Enter it again.")


class TooLateError(NotPermittedError):
    text = translatable("It is too late to keep going. Try again, or use your password.")


class EegRequiredError(NotPermittedError):
    text = translatable(
        "This account needs EEG as well as the password. Sign in with both, "
        "or ask an administrator for a new enrolment."
    )


class LockedError(NotPermittedError):
    text = translatable(
        "Too many failed attempts. Wait {seconds} s, or ask an administrator to unlock the account."
    )

    def __init__(self, seconds: int, problem: str | Message = "", **values: object) -> None:
        self.seconds = seconds
        super().__init__(problem, seconds=seconds, **values)


class PausedError(LockedError):
    """After too many refusals at one workstation, on whichever accounts."""

    text = translatable(
        "Three sign-ins were refused at this workstation within an hour, so EEG alone opens no account "
        "here until {until}. Your password still works."
    )


def wait_begins(seconds: int, problem: str) -> Message:
    return Message(
        "{problem} That was one failure too many. Wait {seconds} s, "
        "or ask an administrator to unlock the account.",
        problem=Message(problem),
        seconds=seconds,
    )


class StoreError(EegAuthError):
    """The database, the key or the settings cannot be used."""

    exit_status = 5


class LockError(EegAuthError):
    """The desktop could not be locked."""

    exit_status = 5


class TamperedError(NotPermittedError):
    text = translatable(
        "A stored record was changed outside eegauth and is refused. "
        "An administrator can restore a backup, or delete the account and enrol it again."
    )
