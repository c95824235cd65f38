"""What a reader must know before quoting a figure, in the words that every output uses."""

from collections.abc import Callable, Mapping

from reviewer.evaluation.levels import LevelScores, MethodFigures
from reviewer.evaluation.repairs import RepairFigures
from reviewer.evaluation.scoring import Evaluation
from reviewer.model.wording import counted

CIRCULAR_MARK, FITTED_MARK = "*", "\N{DAGGER}"
DOUBT_MARK = "\N{DOUBLE DAGGER}"

_FEWEST_ITEMS, _FEWEST_RECORDINGS = 10, 5

_Title = Callable[[str], str]


def marked(method: str, figures: MethodFigures | RepairFigures) -> str:
    """Return the method's name, with a mark if its figures are circular, fitted or in doubt."""
    marks = CIRCULAR_MARK * figures.circular + FITTED_MARK * bool(figures.fitted_on)
    if isinstance(figures, MethodFigures) and figures.outside and figures.outside.doubts:
        marks += DOUBT_MARK
    return f"{method} {marks}".strip()


def all_cautions(evaluation: Evaluation) -> list[str]:
    of_levels = [text for scores in evaluation.levels.values() for text in level_cautions(scores)]
    return list(dict.fromkeys([*general_cautions(evaluation), *of_levels]))


def general_cautions(evaluation: Evaluation) -> list[str]:
    """Return the cautions that hold for epochs and peaks alike."""
    cautions = []
    if (status := evaluation.consensus) and (status.open_disagreements or status.to_recheck):
        cautions.append(
            f"The consensus is unsettled. Open disagreements, left out: "
            f"{status.open_disagreements:,}. Labels to look at again: {status.to_recheck:,}."
        )
    if status and status.awaiting_raters:
        cautions.append(
            f"Left out until {status.raters_per_item} raters have labelled them, as the protocol "
            f"asks: {status.awaiting_raters:,} items."
        )
    cautions += [
        f"The detector {name} was fitted on {len(subjects):,} of the {len(evaluation.truths):,} "
        "recordings, so it errs less there than on new patients."
        for name, subjects in evaluation.fitted_detectors.items()
    ]
    return cautions


def level_cautions(scores: LevelScores, title: _Title = str) -> list[str]:
    """Return the cautions on one level's figures: selected, circular, fitted, and in doubt.

    `title` gives what to call a method.
    """
    fitted = [
        f"Fitted ({FITTED_MARK}): {title(name)} was fitted on {len(figures.fitted_on):,} of "
        f"the {len(figures.by_subject):,} recordings with scored {scores.level}s, so its "
        "figures are likely to be too good."
        for name, figures in scores.methods.items()
        if figures.fitted_on
    ]
    doubts = [
        f"In doubt ({DOUBT_MARK}): {name}. {' '.join(figures.outside.doubts)}"
        for name, figures in scores.methods.items()
        if figures.outside and figures.outside.doubts
    ]
    return [*doubts, *_selected(scores, title), *_circular(scores, title), *fitted]


def size_cautions(evaluation: Evaluation) -> list[str]:
    """Return the cautions for a summary that ranks methods, and gives rates without counts."""
    return list(dict.fromkeys(text for each in evaluation.levels.values() for text in _few(each)))


def _few(scores: LevelScores) -> list[str]:
    level, others = scores.level, "valid" if scores.level == "epoch" else "true"
    counts = {
        "SE": (scores.artifacts, "artifact"),
        "SP": (scores.scored - scores.artifacts, others),
    }
    parts = " and ".join(
        f"{rate} rests on only {counted(count, f'{kind} {level}')}"
        for rate, (count, kind) in counts.items()
        if 0 < count < _FEWEST_ITEMS
    )
    said = [f"Few labels: {parts}. That is too few to rank methods by."] if parts else []
    recordings = sum(len(items.indices) > 0 for items in scores.items)
    if 1 < recordings < _FEWEST_RECORDINGS:
        said.append(
            f"Few recordings: the confidence intervals over subjects come from only {recordings}, "
            "so they are too narrow."
        )
    return said


def _selected(scores: LevelScores, title: _Title) -> list[str]:
    selection, items, cautions = scores.selection, f"{scores.level}s", []
    if selection:
        remedy = "A random audit of the rest gives weighted estimates."
        if scores.weighted and scores.weighted.methods:
            remedy = "Quote the weighted estimates."
        elif scores.weighted or scores.level == "epoch":
            remedy = ""
        elif scores.has_sample:
            remedy = (
                "An audit was drawn, but it counts only up to its first place that is not judged: "
                "judge its places in order, with Q, for weighted estimates."
            )
        cautions.append(
            f"Selected labels: a method chose which {items} were looked at "
            f"({_by_name(selection.chosen_by, title)}), and {selection.not_looked_at:,} {items} "
            "are unreviewed or were accepted unseen. The figures on these labels do not hold for "
            f"whole recordings. {remedy}".strip()
        )
    if selection.not_recorded:
        cautions.append(
            f"How {selection.not_recorded:,} labelled {items} of partly labelled recordings were "
            "chosen is unknown. If flags or the queue led to them, the figures do not hold for "
            "whole recordings."
        )
    return cautions


def _circular(scores: LevelScores, title: _Title) -> list[str]:
    if not scores.circular:
        return []
    found, causes = scores.circularity, []
    if found.suggested:
        causes.append(f"{found.suggested:,} were suggested from the intervals themselves")
    if found.proposed_by:
        causes.append(f"some are accepted proposals ({_by_name(found.proposed_by, title)})")
    names = [title(name) for name, figures in scores.methods.items() if figures.circular]
    whose = "every method" if len(names) == len(scores.methods) > 1 else ", ".join(names)
    return [
        f"Circular ({CIRCULAR_MARK}): of the {scores.level} labels, {', and '.join(causes)}. "
        f"For {whose}, figures scored against them are no evidence of accuracy."
    ]


def _by_name(counts: Mapping[str, int], title: _Title) -> str:
    return ", ".join(f"{title(name)}: {count:,}" for name, count in counts.items())
