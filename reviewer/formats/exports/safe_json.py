"""JSON in which an undefined or infinite figure is null."""

import json
import math
from typing import Any


def as_json(value: Any) -> str:
    return json.dumps(with_nulls(value), indent=2, allow_nan=False)


def with_nulls(value: Any) -> Any:
    """Copy nested dicts and lists, replacing every NaN and infinity with None."""
    if isinstance(value, dict):
        return {key: with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_nulls(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
