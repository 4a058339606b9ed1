"""The security levels, and the share of strangers that each aims to let in."""

from enum import StrEnum

#: After refusals, an attempt is judged at this share of its level's false accept rate.
STRICT_SHARE = 0.1


class Level(StrEnum):
    REDUCED = "reduced"
    INTERMEDIATE = "intermediate"
    MAXIMUM = "maximum"

    @property
    def target_far(self) -> float:
        return {"reduced": 0.05, "intermediate": 0.01, "maximum": 0.001}[self.value]

    @property
    def pad_target_far(self) -> float:
        """For a PIN that recognises its wearer: the aim for strangers who know the PIN."""
        return {"reduced": 0.2, "intermediate": 0.05, "maximum": 0.01}[self.value]

    def at_least(self, floor: "Level") -> "Level":
        return self if self.target_far <= floor.target_far else floor
