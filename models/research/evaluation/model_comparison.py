"""One model against another, on the same attempts."""

from dataclasses import dataclass

from models.research.evaluation.results import MethodResult
from models.scoring.levels import Level

#: A new model is clearly worse where it lets in as many strangers as level reduced may, or turns this many
#: more owners away. With fewer errors than the last, chance alone could do that.
_MOST_FAR, _MOST_MORE_FRR, _FEWEST_ERRORS = Level.REDUCED.target_far, 0.2, 5


@dataclass(frozen=True)
class ModelRates:
    """One model's rates at level intermediate."""

    eer: float
    far: float
    frr: float

    @classmethod
    def of(cls, result: MethodResult) -> "ModelRates":
        rates = result.levels[Level.INTERMEDIATE]
        return cls(result.eer, rates.far, rates.frr)


@dataclass(frozen=True)
class ModelComparison:
    #: Who was tested.
    people: str
    genuine_attempts: int
    impostor_attempts: int
    shipped: ModelRates
    new: ModelRates

    @classmethod
    def of(cls, people: str, shipped: MethodResult, new: MethodResult) -> "ModelComparison":
        counts = new.levels[Level.INTERMEDIATE]
        return cls(
            people,
            counts.genuine_attempts,
            counts.impostor_attempts,
            ModelRates.of(shipped),
            ModelRates.of(new),
        )

    @property
    def is_clearly_worse(self) -> bool:
        more_accepted, more_refused = self.new.far - self.shipped.far, self.new.frr - self.shipped.frr
        laxer = self.new.far > _MOST_FAR and more_accepted * self.impostor_attempts >= _FEWEST_ERRORS
        return laxer or (
            more_refused > _MOST_MORE_FRR and more_refused * self.genuine_attempts >= _FEWEST_ERRORS
        )
