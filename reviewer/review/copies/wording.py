"""How the notices of a merge name items and edits."""

from collections.abc import Sequence

from reviewer.model.detections import Detections
from reviewer.model.stamps import Stamp

_ITEMS_NAMED = 3


def at(detections: Detections, position: int) -> str:
    return f"at {detections.timeline.time_s(position):,.2f} s"


def some_of(items: Sequence[str]) -> str:
    more = len(items) - _ITEMS_NAMED
    return ", ".join(items[:_ITEMS_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def signed(stamp: Stamp) -> str:
    when = stamp.time.replace("T", " ").replace("Z", " UTC")
    return f" ({', '.join(filter(None, (stamp.rater, when)))})" if stamp.rater else ""


def edits(count: int) -> str:
    return f"{count:,} edit{'s' * (count != 1)}"
