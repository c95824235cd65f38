"""The user's data folder, which `ECG_REVIEWER_HOME` overrides."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    home = os.environ.get("ECG_REVIEWER_HOME")
    return Path(home) if home else platformdirs.user_data_path("ecg-reviewer", appauthor=False)


def is_writable(path: Path) -> bool:
    """Whether `path` can be written. A path marked read-only counts as such even for root."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
