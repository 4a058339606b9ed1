"""The `eegauth` command."""

import os
import sys


def main() -> None:
    # The matrices are small: more threads only add waiting. This must precede NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:]:
        from app.cli.root import run

        sys.exit(run(sys.argv[1:]))
    # The window opens sooner without the commands loaded.
    from app.cli.common.failures import exit_status_of
    from app.window import run_window
    from controllers.workstation.workstation import Workstation

    sys.exit(exit_status_of(lambda: run_window(Workstation()), []))
