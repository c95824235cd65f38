"""The scores of the repaired series as tables of text."""

import math

from reviewer.evaluation.cautions import marked
from reviewer.evaluation.scoring import Evaluation
from reviewer.evaluation.text_table import UNDEFINED, Table

_COUNTS = ("TP1", "FP1", "FN1", "TN2", "FN2", "FP2a", "TP2", "FP2b")


def repair_tables(evaluation: Evaluation) -> list[Table]:
    """Tabulate the intervals and the beats of each repaired series, or say why there are none."""
    repairs, selected = evaluation.repairs, bool(evaluation.levels["peak"].selection)
    if not repairs.epochs:
        note = "Repairs are scored in epochs whose every peak is labelled, and there is none yet."
        return [Table("Error rate before and after repair", ("Method",), [], note)]
    intervals, beats, only_proposals = [], [], []
    for name, figures in repairs.methods.items():
        counts, before, after = figures.beats, figures.intervals_before, figures.intervals_after
        shown = marked(name, figures) + ("" if after else " (proposals)")
        rates = map(_per_cent, (counts.error_before, counts.error_after))
        beats.append((shown, *rates, *(f"{count:,}" for count in counts)))
        if after:
            shares = before.wrong_share, after.wrong_share, before.lost_share, after.lost_share
            intervals.append((shown, *map(_per_cent, shares), f"{after.right + after.wrong:,}"))
        else:
            only_proposals.append(name)
    where = f"the series that each method makes, in the {repairs.epochs:,} epochs labelled in full"
    intervals_note = (
        f"Of {where}. Wrong: the share of its intervals that match no real one. Lost: the share "
        "of the real intervals that it lacks, ectopic ones included."
    )
    beats_note = (
        f"Errors per real beat (Widjaja 2010) of {where}. Leaving out or replacing an interval "
        "changes no beat. Detections: TP1 real, FP1 spurious, FN1 missed. Removed: TN2 rightly, "
        "FN2 wrongly; FP2a spurious and kept. Added: TP2 rightly, FP2b wrongly."
    )
    if only_proposals:
        beats_note += (
            f" A file here does not hold the series of {', '.join(only_proposals)}, so their "
            "proposals are scored as if accepted. Export it again to score the series."
        )
    header = ("Wrong before %", "Wrong after %", "Lost before %", "Lost after %", "Intervals")
    tables = (
        ("Intervals before and after repair", header, intervals, intervals_note),
        (
            "Error rate before and after repair",
            ("Before %", "After %", *_COUNTS),
            beats,
            beats_note,
        ),
    )
    return [
        Table(title, ("Method", *header), rows, note, repairs.circular, selected)
        for title, header, rows, note in tables
        if rows
    ]


def _per_cent(share: float) -> str:
    return UNDEFINED if math.isnan(share) else f"{100 * share:.4f}"
