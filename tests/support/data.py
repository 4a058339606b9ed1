"""Where the real recordings are. They are other people's data and stay outside the repository."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("EEGAUTH_DATA") or ROOT.parent / "shared" / "data")
