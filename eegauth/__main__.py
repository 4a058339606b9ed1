"""The `eegauth` command. It runs beside a user's own app.py or models.py."""

import sys

from eegauth._packages import ROOT


def main() -> None:
    sys.path.insert(0, str(ROOT))  # Worker processes inherit the path.
    from app.main import main as run

    run()


if __name__ == "__main__":
    main()
