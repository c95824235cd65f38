import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from reviewer.formats.truth.file import read_truth, write_truth
from reviewer.workflows.results.example_strip import example_in
from tests.evaluation.figures import guided_subject
from tests.made_truths import detections_of, noisy_subject, truth_of, truth_with_everything
from tests.manual import ROOT, examples
from tests.outputs import rows_of, text_of
from tests.recordings import steady, write_study


@pytest.fixture
def study(tmp_path):
    write_truth(tmp_path / "truth.h5", [noisy_subject(f"s{seed}", seed) for seed in range(3)])
    return tmp_path / "truth.h5"


@pytest.fixture
def suggested(command, patient):
    command("export", patient, "--suggested", "--out", patient.with_name("suggested.h5"))
    return patient.with_name("suggested.h5")


def test_json_has_each_methods_figures_at_both_levels(command, study):
    status, out, _ = command("evaluate", study, "--json")
    data = json.loads(out)
    assert status == 0
    assert (data["epoch"]["adarri"]["n"], data["epoch"]["adarri"]["se"]) == (24, 1)
    assert data["peak"]["adarri"]["n"] == 24 * 60 + 12 * 3
    assert {"se", "sp", "ppv", "lr_pos", "lr_neg", "n", "auc"} < set(data["peak"]["adarri"])


def test_options_reach_the_evaluation(command, study):
    words = ["--first-epochs", 2, "--tolerance", "--without-bulk", "--seed", 5]
    data = json.loads(command("evaluate", study, "--json", *words)[1])
    assert data["epoch"]["adarri"]["n"] == 12
    assert [data["options"][k] for k in ("tolerance_peaks", "without_bulk", "seed")] == [2, True, 5]


def test_a_bad_file_is_named_and_the_others_are_still_scored(command, study, tmp_path):
    (tmp_path / "cut.h5").write_bytes(study.read_bytes()[:3000])
    status, out, err = command("evaluate", tmp_path / "cut.h5", study)
    assert (status, err) == (2, f"ecg-reviewer: {tmp_path / 'cut.h5'}: is cut short\n")
    assert re.search(r"Epochs: all subjects.*\n.*\nadarri +100.0", out)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--first-epochs", "0"], "1 or more"),
        (["--rater", "Z"], "no labels by Z, only by A"),
        (["--rater", "consensus"], "no labels by consensus, only by A"),
        (["--compare", "adarri"], "not two different methods"),
        (["--compare", "adarri,best"], "has no method best; it has adarri"),
        (["--recordings", "absent"], "is not a folder"),
        (["--report", "truth.h5"], "does not end in .pdf"),
        (["--report", "truth.h5/report.pdf"], "cannot be made"),
    ],
)
def test_a_wrong_option_gets_one_line(command, study, monkeypatch, words, cause):
    monkeypatch.chdir(study.parent)
    status, _, err = command("evaluate", study, *words)
    assert (status, err.count("\n")) == (2, 1)
    assert cause in err


def test_suggestions_find_the_planted_errors_and_are_marked_circular(command, suggested):
    data = json.loads(command("evaluate", suggested, "--json")[1])
    assert data["labels"]["peak"]["artifact"] == 4
    assert data["peak"]["adarri"]["circular"]
    assert "(Table 1) (circular)" in command("evaluate", suggested)[1]
    assert "ircular" not in command("evaluate", suggested, "--without-suggested")[1]


def test_the_example_strip_comes_only_from_the_same_signal(suggested, patient, tmp_path):
    truths = read_truth(suggested)
    example = example_in(truths, [tmp_path])
    assert len(example.ecg) == 2400
    assert 1 in truths[0].peak_artifact[truths[0].detections.between(example.start, example.stop)]
    patient.rename(tmp_path / "renamed.mat")
    write_study(patient, [steady()] * 2, [steady()] * 2)
    assert example_in(truths, [tmp_path]) is None
    assert example_in(truths, [], search=tmp_path).start == example.start


def test_the_report_needs_no_display_and_holds_every_part(suggested, study, tmp_path):
    raters = [truth_with_everything(r"$\frac$ 李", rater) for rater in ("A", "B")]
    write_truth(tmp_path / "raters.h5", raters)
    words = ["evaluate", suggested, study, tmp_path / "raters.h5", "--report", tmp_path / "r.pdf"]
    code = "import sys, reviewer.cli.main as m; sys.exit(m.main() or 'PySide6' in sys.modules)"
    plain = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    subprocess.run([sys.executable, "-c", code, *words], check=True, env=plain, cwd=ROOT)
    text = text_of(tmp_path / "r.pdf")
    for part in (
        *(f"(Table {number})" for number in (1, 2)),
        *(f"(Figure {number})" for number in (1, 2, 3, 4)),
        *("Provenance: suggested", "Circular", "confidence intervals", "Held out", "Cohen's kappa"),
        *("after repair", "Alarm decisions", "peak_threshold_ms = 85", r"$\frac$ 李"),
    ):
        assert part in text


