"""From windows to a score and its boundary. It needs only NumPy.

`screening` puts a window through the quality gate, and a `template` holds an owner's windows by day.
`signature` pools windows into a few views of a person's EEG. `model` compares two signatures, by a
Gaussian-likelihood distance and a Pearson correlation in each view, and small `network`s join those into
deviations above impostors' scores. `electrodes` decides which channels a comparison uses, `oddity` which
enrolments are unlike EEG, and `comparer` applies all that to templates and trials. `boundaries` says
what score each of the `levels` asks for, and `verdict` how a login ends. `cohort` and `learning` hold what
imagery and the pad share, and `comparison` what an owner is shown. Three things are fitted beforehand: the
`family` of models, the `covariances` that shortlist users, and the `pad_background`.
"""
