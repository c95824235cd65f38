"""Put under codes what an evaluation's report is made from."""

from dataclasses import replace
from pathlib import Path

from reviewer.reports.example import Example
from reviewer.workflows.pseudonyms.coding import Pseudonyms

_UNITS = ("", "v", "mv", "uv", "µv", "μv")


def for_reports(key: Path) -> Pseudonyms:
    """No report shows a label's time, but the times decide which of two files is the later."""
    return Pseudonyms(key, keep_dates=True)


def coded_example(example: Example | None, pseudonyms: Pseudonyms) -> Example | None:
    if example is None:
        return None
    (truth,) = pseudonyms.of_truths([example.truth])
    return replace(example, truth=truth, unit=example.unit * (example.unit.casefold() in _UNITS))
