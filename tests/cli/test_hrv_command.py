import json

import numpy as np
import pytest

from reviewer import open_recording, open_review
from reviewer.model.edits import LabelPeaks, LabelSpan, MarkSpan
from reviewer.model.labels import PeakLabel
from reviewer.model.spans import SpanKind
from tests.outputs import rows_of
from tests.recordings import write_intervals

REST, TILT = [980, 1020] * 200, [595, 605] * 250


@pytest.fixture
def tilted(tmp_path):
    """Rest until 400 s, then tilt until 700 s."""
    return write_intervals(tmp_path / "study" / "Okafor.txt", REST + TILT)


def test_the_short_term_recipe_is_within_six_percent_of_kubios(hrv, shared_data):
    path = shared_data / "devices" / "kubios-input.txt"
    found = hrv(path, "--recipe", "short-term", "--detrend", "256")
    titles = {
        "Mean RR": "mean_nn_ms",
        "STD RR": "sdnn_ms",
        "Min HR (": "min_hr_bpm",
        "Max HR (": "max_hr_bpm",
        "RMSSD": "rmssd_ms",
        "RR tri": "triangular_index",
        **{f"{band} (ms^2)": f"{band.lower()}_ms2" for band in ("VLF", "LF", "HF")},
        **{f"{band} (Hz)": f"{band.lower()}_peak_hz" for band in ("VLF", "LF", "HF")},
        "LF (n.u.)": "lf_nu",
        "LF/HF": "lf_hf",
        "SD2 (": "sd2_ms",
        "Sample entropy": "sample_entropy",
        "alpha 1": "dfa_alpha1",
        "alpha 2": "dfa_alpha2",
    }
    lines = path.with_name("kubios-results.txt").read_text("latin1").splitlines()
    for title, name in titles.items():
        line = next(line for line in lines if line.strip().startswith(title))
        assert found[name] == pytest.approx(float(line.split(",")[1]), rel=0.06), name


def test_one_pause_that_swamps_lf_is_warned_of(hrv, tmp_path):
    intervals_ms = np.rint(800 + 30 * np.sin(np.arange(1500) / 2)).astype(int)
    intervals_ms[560] = 4000
    path = write_intervals(tmp_path / "rr.txt", intervals_ms)
    plain, auto = hrv(path), hrv(path, "--clean", "auto")
    assert (
        f"LF is then {auto['lf_ms2']:,.1f} ms², not {plain['lf_ms2']:,.1f}" in plain["warnings"][0]
    )


def test_every_cleaning_gives_what_it_left_out_by_cause(command, hrv, tmp_path):
    path = write_intervals(
        tmp_path / "rr.txt", [1000] * 30 + [600, 1400] + [1000] * 30 + [400] + [1000] * 37
    )
    with open_review(open_recording(path)) as review:
        at = review.detections.positions.tolist()
        early = LabelPeaks([at[31]], PeakLabel.VENTRICULAR)
        review.apply("", [early, MarkSpan(at[80] + 1, at[85] - 1)])
    found = hrv(path, "--clean", "karlsson", "--set", "limit_percent=50")
    counts = {cause: share["intervals"] for cause, share in found["left_out"].items()}
    assert counts == {"ectopic": 2, "unreadable": 5, "flagged": 1}
    assert found["left_out_share_of_beats"] == pytest.approx(0.08)
    assert found["left_out_share_of_time"] == pytest.approx(7.4 / 99.4, rel=1e-3)
    assert (found["settings"]["limit_percent"], found["sdann_ms"]) == (50, None)
    assert "2 whole windows" in found["undefined"]["sdann_ms"]
    assert "2 for ectopic beats (2.0% of the beats, 2.0% of the time)" in command("hrv", path)[1]


def test_turbulence_comes_from_the_v_beats_of_a_review(hrv, tmp_path):
    after = [780, 772, 780, 790, 800, 810, 820, 820, 820, 815, 810, 805, 800, 800, 800]
    path = write_intervals(tmp_path / "rr.txt", ([800] * 9 + [500, 1100] + after) * 6)
    with open_review(open_recording(path)) as review:
        review.apply("", [LabelPeaks(review.detections.positions[10::26], PeakLabel.VENTRICULAR)])
    found = hrv(path)
    assert (found["turbulence_onset"], found["turbulence_slope_ms"]) == pytest.approx((-0.03, 10))


