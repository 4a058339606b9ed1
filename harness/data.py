"""Where the real recordings are. They are other people's data and stay outside the repository."""

import os
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("EEGAUTH_DATA") or ROOT.parent / "shared" / "data")


def examples(page):
    """The blocks of Python on a page of the manual."""
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