def test_cautions_weights_and_the_comparison_reach_every_output(command, tmp_path):
    write_truth(tmp_path / "t.h5", [guided_subject(f"s{seed}", seed) for seed in range(2)])
    words = ["evaluate", tmp_path / "t.h5", "--compare", "shape,adarri"]
    _, printed, _ = command(*words, "--report", tmp_path / "r.pdf", "--tables", tmp_path)
    for text in (printed, text_of(tmp_path / "r.pdf")):
        for part in (
            "(Table 1) (circular) (selected labels)",
            "Selected labels: a method chose which peaks",
            "shape *",
            "Peaks: weighted to whole recordings",
            "Peaks: shape less adarri",
            "Heart rate by class",
        ):
            assert part in text
        assert "adarri *" not in text

    def rows(name):
        return rows_of(tmp_path / f"{name}.csv")

    data = json.loads(command(*words, "--json")[1])
    adarri, shape = rows("weighted")
    low = data["peak"]["adarri"]["weighted"]["ci95"]["sp"]["low"]
    assert float(adarri["ci95_sp_low"]) == pytest.approx(low, abs=1e-6)
    assert shape["circular"] == rows("methods")[-1]["selected"] != adarri["circular"]
    difference = data["comparison"]["peak"]["difference"]["sp"]
    assert float(rows("comparison")[-1]["difference_sp"]) == pytest.approx(difference, abs=1e-6)
    assert [row["note"] for row in rows("notes")] == data["notes"]
    assert not json.loads(command(*words, "--json", "--without-proposed")[1])["circular"]


def test_a_report_with_no_labels_says_what_is_missing(command, tmp_path):
    write_truth(tmp_path / "t.h5", [truth_of(detections_of([]))])
    assert command("evaluate", tmp_path / "t.h5", "--report", tmp_path / "r.pdf")[0] == 0
    assert "No peak is labelled yet" in text_of(tmp_path / "r.pdf")


def test_figures_and_tables_are_written(command, study, tmp_path):
    words = ["--figures", tmp_path / "f", "--tables", tmp_path / "t", "--json"]
    data = json.loads(command("evaluate", study, *words)[1])
    assert (tmp_path / "f" / "peak_curves.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (tmp_path / "f" / "adrri_density.svg").read_text("utf-8")
    _, peak = rows_of(tmp_path / "t" / "methods.csv")
    assert float(peak["sp"]) == pytest.approx(data["peak"]["adarri"]["sp"], abs=1e-6)
    assert len((tmp_path / "t" / "subjects.csv").read_text().splitlines()) == 1 + 2 * 3


def test_the_manuals_python_example_gives_each_subjects_sensitivity(study, monkeypatch, capsys):
    monkeypatch.chdir(study.parent)
    Path("example.py").write_text(examples("docs/ground-truth.md", "python")[0])
    runpy.run_path("example.py")
    assert capsys.readouterr().out.splitlines() == [
        f"{t.subject} {t.methods['adarri'].peak_flags[t.peak_artifact == 1].mean()}"
        for t in read_truth(study)
    ]


def test_agree_compares_two_files_or_the_raters_of_one(command, tmp_path):
    first, second = noisy_subject("s", 0), noisy_subject("s", 0, rater="B")
    second.labels.peaks[:2] = 5
    for name, truths in {"a.h5": [first], "b.h5": [second], "both.h5": [first, second]}.items():
        write_truth(tmp_path / name, truths)
    status, out, _ = command("agree", tmp_path / "a.h5", tmp_path / "b.h5", "--json")
    peak, epoch = (json.loads(out)[level] for level in ("peak", "epoch"))
    assert (status, peak["compared"], peak["disagreements"], epoch["kappa"]) == (0, 492, 2, 1)
    assert 0.9 < peak["kappa"] < 1
    assert re.search(r"Peaks +492 +2 +0.92", command("agree", tmp_path / "both.h5")[1])


def test_agree_on_two_exports_of_imported_labels_says_that_they_are_imported(command, suggested):
    data = json.loads(command("agree", suggested, suggested, "--json")[1])
    assert (data["epoch"]["compared"], data["epoch"]["kappa"]) == (0, None)
    assert data["epoch"]["with_inherited"]["compared"] == 4
    assert data["epoch"]["expert_only"] == {"compared": 0, "disagreements": 0, "kappa": None}
    assert "imported" in data["notes"][0]


def test_agree_refuses_files_with_no_recording_in_common(command, study, tmp_path):
    write_truth(tmp_path / "other.h5", [noisy_subject("other", 0, rater="B")])
    status, out, err = command("agree", study, tmp_path / "other.h5")
    assert (status, out) == (2, "")
    assert "no two raters have the same recording" in err


def test_the_consensus_is_derived_from_a_file_that_holds_only_the_raters(command, tmp_path):
    first, second = noisy_subject("s", 0), noisy_subject("s", 0, rater="B")
    second.labels.peaks[:2] = 5
    write_truth(tmp_path / "t.h5", [first, second, noisy_subject("alone", 1)])
    data = json.loads(command("evaluate", tmp_path / "t.h5", "--rater", "consensus", "--json")[1])
    assert [own["rater"] for own in data["recordings"]] == ["consensus"]
    assert (
        data["consensus"]["open_disagreements"]
        == data["labels"]["peak"]["left_out"]["disputed"]
        == 2
    )
    assert "Left out: 1 of 2 recordings have no labels by consensus." in data["notes"]
    assert "Open disagreements, left out: 2" in command("evaluate", tmp_path / "t.h5")[1][:150]
