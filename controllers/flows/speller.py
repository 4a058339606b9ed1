"""The 6 × 6 speller, and recording flashes. Neither has anything to do with accounts."""

from acquisition.pad import LivePad
from acquisition.sources import TrialSource, pad_of
from models.errors import DeviceError, SignalError
from models.p300.decoder import Decoder, calibrate
from models.p300.flashes import NO_KEY, SPELLER, Grid, Selection, Step
from models.p300.stopping import Posterior

#: Lower than a PIN's, since a wrong letter costs little and the speller has more rounds.
_LEAST_SEPARATION = 0.8


def _pad(source: TrialSource) -> LivePad:
    if (pad := pad_of(source)) is None:
        raise DeviceError("Flashing keys need a board and a window.")
    return pad


class Speller:
    """`text` keeps what was typed, however the spelling ends."""

    def __init__(self, calibrated: tuple[tuple[str, ...], Decoder] | None = None) -> None:
        self._calibrated = calibrated
        self.text = ""

    def spell(self, source: TrialSource) -> None:
        """Calibrates if need be, and then types until it is cancelled."""
        pad = _pad(source)
        channels, decoder = self._calibrated or (
            pad.channels,
            calibrate(list(pad.calibration(SPELLER))).decoder,
        )
        if decoder.separation < _LEAST_SEPARATION:
            raise SignalError(
                "The calibration did not work. Reseat the electrodes at the back of the head, and try again."
            )
        self._calibrated, rule, key = (channels, decoder), Posterior(decoder), ""
        while True:
            key = pad.choose(
                Step(SPELLER, len(self.text) + 1, 0, repeat=key == NO_KEY, text=self.text),
                decoder,
                rule,
                channels,
            )
            self.text += {NO_KEY: "", "_": " "}.get(key, key)


class FlashRecorder:
    """Holds what has been recorded so far, so that an interrupted session is not lost."""

    def __init__(self, grid: Grid, selections: int | None) -> None:
        self._grid, self._count = grid, selections
        self.selections: list[Selection] = []

    def record(self, source: TrialSource) -> None:
        for selection in _pad(source).calibration(self._grid, self._count):
            self.selections.append(selection)
