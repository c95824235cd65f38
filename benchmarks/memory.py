"""The memory of a process and its helpers, on Linux."""

import os
import time
from contextlib import suppress
from pathlib import Path


def _status_mb(process: object, name: str) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split(f"{name}:")[1].split()[0]) * 1024 / 1e6


def memory_mb(process: int) -> float:
    """Return what a process holds now, with what its children hold besides the shared libraries."""
    total = 0.0
    with suppress(OSError, IndexError):  # one of them has just ended
        total += _status_mb(process, "VmRSS")
        for children in Path(f"/proc/{process}/task").glob("*/children"):
            total += sum(_status_mb(child, "RssAnon") for child in children.read_text().split())
    return total


def peak_mb_until_exit(process: int) -> float:
    """Look at `memory_mb` fifty times a second. The process is left to be waited for."""
    peak = 0.0
    while not os.waitid(os.P_PID, process, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        peak = max(peak, memory_mb(process))
        time.sleep(0.02)
    return peak


def own_peak_mb() -> float:
    """Not from `getrusage`, whose peak starts from that of the process that launched this one."""
    return _status_mb("self", "VmHWM")
