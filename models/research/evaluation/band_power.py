"""The published identification baseline: band power and a linear SVM (González Gil, Seville 2017)."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.eeg.filters import cleaned, power_spectrum
from models.eeg.signal import Array, Trial

_THETA_ALPHA_BETA = ((4, 8), (8, 13), (13, 30))
_EPOCH_STEP = 0.8


def epoch_powers(trial: Trial) -> Array:
    """Epochs × (bands × channels): log power of 1 s epochs that overlap by 0.2 s."""
    clean, _ = cleaned(trial)
    length = min(round(trial.rate), clean.shape[1])
    epochs = sliding_window_view(clean, length, axis=1)[:, :: round(_EPOCH_STEP * trial.rate)]
    frequencies, power = power_spectrum(epochs, trial.rate)
    bands = [
        power[..., (frequencies >= low) & (frequencies < high)].sum(axis=-1)
        for low, high in _THETA_ALPHA_BETA
    ]
    powers: Array = np.log(np.concatenate(bands) + 1e-12).T
    return powers


class BandPowerSvm:
    def __init__(self, epochs_by_person: Sequence[Array]) -> None:
        """Each person's are epochs × (bands × channels), as from `epoch_powers`."""
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler
        from sklearn.svm import SVC

        labels = np.repeat(np.arange(len(epochs_by_person)), [len(epochs) for epochs in epochs_by_person])
        self._people = len(epochs_by_person)
        self._model = make_pipeline(StandardScaler(), SVC(kernel="linear"))
        self._model.fit(np.concatenate(epochs_by_person), labels)

    def best_of(self, epochs: Array, gallery: Sequence[int]) -> int:
        """The person in the gallery whom most of epochs × (bands × channels) vote for."""
        votes = np.bincount(self._model.predict(epochs), minlength=self._people)
        return max(sorted(gallery), key=lambda person: votes[person])
