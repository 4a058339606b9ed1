"""Measurements behind the figures in the docs. Run each as `python -m benchmarks.NAME`."""

import os

# As the `eegauth` command does.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
