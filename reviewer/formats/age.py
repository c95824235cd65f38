"""A patient's age, which is all that a reader keeps of a birth date."""

import re
from collections.abc import Sequence
from datetime import date

_OLDEST = 125
_STATED = re.compile(r"\bage\b>?\s*[:=]?\s*(\d{1,3}(?:\.\d+)?)\b(?!\s*(?:d|w|mo))", re.IGNORECASE)
_MIT_BIH = re.compile(r"(\d{1,3}) [MF]\b")


def whole_years(born: date, on: date) -> float | None:
    """Whole, because a fraction would give the birth date away."""
    years = on.year - born.year - ((on.month, on.day) < (born.month, born.day))
    return float(years) if on > born and years <= _OLDEST else None


def age_in(comments: Sequence[str]) -> float | None:
    for comment in comments:
        found = _STATED.search(comment) or _MIT_BIH.match(comment)
        if found and 0 < float(found[1]) <= _OLDEST:
            return float(found[1])
    return None
