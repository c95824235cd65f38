"""A patient's age, which is all that a reader keeps of a birth date."""

import re
from collections.abc import Sequence
from datetime import date

_MAX_AGE_YEARS = 125
_STATED = re.compile(r"\bage\b>?\s*[:=]?\s*(\d{1,3}(?:\.\d+)?)\b(?!\s*(?:d|w|mo))", re.IGNORECASE)
_MIT_BIH = re.compile(r"(\d{1,3}) [MF]\b")


def whole_years(born: date, on: date) -> float | None:
    """Return the age on a date, or None if it is implausible.

    It is rounded down to whole years, because a fraction would reveal the birth date.
    """
    years = on.year - born.year - ((on.month, on.day) < (born.month, born.day))
    return float(years) if on > born and years <= _MAX_AGE_YEARS else None


def age_in(comments: Sequence[str]) -> float | None:
    """Return the age in years stated in WFDB header comments, or None."""
    for comment in comments:
        found = _STATED.search(comment) or _MIT_BIH.match(comment)
        if found and 0 < float(found[1]) <= _MAX_AGE_YEARS:
            return float(found[1])
    return None
