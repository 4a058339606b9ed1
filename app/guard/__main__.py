import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from app.guard.process import run_in_the_background

if __name__ == "__main__":
    sys.exit(run_in_the_background())
