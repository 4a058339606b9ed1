"""Rate and unit of a file that states neither. Every inference leaves a note, or asks for an option."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from acquisition.boards import CYTON_MICROVOLTS_A_COUNT, Board
from acquisition.files.options import Contents, Unit
from models.eeg.signal import Array
from models.errors import InputError

_USUAL_RATES = np.array([100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048])
_CLOCK_TOLERANCE = 0.012
_CONTRADICTION = 0.05
_SLOWEST_CLOCK = 10
_USUAL_STEP_SHARE = 0.2
_LONGEST_SKIP = 0.75
#: A Cyton's bursts come half as far apart.
PAUSE_SECONDS = 1.0
#: For a clock that ticks with the samples, far less is a pause.
_PAUSE_SAMPLES, _MOST_PAUSES = 16, 10_000
#: No electrode sits a volt away from its reference.
_BEYOND_MICROVOLTS = 2e6
#: A Cyton counts to 2²³. From one sample to the next, EEG seldom moves this far, which is 1 µV in counts.
_MOST_COUNTS, _LARGEST_STEP_UV = 2**23, 45


def holds_cyton_counts(contents: Contents) -> bool:
    """Whether the values are whole steps of a Cyton's converter, in µV."""
    values = np.unique(np.nan_to_num(contents.samples[:, :2000])) / CYTON_MICROVOLTS_A_COUNT
    return (
        len(values) > 100
        and np.ptp(values) > 100
        and bool((np.abs(values - np.round(values)) < 0.2).mean() > 0.95)
    )


def _counts_seconds(contents: Contents) -> bool:
    unix_time = contents.clock is not None and 1e9 < np.nanmedian(contents.clock) < 4e9
    return contents.clock_in_seconds or bool(unix_time)