@pytest.mark.parametrize("start", ["hrv --clean karlsson", "repair --method karlsson --out r.csv"])
def test_the_kubios_export_keeps_the_time_of_each_interval(command, tmp_path, monkeypatch, start):
    monkeypatch.chdir(tmp_path)
    path = write_intervals(tmp_path / "rr.txt", [800] * 20 + [300] + [800] * 20)
    said = command(*start.split(), path, "--kubios", "k.txt", "--nn", "nn.txt")[2]
    times_s, nn_s = np.loadtxt(tmp_path / "k.txt").T
    assert nn_s * 1000 == pytest.approx(np.loadtxt(tmp_path / "nn.txt"))
    assert (times_s[0], times_s[-1], set(nn_s)) == (0.8, 32.3, {0.8})
    assert "--nn closes the gaps" in said


def test_a_folder_gives_a_row_a_recording_with_the_jsons_keys(command, hrv, tilted):
    write_intervals(tilted.with_name("short.txt"), [800] * 30)
    tilted.with_name("bad.hea").write_bytes(b"0       broken")
    out = tilted.with_name("summary.csv")
    for jobs in ("1", "2"):  # the second run finds the summary in the folder
        status, _, said = command("hrv", tilted.parent, "--summary", out, "--jobs", jobs)
        assert (status, "bad.hea" in said, "[3/3]" in said) == (2, True, True)
    rows, alone = rows_of(out), hrv(tilted)
    assert [row["recording"] for row in rows] == ["Okafor", "short"]
    assert list(rows[0]) == list(alone)
    assert float(rows[0]["sdnn_ms"]) == pytest.approx(alone["sdnn_ms"])
    in_folder, _ = json.loads(command("hrv", tilted.parent, "--json")[1])
    assert (rows[1]["lf_ms2"], in_folder) == ("", alone)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--nn nn.txt other.txt", "take one recording"),
        ("--table a.csv --summary a.csv", "two outputs"),
        ("--windows none.csv", "none.csv: cannot be read"),
        ("--windows w.csv --summary w.csv", "never written"),
        ("--detrend 0", "from 1 to"),
        ("--bands 0.04,0.15", "four rising edges"),
    ],
)
def test_what_cannot_be_done_is_refused(command, tilted, monkeypatch, words, cause):
    monkeypatch.chdir(tilted.parent)
    write_intervals(tilted.with_name("other.txt"), REST)
    tilted.with_name("w.csv").write_text("name,start_s,stop_s\nrest,0,60")
    status, _, said = command("hrv", *words.split(), tilted)
    assert (status, cause in said) == (2, True)


def test_windows_from_a_file_and_from_the_review_give_the_same(command, hrv, tilted, tmp_path):
    windows = tilted.with_name("windows.csv")
    windows.write_text("name;start_s;stop_s;recording\nrest;0;399,5;\ntilt;400;700;Okafor\nx;0;9;B")
    with open_review(open_recording(tilted)) as review:
        edges = review.detections.timeline.positions_at([0, 399.5, 400, 700]).tolist()
        spans = [(*edges[:2], SpanKind.WINDOW, "rest"), (*edges[2:], SpanKind.WINDOW, "tilt")]
        review.apply("", [LabelSpan(*span) for span in spans])
    found = hrv(tilted, "--windows", windows)["named_windows"]
    assert [(each["window"], each["rmssd_ms"]) for each in found] == [("rest", 40), ("tilt", 10)]
    assert found == hrv(tilted, "--windows", "labels")["named_windows"]
    out = tmp_path / "summary.csv"
    assert command("hrv", tilted.parent, "--windows", windows, "--summary", out)[0] == 0
    assert [row["window"] for row in rows_of(out)] == ["", "rest", "tilt"]
    assert command("hrv", tilted, "--windows", "labels")[1].split()[:3] == ["whole", "rest", "tilt"]


