"""The `eegauth` command. It runs beside a user's own app.py or models.py."""

import sys

from eegauth._packages import OursFirst


def main() -> None:
    sys.meta_path.insert(0, OursFirst)
    from app.main import main as run

    run()


if __name__ == "__main__":
    main()
