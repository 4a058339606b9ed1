"""Rate and unit of a file that states neither. Every inference leaves a note, or asks for an option."""

import numpy as np

from acquisition.boards import CYTON_MICROVOLTS_A_COUNT, Board
from acquisition.files.options import Contents, Unit
from models.errors import InputError, Message

_USUAL_RATES = np.array([100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])
_CLOCK_TOLERANCE = 0.012


def holds_cyton_counts(contents: Contents) -> bool:
    """Whether the values are whole steps of a Cyton's converter, in µV."""
    values = np.unique(np.nan_to_num(contents.samples[:, :2000])) / CYTON_MICROVOLTS_A_COUNT
    return (
        len(values) > 100
        and np.ptp(values) > 100
        and bool((np.abs(values - np.round(values)) < 0.2).mean() > 0.95)
    )


def clock_rate(contents: Contents) -> tuple[float, bool] | None:
    """Rows a second by the file's clock, in seconds or milliseconds, and whether it ticks evenly."""
    if contents.clock is None:
        return None
    rows = np.flatnonzero(np.isfinite(contents.clock))
    clock = contents.clock[rows]
    if len(clock) < 3 or not 0 < clock[-1] - clock[0] < 1e15:
        return None
    step, start = np.polyfit(rows, clock - clock[0], 1)
    if step <= 0:
        return None
    even = np.abs(clock - clock[0] - start - step * rows).max() < 0.75 * step
    # No EEG is sampled below 10 Hz, so a slower clock counts milliseconds.
    return float(1 / step if step < 0.1 else 1000 / step), bool(even)


def infer_rate(contents: Contents) -> float:
    measured, even = clock_rate(contents) or (None, False)
    if measured:
        usual = float(_USUAL_RATES[np.abs(_USUAL_RATES - measured).argmin()])
        near = abs(usual / measured - 1) < (0.001 if even else _CLOCK_TOLERANCE)
        if even or near:
            rate = usual if near else round(measured, 2)
            contents.notes.append(
                Message("Read as {rate:g} Hz, from the file's clock. --rate changes it.", rate=rate)
            )
            return rate
        cyton = abs(measured / Board.CYTON.rate - 1) < 0.3 and len(contents.labels) <= Board.CYTON.inputs
        if cyton and holds_cyton_counts(contents):
            contents.notes.append(
                Message(
                    "Read as 250 Hz because the values are a Cyton's, though the uneven clock shows "
                    "{measured:.0f} rows a second. --rate changes it.",
                    measured=measured,
                )
            )
            return Board.CYTON.rate
        raise InputError(
            "Its clock is uneven, at about {measured:.0f} rows a second. Give the sampling rate with --rate.",
            measured=measured,
        )
    raise InputError("It does not say its sampling rate. Give it with --rate, as in --rate 250.")


def infer_unit(contents: Contents) -> Unit:
    if holds_cyton_counts(contents):
        return Unit.MICROVOLT
    spreads = np.nanstd(contents.samples[:, :100_000], axis=1)
    size = float(np.median(spreads[spreads > 0])) if (spreads > 0).any() else 1.0
    if 1e-3 <= size < 0.2:
        raise InputError("Its values could be volts or millivolts. Give the unit with --unit V, mV or uV.")
    unit = Unit.VOLT if size < 1e-3 else Unit.MICROVOLT
    contents.notes.append(
        Message("Read as {unit}, from the size of the values. --unit changes it.", unit=unit.value)
    )
    return unit
