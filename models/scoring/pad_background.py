"""How impostors score on each kind of evidence, so that the three can be added."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from models.eeg.signal import Array
from models.eeg.signal_hashes import KnownHashes

#: Of the spectrum, the attended response and the visual one. They are the first prototype's, and not fitted.
JOINED = np.array([1, 2 / 3, 2 / 3])
SPECTRUM_ALONE, RESPONSES_ALONE = JOINED * [1, 0, 0], JOINED * [0, 1, 1]
#: Places in the evidence.
_SPECTRUM, _RELIABILITY = 0, 3


@dataclass(frozen=True, eq=False)
class Standardisation:
    """Impostors' mean (4) and covariance (4 × 4) of three kinds of evidence and the owner's reliability."""

    mean: Array
    covariance: Array

    def score(self, evidence: Array, weights: Array = JOINED) -> float:
        """v · r / √(vᵀ Σ v) with v = weights / σ: deviations above impostors' scores.

        r is the `evidence` (4) less its mean, and Σ and σ are r's. Everyone's responses are somewhat alike,
        so impostors correlate more where responses are plainer, as on gel. The responses' r therefore also
        leaves out their regression on the owner's reliability.
        """
        slopes = self.covariance[:_RELIABILITY, _RELIABILITY] / self.covariance[_RELIABILITY, _RELIABILITY]
        residual = np.column_stack([np.eye(len(weights)), -slopes * (RESPONSES_ALONE > 0)])[weights > 0]
        covariance = residual @ self.covariance @ residual.T
        mix = weights[weights > 0] / np.sqrt(np.diag(covariance))
        centred = np.nan_to_num(evidence - self.mean, neginf=0)
        if weights[_SPECTRUM] and np.isinf(evidence[_SPECTRUM]):
            return -np.inf
        return float(mix @ residual @ centred / np.sqrt(mix @ covariance @ mix))


class Pair(NamedTuple):
    """One wearer's attempts at another's template: the evidence's mean (4) and mean products (4 × 4)."""

    owner: int
    wearer: int
    mean: Array
    products: Array

    @classmethod
    def of(cls, owner: int, wearer: int, evidence: Array) -> "Pair":
        """`evidence` is entries × 4."""
        return cls(owner, wearer, evidence.mean(axis=0), evidence.T @ evidence / len(evidence))


@dataclass(frozen=True, eq=False)
class PadBackground:
    """It is kept pair by pair, so that any people can be left out of it."""

    #: From the hashes of the files that it was fitted on to their person's number.
    people: Mapping[str, int]
    pairs: Sequence[Pair]

    def standardisation(self, without: Iterable[str] = ()) -> Standardisation:
        """Every pair counts alike. `without` holds the hashes of the files of people to leave out."""
        out: Collection[int] = {
            self.people[one_hash] for one_hash in KnownHashes(self.people).same_as(without)
        }
        kept = [pair for pair in self.pairs if pair.owner not in out and pair.wearer not in out]
        mean = np.mean([pair.mean for pair in kept], axis=0)
        return Standardisation(mean, np.mean([pair.products for pair in kept], axis=0) - np.outer(mean, mean))

    def as_json(self) -> dict[str, Any]:
        rows = [
            [p.owner, p.wearer, p.mean.round(5).tolist(), p.products.round(5).tolist()] for p in self.pairs
        ]
        return {"people": dict(self.people), "pairs": rows}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        pairs = [
            Pair(owner, wearer, np.array(mean), np.array(products))
            for owner, wearer, mean, products in data["pairs"]
        ]
        return cls(data["people"], pairs)
