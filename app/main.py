"""The `eegauth` command."""

import os
import sys


def main() -> None:
    # The matrices are small: more threads only add waiting. This must precede NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from app.cli.root import run

    sys.exit(run(sys.argv[1:]))
