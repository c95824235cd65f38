"""Where the fitting scripts, benchmarks and tests find the real recordings."""

import os
from pathlib import Path

DATA = Path(
    os.environ.get("ECG_REVIEWER_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")
)