def test_codes_replace_every_name(command, tilted, tmp_path):
    key, out, windows = (tmp_path / name for name in ("key.csv", "out/s.csv", "w.csv"))
    windows.write_text("name,start_s,stop_s\nOkafor tilts,400,9000")
    asked = "--pseudonyms", key, "--windows", windows, "--summary", out, "--json"
    status, printed, said = command("hrv", tilted, *asked)
    assert (status, "Okafor tilts (400 to 9,000 s) is cut short" in said) == (0, True)
    assert "Okafor" not in printed + out.read_text("utf-8")
    code = rows_of(out)[0]["recording"]
    assert {row["pseudonym"]: row["name"] for row in rows_of(key)}[code] == "Okafor"
    command("repair", tilted, "--method", "karlsson", "--out", out, "--pseudonyms", key)
    assert rows_of(out)[0]["recording"] == code


def test_a_window_with_few_beats_says_where_its_time_went(hrv, tmp_path):
    path = write_intervals(tmp_path / "rr.txt", [1000] * 100 + [6000] + [1000] * 100)
    (tmp_path / "w.csv").write_text("name,start_s,stop_s\nedge,93,103")
    (edge,) = hrv(path, "--clean", "auto", "--windows", tmp_path / "w.csv")["named_windows"]
    assert (edge["intervals"], edge["removed"]) == (7, 0)
    assert edge["left_out"]["pause"]["share_of_time"] == pytest.approx(0.3)


def test_time_with_no_beats_counts_as_left_out(hrv, tmp_path):
    (tmp_path / "beats.txt").write_text("\n".join(f"{100 + n}.25" for n in range(100)))
    found = hrv(tmp_path / "beats.txt", "--kind", "beats", "--unit", "s")
    assert found["left_out"]["no_beats"]["share_of_time"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("intervals_ms", "advice", "options"),
    [
        (REST[:280], "short-term, which allows less time.", ("--recipe", "short-term")),
        (
            ([980, 1020] * 3 + [500, 1500]) * 50,
            "Lomb-Scargle spectrum, which allows more.",
            ("--spectrum", "lomb"),
        ),
        (REST[:20], "at most 4% interpolated.", ()),
    ],
)
def test_with_no_spectrum_the_advice_is_one_that_works(
    hrv, tmp_path, intervals_ms, advice, options
):
    words = write_intervals(tmp_path / "rr.txt", intervals_ms), "--clean", "auto"
    (said,) = [each for each in hrv(*words)["warnings"] if each.startswith("No spectrum")]
    assert said.endswith(advice)
    assert (hrv(*words, *options)["hf_ms2"] is not None) == bool(options)


def test_a_window_named_in_japanese_stands_over_its_column(command, tilted, tmp_path):
    (tmp_path / "w.csv").write_text("name,start_s,stop_s\n安静時です,0,400\n", "utf-8")
    heading, first, *_ = command("hrv", tilted, "--windows", tmp_path / "w.csv")[1].splitlines()
    assert len(heading) + 5 == len(first)


def test_the_kubios_export_is_the_example_of_type_2_in_its_guide(command, tmp_path):
    path = write_intervals(tmp_path / "rr.txt", [759, 690, 702, 712, 773])
    command("hrv", path, "--kubios", tmp_path / "k.txt")
    example = [[0.759, 0.759], [1.449, 0.69], [2.151, 0.702], [2.863, 0.712], [3.636, 0.773]]
    assert np.loadtxt(tmp_path / "k.txt").tolist() == example


def test_the_leeway_says_that_its_figures_are_not_the_detrended_ones(hrv, tmp_path):
    path = write_intervals(tmp_path / "rr.txt", [800, 805] * 100 + [700, 900] + [800, 805] * 100)
    assert "Not settled: RMSSD" in " ".join(hrv(path, "--clean", "auto")["warnings"])
    said = hrv(path, "--clean", "auto", "--detrend", "500")["warnings"]
    assert "Not settled, before detrending: RMSSD" in " ".join(said)