def _period_and_second(contents: Contents, clock: Array) -> tuple[float, float]:
    """The usual step, which neither bursts nor a pause move, and one second, both in the clock's own unit."""
    block = max(1, min(256, len(clock) // 8))
    period = float(np.median(clock[block:] - clock[:-block])) / block
    # No EEG is sampled below 10 Hz, so a slower clock counts milliseconds.
    return period, 1.0 if period < 0.1 or _counts_seconds(contents) else 1000.0


def _pauses(clock: Array, period: float, second: float) -> Array:
    """For each step, the time in it that is never made up for. Negative where the clock was set back."""
    steps, pauses = np.diff(clock), np.zeros(len(clock) - 1)
    if period <= 0:
        return pauses
    ticks = abs(np.median(steps) / period - 1) < 0.4
    least = max(_PAUSE_SAMPLES * period, 0 if ticks else PAUSE_SECONDS * second)
    reach = max(2, round(2 * second / period))
    lateness = clock - period * np.arange(len(clock))
    edges = np.flatnonzero(np.abs(steps) > least)[:_MOST_PAUSES] + 1
    since = 0
    for at in edges.tolist():
        # After a stall the rows catch up, and are as prompt as before.
        lasting = lateness[at : at + reach].min() - lateness[max(since, at - reach) : at].min()
        if lasting > least / 2 if steps[at - 1] > 0 else steps[at - 1] < -PAUSE_SECONDS * second:
            pauses[at - 1], since = steps[at - 1] - period if ticks else lasting, at
    return pauses


def clock_rate(contents: Contents) -> tuple[float, bool] | None:
    """Rows a second by the file's clock, leaving its pauses out, and whether it ticks evenly."""
    if contents.clock is None:
        return None
    rows = np.flatnonzero(np.isfinite(contents.clock))
    clock = contents.clock[rows]
    if len(clock) < 3 or not 0 < np.ptp(clock) < 1e15:
        return None
    period, second = _period_and_second(contents, clock)
    clock = clock - clock[0] - np.append(0, np.cumsum(_pauses(clock, period, second)))
    # The least-squares line. polyfit would take several times the clock's memory.
    rows, clock = rows - rows.mean(), clock - clock.mean()
    step = rows @ clock / (rows @ rows)
    if step <= 0:
        return None
    even = np.abs(clock - step * rows).max() < 0.75 * step
    return float(1 / step if step < 0.1 or _counts_seconds(contents) else 1000 / step), bool(even)


def nearest_usual(measured: float) -> float:
    usual = float(_USUAL_RATES[np.abs(_USUAL_RATES - measured).argmin()])
    return usual if abs(usual / measured - 1) < _CLOCK_TOLERANCE else round(measured, 2)


def settle_rate(contents: Contents, given: float | None) -> float:
    """Whatever is given or stated is held against the file's own clock."""
    measured, _ = clock_rate(contents) or (None, False)
    if measured and contents.rate and contents.clock is not None and _counts_seconds(contents):
        measured = running_rate(contents.clock) or measured
    if measured and measured < _SLOWEST_CLOCK:
        raise InputError(
            "Its clock shows {measured:.2g} rows a second, so it holds summaries and not the raw signal. "
            "Set the recording program to save every sample.",
            measured=measured,
        )
    if given is not None and contents.rate not in (None, given):
        contents.note("--rate overrides the file's {rate:g} Hz.", rate=contents.rate)
    rate = given if given is not None else contents.rate
    if rate is None:
        return infer_rate(contents)
    counts_rows = contents.clock is not None and np.array_equal(np.diff(contents.clock[:3]), [1, 1])
    if measured and not counts_rows and abs(rate / measured - 1) > _CONTRADICTION:
        contents.note(
            "Read as {rate:g} Hz, but its clock shows {measured:.0f} rows a second. Either samples were "
            "lost, or that rate is wrong.",
            rate=rate,
            measured=measured,
        )
    return rate


def lost_by_counter(counter: Array, wraps_at: int | None) -> Array | None:
    """Where the wrap is unknown, a step backwards is taken for one, with nothing lost."""
    steps = np.nan_to_num(np.diff(counter) % wraps_at if wraps_at else np.diff(counter))
    values, counts = np.unique(steps[steps > 0], return_counts=True)
    usual = values[counts > _USUAL_STEP_SHARE * len(steps)]
    if not len(usual) or usual[0] not in (1, 2):
        return None
    if wraps_at:
        # A packet that comes again, or late, is a short step back and not nearly a whole turn lost.
        steps[steps > wraps_at * _LONGEST_SKIP] -= wraps_at
        steps = np.diff(np.maximum.accumulate(np.append(0, np.cumsum(steps))))
    return np.append(0, np.maximum(steps // usual[0] - 1, 0))


def held_against_clock(lost: Array, clock: Array, rate: float) -> Array:
    """A counter misses pauses, and one that jumps about claims more than the clock (s) has room for."""
    steps = np.append(0, np.nan_to_num(np.diff(clock)))
    paused = steps > PAUSE_SECONDS
    room = max(0.0, steps[~paused].sum() * rate - (~paused).sum())
    claimed = lost[~paused].sum()
    share = room / claimed if claimed > room + _CONTRADICTION * len(lost) and room else 1.0
    return np.where(paused, np.maximum(np.round(steps * rate) - 1, lost), lost * share)


def running_rate(clock: Array) -> float | None:
    """Rows a second by a clock in seconds, leaving its pauses out."""
    steps = np.diff(clock[np.isfinite(clock)])
    steps = steps[np.abs(steps) <= PAUSE_SECONDS]
    return float(len(steps) / steps.sum()) if steps.sum() > 0 else None


def lost_by_clock(contents: Contents, rate: float) -> Array | None:
    """A clock that ticks with the samples shows every loss. One of their arrival shows only pauses."""
    if contents.clock is None or len(contents.clock) < 3:
        return None
    for ticks_a_second in (1, 1000):
        steps = np.nan_to_num(np.diff(contents.clock) * rate / ticks_a_second, nan=1)
        ticking = (np.abs(steps - np.maximum(np.round(steps), 1)) < 0.3).mean() > 0.98
        if ticking and (np.round(steps) == 1).mean() > _USUAL_STEP_SHARE:
            set_back = steps < -PAUSE_SECONDS * rate
            behind = np.append(0, np.cumsum(np.where(set_back, rate, np.round(steps) - 1)))
            # A packet that was stamped late is followed by a step back, and nothing is lost.
            reach = max(1, round(rate / 2))
            lasting = sliding_window_view(np.pad(behind, (0, reach - 1), "edge"), reach).min(axis=1)
            return np.append(0, np.diff(np.maximum.accumulate(np.maximum(lasting, 0))))
    return paused_by_clock(contents, rate)


def lost_without_a_counter(contents: Contents, rate: float) -> Array | None:
    """For a board of a sure rate, with a clock in seconds. Losses that it cannot place are spread evenly."""
    lost = lost_by_clock(contents, rate)
    if contents.clock is None or not (measured := running_rate(contents.clock)):
        return lost
    placed = 0.0 if lost is None else float(lost[lost <= PAUSE_SECONDS * rate].sum() / len(lost))
    if (unplaced := rate / measured - 1 - placed) <= _CONTRADICTION:
        return lost
    return np.full(len(contents.clock), unplaced) if lost is None else lost + unplaced


def paused_by_clock(contents: Contents, rate: float) -> Array | None:
    if contents.clock is None or (rows := np.flatnonzero(np.isfinite(contents.clock))).size < 3:
        return None
    period, second = _period_and_second(contents, clock := contents.clock[rows])
    lost = np.zeros(len(contents.clock))
    lost[rows[1:]] = np.round(np.abs(_pauses(clock, period, second)) / second * rate)
    return lost if lost.any() else None


def infer_rate(contents: Contents) -> float:
    measured, even = clock_rate(contents) or (None, False)
    if measured:
        usual = nearest_usual(measured)
        near = usual in _USUAL_RATES and abs(usual / measured - 1) < (0.001 if even else _CLOCK_TOLERANCE)
        if even or near:
            rate = usual if near else round(measured, 2)
            contents.note("Read as {rate:g} Hz, from the file's clock. --rate changes it.", rate=rate)
            return rate
        cyton = abs(measured / Board.CYTON.rate - 1) < 0.3 and len(contents.labels) <= Board.CYTON.inputs
        if cyton and holds_cyton_counts(contents):
            contents.note(
                "Read as 250 Hz because the values are a Cyton's, though the uneven clock shows "
                "{measured:.0f} rows a second. --rate changes it.",
                measured=measured,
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
    head = np.nan_to_num(contents.samples[:, :100_000])
    whole = (head == np.round(head)).all() and np.abs(head).max() <= _MOST_COUNTS
    if whole and (spreads > 0).any() and np.median(np.abs(np.diff(head[spreads > 0]))) > _LARGEST_STEP_UV:
        raise InputError(
            "Its values are whole numbers that are too large for µV. They could be a Cyton's raw counts. "
            "Give the unit with --unit counts, nV or uV."
        )
    unit = Unit.VOLT if size < 1e-3 else Unit.MICROVOLT
    if np.nanmedian(np.abs(contents.samples[:, :100_000])) > _BEYOND_MICROVOLTS and 1e3 < size < 1e6:
        unit = Unit.NANOVOLT
    contents.note("Read as {unit}, from the size of the values. --unit changes it.", unit=unit.value)
    return unit
