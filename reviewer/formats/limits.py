"""Size limits on recordings. Readers check a header against them before allocating memory.

Each check raises ReviewerError.
"""

from pathlib import Path

from reviewer.errors import ReviewerError

MAX_DAYS = 31
MAX_DURATION_S = MAX_DAYS * 86_400
MAX_CHANNELS = 256
MAX_STORED_CHANNELS = 2048
"""For the formats in which a channel that is not in use costs nothing."""
MIN_RATE_HZ = 20.0
MAX_RATE_HZ = 20_000.0
MAX_LOADED_BYTES = 2 * 2**30
"""For the formats that are read whole."""


def check_duration(path: Path, duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:
        raise ReviewerError(
            path, f"lasts {duration_s / 86_400:.6g} days, and the limit is {MAX_DAYS} days"
        )


def check_channels(path: Path, count: int, most: int = MAX_CHANNELS) -> None:
    if count > most:
        raise ReviewerError(path, f"has {count} channels, and the limit is {most}")


def check_rate(path: Path, rate_hz: float, lowest_hz: float = 1e-6) -> None:
    if not rate_hz <= MAX_RATE_HZ:
        raise ReviewerError(
            path, f"has a sampling rate of {rate_hz:g} Hz, and the limit is {MAX_RATE_HZ:g} Hz"
        )
    if rate_hz < lowest_hz:
        raise ReviewerError(path, f"has a sampling rate of {rate_hz:g} Hz, too low to hold an ECG")


def check_loaded_size(path: Path, size_bytes: int) -> None:
    if size_bytes > MAX_LOADED_BYTES:
        raise ReviewerError(
            path,
            f"would take {size_bytes / 2**30:.1f} GB to read, and the limit for this format is "
            f"{MAX_LOADED_BYTES // 2**30} GB (EDF and WFDB have none)",
        )
