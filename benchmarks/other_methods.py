"""Our login against a spectral PLDA, and two usual pipelines of pyRiemann and scikit-learn that are not
tuned.

The PLDA learns how people differ from the sets other than the tested one, and never from `cyton-weeks`. The
pipelines filter each window to our own 4-43 Hz. Arguments name the rivals to run; all unless given.
"""

import sys
import warnings
from functools import cache, partial

from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfiltfilt
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import eegauth
from benchmarks.spectral_plda import Session, SpectralPlda, fit, views_of
from controllers.flows.research.people import load_people
from controllers.flows.research.reports.rates import difference, with_interval
from harness.data import DATA
from models.eeg.filters import cleaned

SETS = ("graz2b", "cyton-days", "cyton-weeks", "cyton-summer", "muse-days")


class BandPass(TransformerMixin, BaseEstimator):
    def __init__(self, rate: float | None = None) -> None:
        self.rate = rate

    def fit(self, windows, owners=None):
        return self

    def transform(self, windows):
        return sosfiltfilt(butter(4, (4, 43), "bandpass", fs=self.rate, output="sos"), windows)


@cache
def _lab(name: str) -> list[list[Session]]:
    """Each person's sessions, of up to 40 windows with no bad channel."""
    sessions = (
        [[one.raw[kept] for kept in one.usable if not kept.bad][:40] for one in person.sessions]
        for person in load_people(DATA / name, preferred=(), keep_raw=True)[0]
    )
    views = (
        [views_of([cleaned(t)[0] for t in own], own[0].rate) for own in some if len(own) >= 8]
        for some in sessions
    )
    return list(filter(None, views))


def methods(tested: str) -> dict:
    covariances = BandPass(), Covariances("oas")
    forest = RandomForestClassifier(100, class_weight="balanced", random_state=0)
    every = {
        "PLDA": partial(
            SpectralPlda, fit(_lab(name) for name in SETS if name not in (tested, "cyton-weeks"))
        ),
        "Tangent space": make_pipeline(
            *covariances, TangentSpace(), LogisticRegression(class_weight="balanced", max_iter=1000)
        ),
        "Forest": make_pipeline(*covariances, TangentSpace(), forest),
    }
    return {name: every[name] for name in sys.argv[1:] or every}


def row(name: str) -> str:
    with warnings.catch_warnings(action="ignore"):
        found = eegauth.evaluate(DATA / name, methods(name), protocol="leave-one-out")
    cells = [
        f"{one['method']}: {difference(one['eer_difference'], one['eer_difference_interval'])}"
        + (f"; {one['failed_attempts']} failed" if one["failed_attempts"] else "")
        for one in found.compared
    ]
    return f"| `{name}` | {with_interval(found.eer, found.eer_interval)} | {' | '.join(cells)} |"


if __name__ == "__main__":
    for name in SETS:
        print(row(name), flush=True)
