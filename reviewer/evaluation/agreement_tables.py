"""The raters' agreement as tables of text, narrow enough for a side panel."""

import math
from collections.abc import Iterator, Sequence

from algorithms.statistics.kappa import Estimate
from reviewer.evaluation.text_table import UNDEFINED, Table, figure_text
from reviewer.model.annotations import FLUTTER
from reviewer.raters.agreement import Agreement, LevelAgreement, Tally

_KAPPA_HEADER = ("", "Compared", "Differ", "Kappa", "95% CI")
_LONGEST_NAME = 16
_SHORT = {"supraventricular": "SV", "atrial fibrillation": "AF", FLUTTER: "flutter or VF"}


def agreement_tables(agreement: Agreement) -> list[Table]:
    """Return the headline, the figures with inherited labels, and then their details."""
    levels = [("Epochs", agreement.epoch), ("Peaks", agreement.peak)]
    more = [("Classes", agreement.beat_class), *agreement.categories.items()]
    levels += [(name, level) for name, level in more if level.with_inherited.compared]
    kappa = f"{agreement.kappa_name} kappa"
    what = "with an imported reference" if agreement.references else "on the raters' own labels"
    own = [_kappa_row(name, level.overall) for name, level in levels]
    inherited = [
        _kappa_row(name, level.with_inherited)
        for name, level in levels
        if level.with_inherited is not level.overall and level.with_inherited.compared
    ]
    specific = [
        (f"{_short(name)}: {_short(category)}", *_share_cells(estimate))
        for name, level in levels
        for category, estimate in zip(level.categories, level.overall.specific, strict=True)
        if not math.isnan(estimate.value)
    ]
    sources = [
        (f"{name}: {_short(rater)}", *(f"{count:,}" for count in counts.values()))
        for name, level in levels[:2]
        for rater, counts in zip(agreement.raters, level.provenance, strict=True)
    ]
    tables = [
        Table(f"Agreement {what} ({kappa})", _KAPPA_HEADER, own, " ".join(agreement.notes)),
        Table("With imported and bulk-accepted labels", _KAPPA_HEADER, inherited),
        Table(
            "Positive and negative agreement",
            ("", "Agree, %", "95% CI"),
            specific,
            "When one rater gave this label, how often another did too.",
        ),
        *(t for name, level in levels for t in _confusion_tables(name, level, agreement.raters)),
        *_marks_tables(agreement),
        *(
            Table(
                f"{one.raters[0]} against the imported reference {one.raters[1]}",
                _KAPPA_HEADER,
                [_kappa_row("Epochs", one.epoch.overall), _kappa_row("Peaks", one.peak.overall)],
            )
            for one in agreement.against_references
        ),
        Table("Provenance of the compared labels", ("", "Expert", "Imported", "Bulk"), sources),
    ]
    return [table for table in tables if table.rows]


def _short(name: str) -> str:
    name = _SHORT.get(name, name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 6]}..{name[-4:]}"


def _kappa_row(name: str, tally: Tally) -> tuple[str, ...]:
    low, high = tally.kappa_interval
    interval = UNDEFINED if math.isnan(low) else f"{low:.2f} to {high:.2f}"
    counts = f"{tally.compared:,}", f"{tally.disagreements:,}"
    return _short(name), *counts, figure_text("kappa", tally.kappa), interval


def _share_cells(share: Estimate) -> tuple[str, str]:
    value, low, high = (figure_text("share", number) for number in share)
    return value, UNDEFINED if math.isnan(share.low) else f"{low} to {high}"


def _confusion_tables(name: str, level: LevelAgreement, raters: Sequence[str]) -> list[Table]:
    kinds = list(map(_short, level.categories))
    return [
        Table(
            f"{name}: {raters[first]} in rows, {raters[second]} in columns, "
            f"kappa {figure_text('kappa', level.pairs[first, second].kappa)}",
            ("", *kinds),
            [(kind, *(f"{n:,}" for n in row)) for kind, row in zip(kinds, table, strict=True)],
        )
        for (first, second), table in level.tables.items()
        if table.any()
    ]


def _marks_tables(agreement: Agreement) -> Iterator[Table]:
    for pair, counts in agreement.added.items():
        first, second = (agreement.raters[rater] for rater in pair)
        who = f"where both looked: {first} first, {second} second"
        header = ("Both", "1st only", "2nd only", "Agree, %")
        row = (*(f"{n:,}" for n in counts), *_share_cells(agreement.added_agreement[pair]))
        yield Table(f"Added beats {who}", (*header, "95% CI"), [row] if any(counts) else [])
        spans = [
            (
                _short(kind),
                *(f"{s:,.1f}" for s in overlap),
                figure_text("share", overlap.positive_agreement),
            )
            for kind, overlap in agreement.spans[pair].items()
        ]
        yield Table(f"Seconds of spans {who}", ("", *header), spans)
