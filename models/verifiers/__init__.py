"""Ways to compare trials with a template, behind the interface in `base`.

`default` is the method `calibrated`, and `classic` and `bayes` are the published ones. `covariance_prior` is
an older method that serves a prior from `fit-prior`. `learned` and `calibrated` only keep released names.
"""
