"""Keep freed memory from piling up where the C library would let it."""

import ctypes
import sys
from contextlib import suppress

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """Have all threads allocate from one heap, under glibc. Call it before any is started.

    With a heap each, what one worker has freed is of no use to the next, and a week's recording
    takes half as much memory again.
    """
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
