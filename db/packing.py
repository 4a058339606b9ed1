"""Features and site statistics as bytes: NumPy archives, which hold no code."""

from collections.abc import Sequence
from io import BytesIO

import numpy as np

from models.features import Features
from models.p300.decoder import Decoder
from models.p300.pin import StoredPin
from models.signal import Array, Hand
from models.site import SiteStatistics

_ARRAYS = ("spread", "covariance", "classic", "task_covariance", "spectrum")


def _pack(arrays: dict[str, Array]) -> bytes:
    buffer = BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def pack_features(trials: Sequence[Features]) -> bytes:
    """Lead-ins follow the trials, and `leads_into` says whose each is."""
    led = [(index, trial.lead_in) for index, trial in enumerate(trials) if trial.lead_in]
    windows = [*trials, *(lead_in for _, lead_in in led)]
    arrays = {name: np.array([getattr(window, name) for window in windows]) for name in (*_ARRAYS, "seconds")}
    arrays["hand"] = np.array([str(trial.hand or "") for trial in trials])
    arrays["leads_into"] = np.array([index for index, _ in led], dtype=int)
    arrays["bad"] = np.array([[str(w.bad.get(c, "")) for c in range(len(w.spectrum))] for w in windows])
    return _pack(arrays)


def unpack_features(data: bytes) -> tuple[Features, ...]:
    """Format 0001 has neither lead-ins nor bad channels."""
    arrays = dict(np.load(BytesIO(data)))
    hands, faults = arrays["hand"].tolist(), arrays["bad"].tolist() if "bad" in arrays else None

    def window(row: int, hand: str = "", lead_in: Features | None = None) -> Features:
        bad = {channel: fault for channel, fault in enumerate(faults[row]) if fault} if faults else {}
        figures = {name: arrays[name][row] for name in _ARRAYS}
        return Features(
            Hand(hand) if hand else None, float(arrays["seconds"][row]), **figures, lead_in=lead_in, bad=bad
        )

    lead_ins = {int(trial): window(row) for row, trial in enumerate(arrays.get("leads_into", ()), len(hands))}
    return tuple(window(row, hand, lead_ins.get(row)) for row, hand in enumerate(hands))


def pack_statistics(statistics: SiteStatistics) -> bytes:
    users, cohort = np.array(list(statistics.cohort)), np.array(list(statistics.cohort.values()), np.float32)
    return _pack(
        {"count": np.array(statistics.count), "total": statistics.total, "users": users, "cohort": cohort}
    )


def unpack_statistics(data: bytes) -> SiteStatistics:
    arrays = np.load(BytesIO(data))
    cohort = dict(zip(arrays["users"].tolist(), arrays["cohort"], strict=True))
    return SiteStatistics(int(arrays["count"]), arrays["total"], cohort)


def pack_pin(pin: StoredPin) -> bytes:
    return _pack(
        {
            name: np.asarray(value)
            for name, value in (vars(pin) | vars(pin.decoder)).items()
            if name != "decoder"
        }
    )


def unpack_pin(data: bytes) -> StoredPin:
    arrays = np.load(BytesIO(data))
    decoder = Decoder(arrays["weights"], arrays["response"], float(arrays["separation"]))
    return StoredPin(
        str(arrays["pin_hash"]), int(arrays["length"]), tuple(arrays["channels"].tolist()), decoder
    )
