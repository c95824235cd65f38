"""The user's choices of how a recording's peaks are found."""

from dataclasses import dataclass
from pathlib import Path

from reviewer.model.recording import Recording

FROM_FILE = "file"
"""The detector's name where the peaks were read, not detected."""


@dataclass(frozen=True)
class DetectOptions:
    """Left empty, each takes the default for the recording."""

    detector: str | None = None
    channel: str | None = None
    peaks_file: Path | None = None
    """Another detector's peaks, to review in place of ours."""
    workers: int = 2


def default_detector(recording: Recording) -> str:
    # A study's labels describe the mistakes of Pan-Tompkins.
    return "pan_tompkins" if recording.is_study else "robust"
