"""A headset and a pad without a board or a screen, for the rules around them."""

from dataclasses import replace

from acquisition.sources import FileSource, SourceKind
from acquisition.wearers import SimulatedPerson
from app.demo import simulated_selections
from controllers.flows.enrolment import pin
from harness import lab
from models.eeg.montage import PAD_MONTAGE, locate
from models.pad.flashes import PAD

PIN = "4917"


class Wearing(FileSource):
    """Simulated `person` on these of the pad's electrodes, who types `digits` and makes every gesture."""

    kind = SourceKind.LIVE

    def __init__(self, person, digits=PIN, channels=PAD_MONTAGE, trials=8, seed=None):
        seed = next(lab.seeds) if seed is None else seed
        self._rows = locate(channels, PAD_MONTAGE)
        super().__init__(lab.recording(person, trials, seed, PAD_MONTAGE).picking(self._rows))
        self.pad = self
        self._person, self._digits = SimulatedPerson(person, 8, seed + 10**6), digits

    def challenge(self, challenge):
        return True

    def calibration(self, grid, selections=None, after=0):
        return self._selections(selections or grid.calibration_selections, 5, self.channels)

    def enter(self, length, decoder, channels):
        return self._digits

    def selections(self, length, decoder, rule, channels):
        pairs = zip(self._selections(length, 3, channels), self._digits, strict=True)
        # The same flashes, with the attended key and the typed one in each other's place.
        return [
            replace(one, target=key, lit=tuple(keys.translate(swap) for keys in one.lit))
            for one, key in pairs
            for swap in [str.maketrans(one.target + key, key + one.target)]
        ]

    def _selections(self, count, rounds, channels):
        rows = locate(channels, PAD_MONTAGE)
        made = simulated_selections(self._person, PAD, count, rounds)
        return [replace(one, samples=one.samples[rows]) for one in made]


def set_up_pin(site, who, person, use=None, channels=PAD_MONTAGE):
    set_up = pin.PinSetUp(site, who)
    assert set_up.calibrate(Wearing(person, channels=channels))
    set_up.choose(PIN, use)
    assert set_up.practise(Wearing(person, channels=channels))
