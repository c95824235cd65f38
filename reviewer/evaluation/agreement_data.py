"""The raters' agreement as plain data, for JSON and CSV. Undefined is None."""

from typing import Any

from algorithms.statistics.kappa import Estimate
from reviewer.formats.exports.safe_json import with_nulls
from reviewer.raters.agreement import Agreement, LevelAgreement, Tally

_CELLS = ("both_good", "second_bad", "first_bad", "both_bad")


def agreement_data(agreement: Agreement) -> dict[str, Any]:
    raters = agreement.raters
    added = [
        {"raters": [raters[rater] for rater in pair], **counts._asdict()}
        | _estimate("positive_agreement", agreement.added_agreement[pair])
        for pair, counts in agreement.added.items()
    ]
    spans = [
        {"raters": [raters[rater] for rater in pair], "kind": kind, **overlap._asdict()}
        | {"positive_agreement": overlap.positive_agreement}
        for pair, kinds in agreement.spans.items()
        for kind, overlap in kinds.items()
    ]
    data = {
        "peak": _level(agreement.peak, raters),
        "epoch": _level(agreement.epoch, raters),
        "beat_class": _level(agreement.beat_class, raters),
        "epoch_categories": {
            name: _level(own, raters) for name, own in agreement.categories.items()
        },
        "added": added,
        "spans": spans,
        "raters": raters,
        "references": agreement.references,
        "against_references": list(map(agreement_data, agreement.against_references)),
        "recordings": agreement.recordings,
        "kappa_kind": "fleiss" if len(raters) > 2 else "cohen",
        "notes": agreement.notes,
    }
    return dict(with_nulls(data))


def agreement_rows(agreement: Agreement) -> list[dict[str, Any]]:
    """Return one CSV row of the headline for each pair of raters, on epochs and on peaks."""
    return [
        {"level": name, "first": agreement.raters[pair[0]], "second": agreement.raters[pair[1]]}
        | _counts(level.pairs[pair])
        | dict(zip(_CELLS, table.ravel().tolist(), strict=True))
        | _figures(level.pairs[pair], level)
        for name, level in (("epoch", agreement.epoch), ("peak", agreement.peak))
        for pair, table in level.tables.items()
    ]


def _counts(tally: Tally) -> dict[str, Any]:
    return {"compared": tally.compared, "disagreements": tally.disagreements, "kappa": tally.kappa}


def _estimate(name: str, estimate: Estimate) -> dict[str, float]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))


def _figures(tally: Tally, level: LevelAgreement) -> dict[str, Any]:
    figures = _counts(tally) | _estimate("kappa", Estimate(tally.kappa, *tally.kappa_interval))
    names = ("negative", "positive") if len(level.categories) == 2 else level.categories
    for name, estimate in zip(names, tally.specific, strict=True):
        figures |= _estimate(f"{name}_agreement", estimate)
    return figures


def _level(level: LevelAgreement, raters: tuple[str, ...]) -> dict[str, Any]:
    pairs = [
        {"raters": [raters[rater] for rater in pair], "table": table.tolist()}
        | _figures(level.pairs[pair], level)
        for pair, table in level.tables.items()
    ]
    return {
        **_figures(level.overall, level),
        "subjects": level.overall.subjects,
        "left_out": level.left_out,
        "same_proposal": level.same_proposal,
        "with_inherited": _figures(level.with_inherited, level),
        "expert_only": _counts(level.expert_only),
        "provenance": dict(zip(raters, level.provenance, strict=True)),
        "categories": level.categories,
        "pairs": pairs,
    }
