"""Ways to compare trials with a template, behind the interface in `base`.

`calibrated` is the default, and `published` holds the methods `classic` and `bayes`.
"""
