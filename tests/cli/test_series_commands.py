import json

import numpy as np
import pytest

from algorithms import Beats
from algorithms.flagging.method import Context
from algorithms.flagging.registry import METHODS
from algorithms.hrv.series import clean
from reviewer import open_recording, open_review
from reviewer.model.edits import LabelPeaks
from reviewer.model.labels import PeakLabel
from tests.outputs import rows_of
from tests.recordings import write_intervals


def swaying(count=1500, size_ms=40, hz=0.1):
    intervals_ms, time_s = [], 0.0
    for _ in range(count):
        intervals_ms.append(800 + size_ms * np.sin(2 * np.pi * hz * time_s))
        time_s += intervals_ms[-1] / 1000
    return intervals_ms


def test_hrv_gives_a_sines_power_and_writes_kubios_text_and_the_five_minute_table(hrv, tmp_path):
    path = write_intervals(tmp_path / "sine.txt", swaying())
    found = hrv(path, "--nn", tmp_path / "nn.txt", "--table", tmp_path / "five.csv")
    assert (found["lf_ms2"], found["hf_ms2"]) == pytest.approx((40**2 / 2, 0), abs=25)
    assert np.loadtxt(tmp_path / "nn.txt") == pytest.approx(np.loadtxt(path))
    assert len((tmp_path / "five.csv").read_text().splitlines()) == 1 + 4


def test_nothing_is_removed_unless_a_method_or_a_label_says_so(hrv, tmp_path):
    path = write_intervals(tmp_path / "rr.txt", [800] * 20 + [500, 1100] + [800] * 20)
    assert (hrv(path)["removed"], hrv(path)["lf_ms2"]) == (0, None)
    assert hrv(path, "--clean", "karlsson")["rmssd_ms"] == 0
    with open_review(open_recording(path)) as review:
        review.apply("", [LabelPeaks([16_500], PeakLabel.SUPRAVENTRICULAR)])
    assert (hrv(path)["removed"], hrv(path)["rmssd_ms"]) == (2, 0)
    assert hrv(path, "--raw")["removed"] == 0


@pytest.mark.parametrize("method", ["widjaja", "lipponen"])
def test_repair_merges_and_splits_and_never_writes_over_its_input(command, tmp_path, method):
    path = write_intervals(
        tmp_path / "rr.txt", [800] * 20 + [300, 500] + [800] * 20 + [1600] + [800] * 20
    )
    assert command("repair", path, "--method", method, "--out", tmp_path / "out.csv")[0] == 0
    times_s = [float(row["time_s"]) for row in rows_of(tmp_path / "out.csv")]
    assert times_s == pytest.approx(np.arange(64) * 0.8)
    assert command("repair", path, "--method", method, "--out", path)[0] == 2


def test_karlssons_experiment_shows_ectopics_undone_and_tests_equivalence(command, tmp_path):
    for number, size_ms in enumerate((40, 45, 50)):
        write_intervals(tmp_path / f"{number}.txt", swaying(3000, size_ms, 0.25))
    found = json.loads(command("karlsson", tmp_path, "--json")[1])
    changes = found["recordings"][0]["change"]["noisy"]
    assert changes["none"]["rmssd_ms"] > 0.5
    assert abs(changes["20"]["rmssd_ms"]) < 0.05
    verdicts = {
        test["filter"]: test["equivalent"]
        for test in found["tost"]
        if (test["data"], test["against"], test["index"]) == ("noisy", "edited", "rmssd_ms")
    }
    assert (verdicts["20"], verdicts["50"]) == (True, False)
    assert "TOST" in command("karlsson", tmp_path)[1]


def test_nsr001_by_its_own_labels_gives_the_known_figures(hrv, shared_data):
    found = hrv(shared_data / "holter-rr" / "nsr001.hea", "--reference", "ecg")
    assert (found["intervals"], found["age_years"]) == (106_298, 64)
    figures = [found[name] for name in ("mean_nn_ms", "sdnn_ms", "rmssd_ms")]
    assert figures == pytest.approx([760.63, 170.78, 51.06], abs=0.005)


def test_widjaja_removes_spurious_peaks_planted_in_nsr001(shared_data):
    from benchmarks.repair import errors, with_spurious

    marks = open_recording(shared_data / "holter-rr" / "nsr001.ecg").beats
    true = Beats.from_samples(marks.ticks, marks.rate_hz)
    planted = with_spurious(true, 0.0109, seed=0)
    mended = clean(METHODS["widjaja"], planted, np.zeros(len(planted), bool), Context()).beats
    assert errors(mended, true) / len(true) <= 0.000624
