import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from algorithms import METHODS
from reviewer.formats.truth.file import write_truth
from tests.made_truths import noisy_subject
from tests.outputs import rows_of

RATES = ("tp", "fp", "tn", "fn", "se", "sp", "ppv")
TRUTHS = [noisy_subject(name, seed) for seed, name in enumerate(["001", "002", "003"])]


@pytest.fixture
def study(tmp_path):
    write_truth(tmp_path / "truth.h5", TRUTHS)
    return tmp_path / "truth.h5"


def as_own_method(truth):
    """The made truth's adarri, as someone else's method would list it."""
    result = truth.methods["adarri"]
    columns = truth.detections.times_s, result.peak_flags, result.peak_scores
    return [
        {"subject": truth.subject, "time_s": time_s, "flag": int(flag), "score": score}
        for time_s, flag, score in zip(*columns, strict=True)
    ]


def all_rows():
    return [row for truth in TRUTHS for row in as_own_method(truth)]


def save(path, rows, columns=("subject", "time_s", "flag", "score")):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.fixture
def scored(command, study, tmp_path):
    def run(rows, *words, **how):
        file = save(tmp_path / "mine.csv", rows, **how)
        status, out, err = command("evaluate", study, "--flags", f"mine={file}", "--json", *words)
        assert status == 0, err
        return json.loads(out)

    return run


@pytest.fixture
def refused(command, study, tmp_path):
    def run(rows, **how):
        file = save(tmp_path / "mine.csv", rows, **how)
        status, out, err = command("evaluate", study, "--flags", f"mine={file}")
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert "mine.csv" in err
        return err

    return run


def assert_same(data, first="mine", second="adarri", keys=RATES, levels=("peak", "epoch")):
    for level in levels:
        assert [data[level][first][k] for k in keys] == [data[level][second][k] for k in keys]


def test_our_own_analysis_fed_back_scores_as_the_built_in_methods_do(command, patient, tmp_path):
    from reviewer import LabelPeaks, PeakLabel, open_recording, open_review

    with open_review(open_recording(patient), "A") as review:
        at = review.detections.positions
        review.apply("", [LabelPeaks(at, PeakLabel.TRUE), LabelPeaks(at[::7], PeakLabel.SPURIOUS)])
    command("export", patient, "--rater", "A", "--out", tmp_path / "truth.h5")
    command("analyze", patient, "--out", tmp_path / "out")
    peaks = rows_of(tmp_path / "out" / "patient_001.peaks.csv")
    words = []
    for name in METHODS:
        rows = [
            {"time_s": row["time_s"], "flag": row[name], "score": row["adrri_ms"]}
            | {"epoch_flag": float(row["adrri_ms"] or 0) > 276 if name == "adarri" else row[name]}
            for row in peaks
        ]
        words += ["--flags", f"my_{name}={save(tmp_path / f'{name}.csv', rows, list(rows[0]))}"]
    data = json.loads(command("evaluate", tmp_path / "truth.h5", "--json", *words)[1])
    assert min(data["peak"]["adarri"][count] for count in RATES[:4]) > 0
    for name in METHODS:
        assert_same(data, f"my_{name}", name, levels=["peak"])
    assert_same(data, "my_adarri", keys=(*RATES, "auc", "pr_auc"))


def test_rows_pair_in_any_order_and_with_jitter_and_strays_are_counted(scored):
    rows = all_rows()
    random = np.random.default_rng(1)
    for row in rows:
        row["time_s"] += random.uniform(-0.014, 0.014)
    strays = [{"subject": "001", "time_s": 70 + n, "flag": n == 0} for n in range(3)]
    rows += [*strays, {"subject": "someone", "time_s": 1, "flag": 1}]
    data = scored(random.permutation(rows), "--compare", "mine,adarri")
    assert_same(data, keys=(*RATES, "auc"))
    account = data["outside"]["mine"]
    counts = [account[k] for k in ("unpaired", "unpaired_flagged", "rows_of_other_subjects")]
    assert (account["paired"], counts) == (len(rows) - 4, [3, 1, 1])
    assert data["comparison"]["peak"]["difference"]["auc"] == 0


def test_a_table_of_only_flagged_peaks_is_understood_and_has_no_auc_without_scores(scored):
    rows = [row for row in all_rows() if row["flag"]]
    data = scored(rows, "--compare", "mine,adarri", columns=("subject", "time_s", "flag"))
    assert_same(data)
    mine = data["peak"]["mine"]
    assert (mine["auc"], mine["best_threshold"], mine["in_doubt"]) == (None, None, False)
    assert mine["ci95"]["auc"] == {"low": None, "high": None}
    assert data["comparison"]["peak"]["difference"]["auc"] is None
    assert any("Every row is flagged" in note for note in data["notes"])


