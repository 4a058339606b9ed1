"""Ways to compare trials with a template, behind the interface in `base`.

Each method has the module of its name: `calibrated` is the default, and `classic` and `bayes` are the
published ones. Those two share the rule in `pairs` and the statistics in `bands`.
"""
