"""The user's own folders. `ECG_REVIEWER_HOME` puts them all in one place."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    home = os.environ.get("ECG_REVIEWER_HOME")
    return Path(home) if home else platformdirs.user_data_path("ecg-reviewer", appauthor=False)


def is_writable(path: Path) -> bool:
    """Root may write anywhere, but what is marked read-only is meant to stay as it is."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
