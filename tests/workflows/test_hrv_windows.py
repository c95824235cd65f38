from dataclasses import replace
from datetime import datetime

import pytest

from reviewer import open_recording, open_review
from reviewer.errors import ReviewerError
from reviewer.formats.outside.window_table import read_window_table
from reviewer.model.recording import Marker
from reviewer.workflows.results.hrv_windows import MARKERS, windows_of


@pytest.fixture
def windows(tmp_path):
    """The windows in a recording of 600 s, as lists, and the warnings."""
    (tmp_path / "rr.txt").write_text("1000\n" * 600)
    with open_review(open_recording(tmp_path / "rr.txt"), write=False) as review:
        snapshot = review.snapshot()

    def read(text=None, **facts):
        (tmp_path / "w.csv").write_text(text or "", "utf-8")
        source = MARKERS if text is None else read_window_table(tmp_path / "w.csv")
        recording = replace(snapshot.recording, **facts)
        found, warnings = windows_of(replace(snapshot, recording=recording), source)
        return {name: rows.round().tolist() for name, rows in found.items()}, " ".join(warnings)

    return read


def test_annotations_with_a_duration_are_windows_and_one_name_is_pooled(windows):
    markers = [Marker(0, "N2", 30), Marker(30, "N2", 30), Marker(70, "cough"), Marker(90, "N2", 9)]
    found, warnings = windows(read_markers=lambda: markers)
    assert found == {"N2": [[0, 60], [90, 99]]}
    assert "no duration are not windows: 1" in warnings


def test_markers_that_are_all_instants_last_until_the_next(windows):
    found, warnings = windows(read_markers=lambda: [Marker(10, "rest"), Marker(300, "tilt")])
    assert found == {"rest": [[10, 300]], "tilt": [[300, 600]]}
    assert warnings == "No marker has a duration, so each window lasts until the next marker."
    assert windows() == ({}, "It has no markers or annotations to take windows from.")


def test_a_time_of_day_crosses_midnight_and_needs_a_clock(windows):
    text = "name,start_clock,stop_clock\nnight,23:00,00:04\nnoon,12:00,13:00"
    found, warnings = windows(text, start_time=datetime(2024, 3, 4, 0, 1))
    assert (found, warnings) == ({"night": [[0, 180]]}, "Nothing was recorded in the window noon.")
    with pytest.raises(ReviewerError, match="has no time of day"):
        windows(text)


def test_a_window_outside_the_recording_is_named(windows):
    found, warnings = windows("\ufeffonset\tduration\ttrial_type\n5\t10\t安静\n700\t10\tlate")
    assert found == {"安静": [[5, 15]]}
    assert "late (700 to 710 s) is left out" in warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a first line"),
        ("rest,0,60", "needs a first line"),
        ("name,start_s,stop_s", "lists no window"),
        ("name,start_s,stop_s\nrest,60,0", "line 2: the window does not stop after"),
        ("name,start_s,stop_s\n\n,0,60", "line 3: the window has no name"),
        ("name,start,stop\nrest,00:05,00:10", "goes under start_clock"),
        ("name,start_s,stop_s\nrest,0,1,200", "more cells"),
        ("name;start_s;stop_s\nrest;0;1,200", "not seconds"),
        ("name,start_s,stop_s\nrest,0,inf", "not seconds"),
        ("name,start_clock,stop_clock\nnight,23:00,6", "not a time of day"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(windows, text, cause):
    with pytest.raises(ReviewerError, match=cause):
        windows(text)
