"""The raters' agreement as plain data, for JSON and CSV. Undefined is None."""

from dataclasses import asdict
from typing import Any

from reviewer.formats.exports.safe_json import with_nulls
from reviewer.raters.agreement import Agreement, LevelAgreement, tally_of


def agreement_data(agreement: Agreement) -> dict[str, Any]:
    added = [
        {"raters": [agreement.raters[rater] for rater in pair], **counts._asdict()}
        for pair, counts in agreement.added.items()
    ]
    data = {
        "peak": _level_agreement(agreement.peak, agreement.raters),
        "epoch": _level_agreement(agreement.epoch, agreement.raters),
        "added": added,
        "raters": agreement.raters,
        "recordings": agreement.recordings,
        "kappa_kind": "fleiss" if len(agreement.raters) > 2 else "cohen",
        "notes": agreement.notes,
    }
    return dict(with_nulls(data))


def agreement_rows(agreement: Agreement) -> list[dict[str, Any]]:
    """Return one CSV row per level and pair of raters."""
    return [
        {"level": name, "first": agreement.raters[pair[0]], "second": agreement.raters[pair[1]]}
        | asdict(tally_of(table))
        | dict(
            zip(
                ("both_good", "second_bad", "first_bad", "both_bad"),
                table.ravel().tolist(),
                strict=True,
            )
        )
        for name, level in (("epoch", agreement.epoch), ("peak", agreement.peak))
        for pair, table in level.tables.items()
    ]


def _level_agreement(level: LevelAgreement, raters: tuple[str, ...]) -> dict[str, Any]:
    pairs = [
        {"raters": [raters[rater] for rater in pair], "table": table.tolist()}
        | asdict(tally_of(table))
        for pair, table in level.tables.items()
    ]
    return {
        **asdict(level.overall),
        "left_out": level.left_out,
        "expert_only": asdict(level.expert_only),
        "provenance": dict(zip(raters, level.provenance, strict=True)),
        "categories": level.categories,
        "pairs": pairs,
    }
