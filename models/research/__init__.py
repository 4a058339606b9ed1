"""What no login loads.

`evaluation` measures the imagery login, `pad_typing` and `pad_recognition` the pad, and `decoding_accuracy`
the decoder. `training` builds the scorer, and `covariance_fit` the metric that shortlists for identification.
`guard_rates` measures the guard.
`training_overlap` says whom a model has met. `band_search` looks for the bands that tell people apart.
"""
