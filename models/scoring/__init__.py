"""The learned scorer, which needs only NumPy.

`signature` pools windows into a few views of a person's EEG. `model` compares two signatures, by a
Gaussian-likelihood distance and a Pearson correlation in each view, and small `network`s join those into
deviations above impostors' scores. `electrodes` decides which channels a comparison uses, `oddity` which
enrolments are unlike EEG, and `comparer` applies all that to templates and trials. `boundaries` says
what score each level asks for at a site. `library` holds the shipped model with its held-out siblings,
which `models.training` builds.
"""
