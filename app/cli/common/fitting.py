"""The signal check, in a terminal."""

from threading import Event

from acquisition.reader import BoardReader
from app.cli.common.terminal import agrees, can_ask, tell
from models.eeg.fit import Fit, fit_advice, grade_fit, newest_windows
from models.eeg.wearing import NOT_ON_A_HEAD, mostly_off_the_head
from models.errors import CancelledError, SignalError

_LOOK_SECONDS = 4.0


def check_fit(reader: BoardReader) -> None:
    """Says which electrodes to mend. Someone at a terminal is asked before a poor fit is used."""
    reader.wait_for(1, Event())
    reader.wait_for(reader.count + round(_LOOK_SECONDS * reader.rate), Event())
    names = reader.headset.channels
    if mostly_off_the_head(windows := newest_windows(reader.latest(_LOOK_SECONDS), reader.rate)):
        raise SignalError(NOT_ON_A_HEAD)
    grades = dict(zip(names, grade_fit(windows, names), strict=True))
    tell("Contact: " + ", ".join(f"{name} {fit}" for name, fit in grades.items()) + ".")
    for advice in fit_advice(grades).values():
        tell(advice)
    if Fit.POOR in grades.values() and can_ask() and not agrees("Start on this poor fit all the same?"):
        raise CancelledError
