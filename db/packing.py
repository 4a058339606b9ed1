"""Features and PINs as bytes: NumPy archives, which hold no code."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from itertools import islice

import numpy as np

from models.eeg.features import Features
from models.eeg.signal import Array, Hand
from models.pad.decoder import Decoder
from models.pad.pin import StoredPin
from models.pad.recognition.entry import Entry
from models.pad.recognition.template import PadSession, PadTemplate

#: Each stored array's name, and the field of `Features` that it holds.
_ARRAYS = {
    "spread": "dispersion",
    "covariance": "covariance",
    "classic": "classic",
    "task_covariance": "task_covariance",
    "spectrum": "spectrum",
}
_RESPONSES = ("attended", "visual", "noise", "flashes")
_PAD = "pad_session_"


def _pack(arrays: dict[str, Array]) -> bytes:
    buffer = BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def pack_features(trials: Sequence[Features]) -> bytes:
    return _pack(_feature_arrays(trials))


def _feature_arrays(trials: Sequence[Features]) -> dict[str, Array]:
    """Lead-ins follow the trials, and `leads_into` says whose each is."""
    led = [(index, trial.lead_in) for index, trial in enumerate(trials) if trial.lead_in]
    windows = [*trials, *(lead_in for _, lead_in in led)]
    arrays = {name: np.array([getattr(one, field) for one in windows]) for name, field in _ARRAYS.items()}
    arrays["seconds"] = np.array([window.seconds for window in windows])
    arrays["hand"] = np.array([str(trial.hand or "") for trial in trials])
    arrays["leads_into"] = np.array([index for index, _ in led], dtype=int)
    arrays["bad"] = np.array([[str(w.bad.get(c, "")) for c in range(len(w.spectrum))] for w in windows])
    return arrays


def unpack_features(data: bytes) -> tuple[Features, ...]:
    return _features_of(dict(np.load(BytesIO(data))))


def _features_of(arrays: dict[str, Array]) -> tuple[Features, ...]:
    """Format 0001 has neither lead-ins nor bad channels."""
    hands, faults = arrays["hand"].tolist(), arrays["bad"].tolist() if "bad" in arrays else None

    def window(row: int, hand: str = "", lead_in: Features | None = None) -> Features:
        bad = {channel: fault for channel, fault in enumerate(faults[row]) if fault} if faults else {}
        figures = {field: arrays[name][row] for name, field in _ARRAYS.items()}
        return Features(
            Hand(hand) if hand else None, float(arrays["seconds"][row]), **figures, lead_in=lead_in, bad=bad
        )

    lead_ins = {int(trial): window(row) for row, trial in enumerate(arrays.get("leads_into", ()), len(hands))}
    return tuple(window(row, hand, lead_ins.get(row)) for row, hand in enumerate(hands))


def pack_pin(pin: StoredPin, template: PadTemplate | None = None) -> bytes:
    """Each session of the template is an archive within the archive."""
    fields = {
        name: np.asarray(value)
        for name, value in (vars(pin) | vars(pin.decoder)).items()
        if name != "decoder"
    }
    sessions = enumerate(template.sessions if template else ())
    return _pack(fields | {f"{_PAD}{n:03}": np.frombuffer(_pack_session(s), np.uint8) for n, s in sessions})


def _pack_session(session: PadSession) -> bytes:
    entries = session.entries
    return _pack(
        _feature_arrays(session.as_trials.trials)
        | {name: np.array([getattr(entry, name) for entry in entries]) for name in _RESPONSES}
        | {"trial_counts": np.array([len(entry.trials) for entry in entries])}
        | {"at": np.array(session.at.isoformat()), "learned": np.array(session.learned)}
    )


def _unpack_session(data: bytes) -> PadSession:
    arrays = dict(np.load(BytesIO(data)))
    trials = iter(_features_of(arrays))
    rows = zip(arrays["trial_counts"], *(arrays[name] for name in _RESPONSES), strict=True)
    entries = tuple(
        Entry(tuple(islice(trials, count)), attended, visual, noise, int(flashes))
        for count, attended, visual, noise, flashes in rows
    )
    return PadSession(datetime.fromisoformat(str(arrays["at"])), entries, bool(arrays["learned"]))


def unpack_pad_template(data: bytes) -> PadTemplate | None:
    """None for a PIN of format 0002."""
    arrays = np.load(BytesIO(data))
    sessions = [_unpack_session(arrays[name].tobytes()) for name in sorted(arrays) if name.startswith(_PAD)]
    return PadTemplate(tuple(sessions)) if sessions else None


def unpack_pin_facts(data: bytes) -> tuple[tuple[str, ...], bool]:
    """Its channels, and whether it holds a template."""
    arrays = np.load(BytesIO(data))
    return tuple(arrays["channels"].tolist()), any(name.startswith(_PAD) for name in arrays)


def unpack_pin(data: bytes) -> StoredPin:
    arrays = np.load(BytesIO(data))
    decoder = Decoder(
        arrays["weights"],
        arrays["response"],
        float(arrays["separation"]),
        bool(arrays.get("whole_keys", True)),
    )
    return StoredPin(
        str(arrays["pin_hash"]), int(arrays["length"]), tuple(arrays["channels"].tolist()), decoder
    )
