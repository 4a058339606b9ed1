"""The signal itself, before anyone is compared.

`signal` holds recordings and trials, `montage` their electrodes, and `prompts` the cues. `hum` and `filters`
clean a window, `quality` says whether it can be used and `diagnosis` why a file cannot. `features` keeps its
statistics, and `replay` the fingerprint that knows it when it comes again. `signal_hashes` knows a
whole recording again. `fit` and `alpha` are advice for a wearer.
"""
