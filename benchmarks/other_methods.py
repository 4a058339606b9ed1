"""Our login against three usual pipelines of pyRiemann and scikit-learn, none of them tuned.

Each is given windows without hum, as every estimator is, and filters them to our own 4-43 Hz.
"""

import warnings

from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfiltfilt
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import eegauth
from controllers.flows.research.parallel import parallel_map
from controllers.flows.research.reports.rates import difference, with_interval
from harness.data import DATA

SETS = (
    ("graz2b", {}),
    ("cyton-days", {"channels": range(1, 9)}),
    ("cyton-weeks", {"channels": range(1, 8), "board": "cyton"}),
    ("cyton-summer", {}),
)


class BandPass(TransformerMixin, BaseEstimator):
    def __init__(self, rate: float | None = None) -> None:
        self.rate = rate

    def fit(self, windows, owners=None):
        return self

    def transform(self, windows):
        return sosfiltfilt(butter(4, (4, 43), "bandpass", fs=self.rate, output="sos"), windows)


def methods() -> dict:
    covariances = BandPass(), Covariances("oas")
    forest = RandomForestClassifier(100, class_weight="balanced", random_state=0)
    return {
        "MDM": make_pipeline(*covariances, MDM()),
        "Tangent space": make_pipeline(
            *covariances, TangentSpace(), LogisticRegression(class_weight="balanced", max_iter=1000)
        ),
        "Forest": make_pipeline(*covariances, TangentSpace(), forest),
    }


def row(place: int) -> str:
    name, options = SETS[place]
    with warnings.catch_warnings(action="ignore"):
        found = eegauth.evaluate(
            DATA / name, methods(), protocol="leave-one-out", refit_prior=True, **options
        )
    cells = [
        difference(one["eer_difference"], one["eer_difference_interval"])
        + f"; {one['failed_attempts']} failed" * bool(one["failed_attempts"])
        for one in found.compared
    ]
    return f"| `{name}` | {with_interval(found.eer, found.eer_interval)} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print(f"| Set | eegauth | {' | '.join(methods())} |")
    for line in parallel_map(row, range(len(SETS))):
        print(line, flush=True)
