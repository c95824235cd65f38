import warnings

import pytest

from reviewer.formats.exports.truth_csv import write_truth_csv
from reviewer.formats.exports.wfdb_annotations import write_annotations
from reviewer.formats.readers.registry import read_beats
from tests.made_truths import detections_of, truth_of, truth_with_everything
from tests.outputs import rows_of

with warnings.catch_warnings(action="ignore"):  # wfdb uses what pandas deprecates
    import wfdb

pytestmark = pytest.mark.filterwarnings("ignore:::wfdb")


def test_wfdb_reads_back_the_corrected_beats_and_where_they_came_from(tmp_path):
    write_annotations(tmp_path / "a.rev", truth_with_everything())
    read = wfdb.rdann(str(tmp_path / "a"), "rev")
    marks = list(zip(read.sample.tolist(), read.symbol, read.aux_note, strict=True))
    assert read.fs == 1000
    assert marks[:4] == [
        (1000, "Q", "no class given imported"),
        (2000, "Q", "no class given imported"),
        (3000, "V", ""),
        (4000, "Q", "no class given imported"),
    ]
    assert {(181_012, "N", ""), (91_000, "V", ""), (186_500, "N", "suggested")} < set(marks)
    assert {(186_000, "?", "unsure"), (271_000, "?", "unreviewed")} < set(marks)
    assert {(59_000, "~", "unreadable"), (90_500, "~", "")} < set(marks)
    assert not {181_000, 182_400} & set(read.sample)  # moved, and spurious


def test_our_own_exports_read_back_as_the_same_beats_and_gaps(tmp_path):
    write_annotations(tmp_path / "a.rev", truth_with_everything())
    write_truth_csv(tmp_path, "a", truth_with_everything())
    marks, table = read_beats(tmp_path / "a.rev"), read_beats(tmp_path / "a.peaks.csv")
    assert marks.ticks.tolist() == table.ticks.tolist()
    assert "".join(marks.symbols) == "".join(table.symbols) == "..V.VNS.N?NN??"
    assert marks.breaks == table.breaks == (4, 5, 12)


def test_csv_holds_every_peak_with_its_label_and_keeps_text_as_text(tmp_path):
    write_truth_csv(tmp_path, "a", truth_with_everything(rater="@ann"))
    peaks = {row["time_s"]: row for row in rows_of(tmp_path / "a.peaks.csv")}
    added, moved, spurious = peaks["186.5"], peaks["181.012"], peaks["182.4"]
    assert (added["origin"], added["provenance"], added["adarri"]) == ("added", "suggested", "")
    assert (added["note"], added["rater"]) == ("'=1+1 µV", "'@ann")
    assert (moved["origin"], moved["sample"], moved["detected_sample"]) == ("moved", "1012", "1000")
    assert (spurious["label"], spurious["artifact"]) == ("spurious", "1")
    epochs = rows_of(tmp_path / "a.epochs.csv")
    assert [row["label"] for row in epochs] == ["valid", "unsure", "artifact", "unreviewed"]
    assert epochs[1]["note"] == "lead off\nsee chart"
    assert epochs[2]["categories"] == "not motion"
    assert [peaks["183.0"][name] for name in ("verdict", "beat_class", "how", "why")] == [
        "true",
        "",
        "proposal:shape",
        "flags:adarri",
    ]
    assert [row["label"] for row in rows_of(tmp_path / "a.spans.csv")][:2] == ["readable", "'=tilt"]
    spans = [(row["start_s"], row["stop_s"]) for row in rows_of(tmp_path / "a.spans.csv")]
    assert spans == [("0.01", "0.9"), ("0.5", "2.5"), ("59.0", "90.5"), ("271.5", "330.0")]


def test_a_recording_with_no_beats_exports(tmp_path):
    write_annotations(tmp_path / "a.rev", truth_of(detections_of([])))
    write_truth_csv(tmp_path, "a", truth_of(detections_of([])))
    assert len(wfdb.rdann(str(tmp_path / "a"), "rev").sample) == 0
    assert rows_of(tmp_path / "a.peaks.csv") == rows_of(tmp_path / "a.spans.csv") == []
