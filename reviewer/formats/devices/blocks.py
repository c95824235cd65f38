"""Place on one timeline the blocks of a recording that was stopped and started again."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from reviewer.formats.limits import MAX_DURATION_S
from reviewer.model.recording import Marker, Run


def runs_of_blocks(
    durations_s: Sequence[float], starts_s: Sequence[float | None], warnings: list[str]
) -> tuple[Run, ...]:
    """Return a run for each block, given its start on any one clock; or none for a single block.

    A block whose start is unknown, or impossible, follows the one before at once, with a warning.
    """
    if len(durations_s) < 2:
        return ()
    runs, unplaced = [Run(0.0, durations_s[0])], 0
    for n in range(1, len(durations_s)):
        before, now, last = starts_s[n - 1], starts_s[n], runs[-1]
        pause_s = np.nan if before is None or now is None else now - before - last.duration_s
        if not -1 < pause_s < MAX_DURATION_S - last.start_s - sum(durations_s):
            pause_s, unplaced = 0.0, unplaced + 1
        runs.append(Run(last.start_s + last.duration_s + max(pause_s, 0.0), durations_s[n]))
    unknown = f", though the length of {unplaced} is not known" if unplaced else ""
    warnings.append(f"it was recorded in {len(runs)} blocks, and gaps are kept between{unknown}")
    return tuple(runs)


def markers_in(runs: Sequence[Run], markers: Iterable[Marker]) -> Callable[[], Sequence[Marker]]:
    """Move markers timed by the stored samples past the gaps, for `Recording.read_markers`."""
    stored_s = list(accumulate((run.duration_s for run in runs[:-1]), initial=0.0))
    shifts_s = [run.start_s - at for run, at in zip(runs, stored_s, strict=False)] or [0.0]
    moved = []
    for marker in sorted(markers, key=lambda marker: marker.time_s):
        block = max(int(np.searchsorted(stored_s, marker.time_s + 1e-9)) - 1, 0)
        moved.append(Marker(marker.time_s + shifts_s[block], marker.text, marker.duration_s))
    return partial(tuple, moved)
