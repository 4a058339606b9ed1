"""The 6 × 6 speller, and recording flashes. Neither has anything to do with accounts."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from acquisition.files import read_recording
from acquisition.pad import LivePad
from acquisition.sources import TrialSource
from models.eeg.montage import locate
from models.errors import DeviceError, EegAuthError, InputError, SignalError
from models.pad.decoder import Decoder, calibrate
from models.pad.flashes import CHARACTERS_LIT, NO_KEY, SPELLER, Grid, Selection, Step, selections_of
from models.pad.stopping import Posterior

#: Lower than a PIN's, since a wrong letter costs little and the speller has more rounds.
_LEAST_SEPARATION = 0.8


def _pad(source: TrialSource) -> LivePad:
    if (pad := source.pad) is None:
        raise DeviceError("Flashing keys need a board and a window.")
    return pad


def calibration_in(path: Path, headset: Sequence[str]) -> tuple[tuple[str, ...], Decoder]:
    """A recorded calibration, judged before anyone puts the headset on."""
    recording = read_recording(path)
    try:
        locate(recording.channels, headset)
        decoder = calibrate(selections_of(recording)).decoder
        if decoder.separation < _LEAST_SEPARATION:
            raise InputError(
                "The attended keys do not stand out in this file, so it cannot calibrate the speller. Record "
                "another with record --flashes speller, or leave --calibration out."
            )
    except EegAuthError as error:
        raise InputError("{file}: {problem}", file=path.name, problem=error.message) from error
    return recording.channels, replace(
        decoder, whole_keys=all(text != CHARACTERS_LIT for _, text in recording.annotations)
    )


class Speller:
    """`text` keeps what was typed, however the spelling ends."""

    def __init__(self, calibrated: tuple[tuple[str, ...], Decoder] | None = None) -> None:
        self._calibrated = calibrated
        self.text = ""

    def spell(self, source: TrialSource) -> None:
        """Calibrates if need be, and then types until it is cancelled."""
        pad = _pad(source)
        calibrated = self._calibrated or (pad.channels, calibrate(list(pad.calibration(SPELLER))).decoder)
        channels, decoder = calibrated
        if decoder.separation < _LEAST_SEPARATION:
            raise SignalError(
                "The calibration did not work. Reseat the electrodes at the back of the head, and try again."
            )
        self._calibrated, rule, key = calibrated, Posterior(decoder), ""
        grid = replace(SPELLER, whole_keys=decoder.whole_keys)
        while True:
            step = Step(grid, len(self.text) + 1, 0, repeat=key == NO_KEY, text=self.text)
            key = pad.choose(step, decoder, rule, channels)
            self.text += {NO_KEY: "", "_": " "}.get(key, key)


class FlashRecorder:
    """Holds what has been recorded so far, so that an interrupted session is not lost."""

    def __init__(self, grid: Grid, selections: int | None) -> None:
        self._grid, self._count = grid, selections
        self.selections: list[Selection] = []

    def record(self, source: TrialSource) -> None:
        for selection in _pad(source).calibration(self._grid, self._count):
            self.selections.append(selection)
