"""The scores against what real runs of the methods give."""

from dataclasses import replace

import numpy as np
import pytest

from algorithms import METHODS, Context
from reviewer.evaluation.repair_tables import repair_tables
from reviewer.evaluation.scoring import evaluate
from reviewer.formats.truth.file import read_truth, write_truth
from reviewer.model.labels import PeakLabel, Stamped
from reviewer.review.flags.method_runs import run_method
from tests.evaluation.figures import figures
from tests.made_truths import EXPERT, detections_of, noisy_subject, steady, truth_of
from tests.outputs import rows_of


def run(truth, *names, **settings):
    runs = {n: run_method(METHODS[n], truth.detections, Context(), settings) for n in names}
    return replace(truth, methods={name: own.result_with_repairs for name, own in runs.items()})


def points_reached(truth, level, name, setting, values, **settings):
    artifact, points = getattr(truth, f"{level}_artifact") == 1, set()
    for value in values:
        result = run(truth, name, **settings | {setting: value}).methods[name]
        flags = getattr(result, f"{level}_flags")
        points.add((round(flags[~artifact].mean(), 9), round(flags[artifact].mean(), 9)))
    return points


@pytest.mark.parametrize("level", ["epoch", "peak"])
@pytest.mark.parametrize("combine", ["or", "and"])
@pytest.mark.parametrize("compare_with", ["previous", "study"])
@pytest.mark.parametrize("name", ["adarri_clifford", "berntson_clifford"])
def test_some_setting_reaches_each_point_of_a_combined_methods_curve(
    name, compare_with, combine, level
):
    truth, settings = (
        noisy_subject("s", 1, epochs=4),
        {"combine": combine, "compare_with": compare_with},
    )
    truth.labels.peaks[5::40] = PeakLabel.SPURIOUS  # errors that no interval shows
    beats = truth.detections.beats
    if name == "adarri_clifford":
        setting, turns, ends = f"{level}_threshold_ms", beats.adrri_ms, (1, 5000)
    else:
        setting, turns, ends = "limit_percent", 20 * METHODS["clifford"].run(beats).score, (1, 100)
    values = np.unique(np.clip([*ends, 20, *(turns[~np.isnan(turns)] + 1e-9)], *ends))
    own = evaluate([run(truth, name, **settings)]).levels[level].methods[name]
    drawn = set(zip(own.curves.false_rate.round(9), own.curves.se.round(9), strict=True))
    assert drawn
    assert drawn <= points_reached(truth, level, name, setting, values, **settings)


@pytest.fixture
def faulty():
    """Sixty beats a second apart, with one spurious detection and one missed beat."""
    detected = np.union1d(np.setdiff1d(steady(59), [40_000]), [20_400])
    truth = truth_of(detections_of(detected), "N" * 20 + "x" + "N" * 38)
    truth.labels.added[40_000] = Stamped(PeakLabel.TRUE, EXPERT)
    return run(truth, "widjaja", "karlsson", "twenty_percent")


def test_the_series_that_each_method_makes_is_scored(faulty, tmp_path):
    write_truth(tmp_path / "t.h5", [faulty])
    found = figures(*read_truth(tmp_path / "t.h5"))["repair"]

    def intervals(name, when="after"):
        return [found[name][f"intervals_{when}"][key] for key in ("real", "right", "wrong")]

    assert intervals("widjaja", "before") == [58, 55, 3]
    assert (intervals("widjaja"), found["widjaja"]["error_after"]) == ([58, 58, 0], 0)
    assert intervals("karlsson") == [58, 49, 0], "it removes six real intervals too"
    assert intervals("twenty_percent") == [58, 57, 1], "one too many is left, of the usual length"


def test_a_file_without_the_series_says_that_proposals_are_scored(faulty):
    old = replace(faulty, methods={"widjaja": replace(faulty.methods["widjaja"], series=None)})
    found = figures(old)["repair"]["widjaja"]
    assert (found["scored"], found["intervals_after"], found["tn2"]) == ("proposals", None, 1)
    (table,) = repair_tables(evaluate([old]))
    assert table.rows[0][0] == "widjaja (proposals)"


@pytest.mark.parametrize("name", ["karlsson", "widjaja", "lipponen", "twenty_percent", "shape"])
def test_the_exported_series_is_the_one_that_repair_writes(command, patient, tmp_path, name):
    command("export", patient, "--out", tmp_path / "t.h5")
    command("repair", patient, "--method", name, "--raw", "--out", tmp_path / "r.csv")
    rows = rows_of(tmp_path / "r.csv")
    (truth,) = read_truth(tmp_path / "t.h5")
    series, detections = truth.methods[name].series, truth.detections
    beats = np.union1d(np.setdiff1d(detections.positions, series.removed), series.added)
    nn_ms = detections.timeline.beats(beats).rri_ms.copy()
    nn_ms[np.isin(beats, series.interval_ends)] = series.intervals_ms
    assert len(series.removed) + len(series.interval_ends)
    assert detections.timeline.sample_of(beats).tolist() == [int(row["sample"]) for row in rows]
    assert nn_ms == pytest.approx([float(r["nn_ms"] or "nan") for r in rows], nan_ok=True, abs=1e-3)
