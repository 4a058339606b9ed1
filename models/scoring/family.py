"""The shipped model, and siblings that each lack some people or one headset, so that those can be tested."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any, Self

import numpy as np

from models.eeg.montage import MUSE_ELECTRODES
from models.eeg.signal import Array
from models.eeg.signal_hashes import KnownHashes, head_of, trial_rows
from models.errors import InputError
from models.scoring.boundaries import HeadsetKind
from models.scoring.model import METRICS, USUAL_LENGTH_SLOPE, USUAL_PROBE_SLOPE, Backend, Metric, Model
from models.scoring.network import Network

#: The groups of people that a model never saw.
Without = frozenset[int]
_NETWORK_ARRAYS = 7
#: The array of a model's file that holds the hashes of the recordings that it learned from.
_HASHES = "marks"


def _key(without: Without | str) -> str:
    if isinstance(without, str):
        return f"without-headset-{without}"
    return "-".join(["without", *map(str, sorted(without))])


def _arrays(model: Model) -> list[Array]:
    networks = (net for backend in (model.alone, model.site) for net in (backend.fusion, backend.calibration))
    return [array for part in (*model.metrics, *networks) for array in vars(part).values()]


def _packed(model: Model) -> Array:
    """Half precision moves a score by about 0.01 deviations, and halves the file."""
    return np.concatenate([array.ravel() for array in _arrays(model)]).astype(np.float16)


class ModelFamily:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        """`arrays` is what an .npz file holds: numbers and plain text. A model is unpacked when asked for."""
        self.arrays = arrays
        self.model = cache(self._unpack)
        hashes = arrays[_HASHES].tolist()
        trials = (arrays["trial-rows"], arrays["trial-places"]) if "trial-rows" in arrays else None
        self._known = KnownHashes(hashes, trials)
        self._people = dict(zip(hashes, arrays.get("people", np.array([])).tolist(), strict=False))
        self._groups = dict(zip(hashes, arrays["groups"].tolist(), strict=True))
        self._headsets = dict(zip(hashes, arrays.get("headsets", np.array([])).tolist(), strict=False))
        self._montages = {
            headset_kind: [
                set(text.split(","))
                for text in arrays.get(f"montages-{headset_kind.name}", np.array([])).tolist()
            ]
            for headset_kind in (HeadsetKind.GEL, HeadsetKind.DRY)
        }
        self._dry = set(arrays.get("dry", np.array([])).tolist())

    @classmethod
    def of(
        cls,
        models: Mapping[Without, Model],
        groups: Mapping[str, int],
        headsets: Mapping[str, str] | None = None,
        without_headset: Mapping[str, Model] | None = None,
        montages: Collection[tuple[str, Sequence[str]]] = (),
        dry: Collection[str] = (),
        people: Mapping[str, str] | None = None,
    ) -> Self:
        """`groups`, `headsets` and `people` (as SET/PERSON) are by the hashes of the files learned from.

        `montages` pairs a headset with its electrodes, and `dry` names headsets.
        """
        shapes = [(*array.shape, 0)[:2] for array in _arrays(models[frozenset()])]
        siblings: list[tuple[Without | str, Model]] = [*models.items(), *(without_headset or {}).items()]
        facts: dict[str, list[Any]] = {
            "shapes": shapes,
            _HASHES: list(map(head_of, groups)),
            "groups": list(groups.values()),
            "headsets": [(headsets or {}).get(one_hash, "") for one_hash in groups],
            "people": [(people or {}).get(one_hash, "") for one_hash in groups],
            "dry": sorted(dry),
            "length-slope": [models[frozenset()].length_slope],
            "probe-slope": [models[frozenset()].probe_slope],
        }
        for headset_kind in (HeadsetKind.GEL, HeadsetKind.DRY):
            some = (
                montage
                for headset, montage in montages
                if (headset in dry) == (headset_kind is HeadsetKind.DRY)
            )
            facts[f"montages-{headset_kind.name}"] = sorted({",".join(montage) for montage in some})
        return cls(
            {name: np.array(values) for name, values in facts.items()}
            | dict(zip(("trial-rows", "trial-places"), trial_rows(list(groups)), strict=True))
            | {_key(without): _packed(model) for without, model in siblings}
        )

    def known_by(self, hashes: Iterable[str]) -> tuple[str, ...]:
        """One hash of a person whom it learned from, to stand for all of these. Empty for anyone else."""
        return tuple(islice(self._known.same_as(hashes), 1))

    def group_of(self, hashes: Iterable[str]) -> int | None:
        """By the first hash that is known; None for someone whom no model saw."""
        return next((self._groups[one_hash] for one_hash in self._known.same_as(hashes)), None)

    @property
    def sets(self) -> dict[str, dict[str, str]]:
        """What it learned from: by set and by person, one of that person's hashes."""
        sets: dict[str, dict[str, str]] = {}
        for one_hash, who in self._people.items():
            name, _, person = who.partition("/")
            if name and self.known_by([one_hash]):
                sets.setdefault(name, {}).setdefault(person, one_hash)
        return sets

    def headset_of(self, hashes: Iterable[str]) -> str | None:
        """The headset that recorded these files, where a sibling was trained without it."""
        known = (
            self._headsets[one_hash] for one_hash in self._known.same_as(hashes) if one_hash in self._headsets
        )
        return next((headset for headset in known if _key(headset) in self.arrays), None)

    def headset_kind(
        self, channels: Sequence[str], hashes: Iterable[str] = (), board: HeadsetKind = HeadsetKind.GEL
    ) -> HeadsetKind:
        """By the most trusted set that had all these electrodes, by files that it learned from, and by the
        board. A file names no board, so there a new mix of electrodes stands for a new headset. On a board
        that the model has met, it is enough that it has met each electrode.
        """
        wanted, sets = set(channels), self._montages
        known = [headset_kind for headset_kind in sets if any(wanted <= one for one in sets[headset_kind])]
        if board is HeadsetKind.DRY and wanted <= set().union(*sets[HeadsetKind.GEL], *sets[HeadsetKind.DRY]):
            known.append(HeadsetKind.DRY)
        recorded_dry = any(
            self._headsets.get(one_hash) in self._dry for one_hash in self._known.same_as(hashes)
        )
        kind = max(
            min(known, default=HeadsetKind.UNMEASURED),
            board,
            HeadsetKind.DRY if recorded_dry else HeadsetKind.GEL,
        )
        return HeadsetKind.MUSE if kind is HeadsetKind.DRY and wanted <= MUSE_ELECTRODES else kind

    def _unpack(self, without: Without | str = frozenset()) -> Model:
        shapes = [tuple(size for size in shape if size) for shape in self.arrays["shapes"].tolist()]
        if _key(without) not in self.arrays:
            raise InputError("That model lacks the siblings that leave people out. Train it again.")
        values = self.arrays[_key(without)].astype(np.float32)
        flat = np.split(values, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        arrays = iter(values.reshape(shape) for values, shape in zip(flat, shapes, strict=True))
        metrics = tuple(Metric(next(arrays), next(arrays)) for _ in METRICS)
        networks = [Network(*(next(arrays) for _ in range(_NETWORK_ARRAYS))) for _ in range(4)]
        (length_slope,) = self.arrays.get("length-slope", [USUAL_LENGTH_SLOPE])
        (probe_slope,) = self.arrays.get("probe-slope", [USUAL_PROBE_SLOPE])
        backends = Backend(*networks[:2]), Backend(*networks[2:])
        return Model(metrics, *backends, float(length_slope), float(probe_slope))
