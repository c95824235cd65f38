"""The raters' agreement as tables of text."""

from collections.abc import Sequence

from reviewer.evaluation.text_table import Table, figure_text
from reviewer.raters.agreement import Agreement, LevelAgreement, tally_of


def agreement_tables(agreement: Agreement) -> list[Table]:
    """Return the tables of kappa, each pair's confusion, added beats and provenance."""
    levels = {"Epochs": agreement.epoch, "Peaks": agreement.peak}
    rows = [
        (
            name + which,
            f"{own.compared:,}",
            f"{own.disagreements:,}",
            figure_text("kappa", own.kappa),
        )
        for name, level in levels.items()
        for which, own in (("", level.overall), (", experts' own", level.expert_only))
        if not which or own.compared != level.overall.compared
    ]
    header = ("", "Compared", "Differ", "Kappa")
    title = f"Agreement ({agreement.kappa_name} kappa)"
    tables = [Table(title, header, rows, " ".join(agreement.notes))]
    for name, level in levels.items():
        tables += _confusion_tables(name, level, agreement.raters)
    added = [
        (" / ".join(agreement.raters[rater] for rater in pair), *(f"{n:,}" for n in counts))
        for pair, counts in agreement.added.items()
    ]
    sources = [
        (f"{name}: {rater}", *(f"{count:,}" for count in counts.values()))
        for name, level in levels.items()
        for rater, counts in zip(agreement.raters, level.provenance, strict=True)
    ]
    return [
        *tables,
        Table("Added beats", ("Raters", "Both", "First only", "Second only"), added),
        Table("Provenance of the compared labels", ("", "Expert", "Imported", "Bulk"), sources),
    ]


def _confusion_tables(name: str, level: LevelAgreement, raters: Sequence[str]) -> list[Table]:
    return [
        Table(
            f"{name}: {raters[first]} in rows, {raters[second]} in columns, "
            f"kappa {figure_text('kappa', tally_of(table).kappa)}",
            ("", *level.categories),
            [
                (kind, *(f"{n:,}" for n in row))
                for kind, row in zip(level.categories, table, strict=True)
            ],
        )
        for (first, second), table in level.tables.items()
        if table.any()
    ]
