"""Error rates when hum is added on the days of the logins, and not on the day of the enrolment."""

from dataclasses import replace
from itertools import count

import numpy as np

from acquisition.files import ReadOptions, read_recording
from harness.data import DATA
from harness.experiments.people import ALL_EIGHT, held_out, measured, people
from harness.hum import hum
from models.eeg.signal import Trial
from models.research.evaluation.people import Person, ScreenedSession
from models.scoring.levels import Level

SETS = (("graz2b", None), ("physionet", None), ("cyton-days", ALL_EIGHT), ("muse-days", None))
#: Hz, and µV on the loudest channel.
ROOMS = ((59.88, 100), (49.9, 300), (50.27, 700), (59.73, 700))
_seeds = count()


def humming(trial: Trial, hertz: float, microvolts: float) -> Trial:
    early = 0 if trial.lead_in is None else trial.lead_in.shape[1]
    channels, length = trial.samples.shape
    added = hum(channels, early + length, trial.rate, hertz, microvolts, next(_seeds))
    before, during = np.hsplit(added, [early])
    return replace(trial, samples=trial.samples + during, lead_in=trial.lead_in + before if early else None)


def in_room(name: str, person: Person, room: tuple[float, float]) -> Person:
    options, later = ReadOptions(channels=",".join(person.channels)), []
    for session in person.sessions[1:]:
        trials = read_recording(DATA / name / person.name / session.name, options).trials()
        later.append(ScreenedSession.of(session.name, [humming(trial, *room) for trial in trials]))
    return replace(person, sessions=(person.sessions[0], *later))


def main() -> None:
    for name, channels in SETS:
        quiet = people(name, channels)
        for room in (None, *ROOMS):
            some = [in_room(name, person, room) for person in quiet] if room else quiet
            rates = measured(held_out(some, site_size=1)).levels[Level.INTERMEDIATE]
            print(f"{name}, {room or 'no hum'}: FAR {rates.far:.2%}, FRR {rates.frr:.1%}", flush=True)


if __name__ == "__main__":
    main()