def test_a_subject_with_no_rows_is_left_out_unless_a_row_names_it(scored):
    rows = [row for row in all_rows() if row["flag"] and row["subject"] != "002"]
    data = scored(rows)
    assert (data["peak"]["mine"]["subjects"], data["peak"]["mine"]["in_doubt"]) == (2, True)
    assert data["outside"]["mine"]["subjects_without_rows"] == ["002"]
    mine = scored([*rows, {"subject": "002"}])["peak"]["mine"]
    assert (mine["subjects"], mine["in_doubt"]) == (3, False)
    assert mine["fn"] >= 12


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: [row for row in rows if row["time_s"] < 300], "have no row"),
        (lambda rows: [row | {"score": -row["score"]} for row in rows], "score's sign"),
    ],
)
def test_figures_in_doubt_are_marked(command, study, tmp_path, change, words):
    file = save(tmp_path / "mine.csv", change(all_rows()))
    out = command("evaluate", study, "--flags", f"mine={file}")[1]
    assert "mine \N{DOUBLE DAGGER}" in out
    assert words in out


@pytest.mark.parametrize("only_flagged", [False, True])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda time_s: time_s * 1000, "milliseconds"),
        (lambda time_s: time_s / 60, "minutes"),
        (lambda time_s: time_s + 0.9, "900 ms after the beats"),
        (lambda time_s: time_s + 37.3, "times lie within 150 ms"),
        (lambda time_s: time_s % 90, "start again in each epoch"),
    ],
)
def test_times_that_are_not_the_recordings_are_refused(refused, change, words, only_flagged):
    rows = [row for row in all_rows() if row["flag"] or not only_flagged]
    assert words in refused([row | {"time_s": change(row["time_s"])} for row in rows])


def test_one_subject_with_anothers_times_is_left_out(scored):
    wrong = [row | {"subject": "003"} for row in as_own_method(noisy_subject("other", 9))]
    data = scored([*as_own_method(TRUTHS[0]), *as_own_method(TRUTHS[1]), *wrong])
    assert data["outside"]["mine"]["misfit_rows"] == len(wrong)
    assert (data["peak"]["mine"]["subjects"], data["peak"]["mine"]["in_doubt"]) == (2, True)


def test_several_subjects_need_a_column_or_a_file_each(command, refused, study, tmp_path):
    assert "no column subject" in refused(all_rows(), columns=("time_s", "flag"))
    assert "001, 002, 003" in refused([row | {"subject": "x"} for row in all_rows()])
    for truth in TRUTHS:
        save(tmp_path / f"{truth.subject}.flags.csv", as_own_method(truth), ("time_s", "flag"))
    out = command("evaluate", study, "--json", "--flags", f"mine={tmp_path}/*.flags.csv")[1]
    assert_same(json.loads(out))


def test_a_spreadsheets_spelling_of_a_subject_is_found(scored):
    assert_same(scored([row | {"subject": int(row["subject"])} for row in all_rows()]))


def test_under_pseudonyms_rows_still_pair_and_no_name_is_printed(command, tmp_path):
    truths = [replace(TRUTHS[n], subject=name) for n, name in enumerate(["smith", "jones"])]
    write_truth(tmp_path / "truth.h5", truths)
    file = save(tmp_path / "smith_rows.csv", [*as_own_method(truths[0]), {"subject": "brown"}])
    words = "--flags", f"mine={file}", "--pseudonyms", tmp_path / "key.csv", "--json"
    out = command("evaluate", tmp_path / "truth.h5", *words)[1]
    assert json.loads(out)["outside"]["mine"]["paired"] == len(truths[0].detections)
    assert not any(name in out for name in ("smith", "jones", "brown"))


@pytest.mark.parametrize("given", ["adarri=f.csv", "Shape=f.csv", "f.csv", "a,b=f.csv", "=f.csv"])
def test_a_name_that_is_taken_or_missing_is_refused(command, study, given):
    status, _, err = command("evaluate", study, "--flags", given)
    assert (status, "--flags" in err) == (2, True)


def test_the_table_is_never_written_over(command, study, tmp_path):
    file = save(tmp_path / "methods.csv", all_rows())
    before = file.read_bytes()
    assert command("evaluate", study, "--flags", f"mine={file}", "--tables", tmp_path)[0] == 2
    assert file.read_bytes() == before


def test_a_mouses_rows_pair_within_its_own_tolerance(command, tmp_path):
    from reviewer import DetectOptions, LabelEpochs, open_recording, open_review
    from reviewer.model.labels import EpochLabel

    rri_ms = np.random.default_rng(0).normal(100, 4, 600).round()
    np.savetxt(tmp_path / "mouse.csv", rri_ms, "%d", header="rr_ms", comments="")
    options = DetectOptions(species="mouse")
    with open_review(open_recording(tmp_path / "mouse.csv"), "A", options) as review:
        review.apply("", [LabelEpochs([0], EpochLabel.VALID)])
        write_truth(tmp_path / "truth.h5", [review.snapshot().truth(["adarri"])])
    times_s = review.detections.times_s
    rows = [{"time_s": at, "flag": 1} for at in (*times_s[10:400:20], times_s[501] + 0.045)]
    file = save(tmp_path / "mine.csv", rows, ("time_s", "flag"))
    out = command("evaluate", tmp_path / "truth.h5", "--flags", f"mine={file}", "--json")[1]
    data = json.loads(out)
    assert (data["peak"]["mine"]["fp"], data["outside"]["mine"]["unpaired_flagged"]) == (20, 1)
