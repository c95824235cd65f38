"""Movesense ECG in JSON: packets of `Samples`, each with the `Timestamp` of its first, in ms."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.tables.columns import Column, Table
from reviewer.formats.text import decoded, open_text

_DEEPEST = 6


def is_movesense(path: Path, head: bytes) -> bool:
    text = decoded(head).lstrip()
    return text.startswith("{") and '"Samples"' in text and "ecg" in text.lower()


def read_movesense(path: Path) -> Table:
    try:
        with open_text(path) as file:
            packets = list(_packets(json.load(file), False, _DEEPEST))
        samples = np.concatenate([np.array(p["Samples"], float) for p in packets])
        stamps = np.array([p["Timestamp"] for p in packets], float)
        counts = np.array([len(p["Samples"]) for p in packets])
        if samples.ndim != 1 or stamps.ndim != 1 or not len(samples):
            raise ValueError("no samples")
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise ReviewerError(path, "is not whole JSON with Movesense's packets of ECG") from None
    firsts = np.cumsum(counts) - counts
    period_ms = np.mean(_usual(np.diff(stamps) / np.maximum(counts[:-1], 1)))
    within = np.arange(len(samples)) - np.repeat(firsts, counts)
    times_ms = np.repeat(stamps, counts) + within * period_ms
    columns = (Column("Timestamp (ms)", times_ms), Column("ECG", samples))
    return Table(path, columns, np.arange(1, len(samples) + 1))


def _usual(periods: np.ndarray) -> np.ndarray:
    """Leave out the periods that span a lost packet."""
    usual = periods[periods <= 1.2 * np.median(periods)] if len(periods) else periods
    return usual if len(usual) else np.zeros(1)


def _packets(node: Any, is_ecg: bool, depth: int) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and is_ecg and "Samples" in node:
        yield node
    elif isinstance(node, dict) and depth:
        for key, value in node.items():
            yield from _packets(value, is_ecg or "ecg" in key.lower(), depth - 1)
    elif isinstance(node, list) and depth:
        for value in node:
            yield from _packets(value, is_ecg, depth - 1)
