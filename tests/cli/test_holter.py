import numpy as np
import pytest

import reviewer
from algorithms.synthetic import synthetic_ecg
from reviewer.reports.holter.content import Naming
from reviewer.workflows.results.holter import Holter
from reviewer.workflows.results.holter_report import content_of
from tests.algorithms.hearts import heart, rhythm
from tests.outputs import rows_of
from tests.recordings import write_edf

SINUS = "N" * 80


def edf(path, ecg, rate_hz=250):
    return write_edf(path, rate_hz, ECG=ecg)


@pytest.fixture
def ectopic(tmp_path):
    return edf(tmp_path / "ectopic.edf", heart(SINUS + "VV" + SINUS + "V" + SINUS)[1])


def test_holter_writes_beats_and_events_and_uses_the_review(command, ectopic, tmp_path):
    with reviewer.open_review(reviewer.open_recording(ectopic), "ann") as review:
        key = review.detections.positions[20]
        review.apply("", [reviewer.LabelPeaks([key], reviewer.PeakLabel.SUPRAVENTRICULAR)])
    status, _, said = command("holter", ectopic, "--out", tmp_path / "out", "--rater", "ann")
    beats, events = (rows_of(tmp_path / f"out/ectopic.{name}.csv") for name in ("beats", "events"))
    assert (status, "research tool" in said) == (0, True)
    assert list(beats[0])[:4] == ["time_s", "class", "source", "nn"]
    assert list(events[0])[:4] == ["kind", "start_s", "stop_s", "source"]
    odd = [(n, row["class"], row["source"]) for n, row in enumerate(beats) if row["class"] != "N"]
    assert odd == [(20, "S", "expert"), *((n, "V", "automatic") for n in (80, 81, 162))]
    left_out = [n for n, row in enumerate(beats) if row["nn"] == "0"]
    assert left_out == [0, 20, 21, 80, 81, 82, 162, 163]
    assert sorted(row["kind"] for row in events) == ["couplet", "fastest", "slowest"]


def test_a_batch_finishes_past_a_bad_file_and_a_flat_line_gives_the_reason(command, tmp_path):
    flat, bad = edf(tmp_path / "flat.edf", np.zeros(5000)), tmp_path / "bad.edf"
    short = edf(tmp_path / "short.edf", heart("N" * 10)[1])
    bad.write_bytes(b"no recording")
    status, _, said = command("holter", bad, flat, short, "--out", tmp_path, "--jobs", 2)
    assert (status, "bad.edf" in said, "flat.edf: Nothing can be judged" in said) == (2, True, True)
    assert rows_of(tmp_path / "flat.beats.csv") == []
    assert [row["kind"] for row in rows_of(tmp_path / "flat.events.csv")] == ["unreadable"]
    assert [row["class"] for row in rows_of(tmp_path / "short.beats.csv")] == ["N"] * 10


@pytest.mark.parametrize(
    ("name", "kind", "span_s"),
    [("real_pause", "pause", (35.06, 38.97)), ("lead_off", "unreadable", (90, 150))],
)
def test_the_shared_cases(command, shared_data, tmp_path, name, kind, span_s):
    command("holter", shared_data.parent / "cases" / f"{name}.edf", "--out", tmp_path)
    (event,) = (row for row in rows_of(tmp_path / f"{name}.events.csv") if not row["beats"])
    assert event["kind"] == kind
    assert (float(event["start_s"]), float(event["stop_s"])) == pytest.approx(span_s, abs=0.3)
    beats = rows_of(tmp_path / f"{name}.beats.csv")
    assert max(float(row["rri_ms"]) for row in beats if row["nn"] == "1") < 1200


def test_auto_leaves_ectopic_beats_out_and_no_cleaning_warns_of_them(hrv, ectopic):
    plain, auto = hrv(ectopic), hrv(ectopic, "--clean", "auto")
    sinus_ms = 1000 * np.sqrt(np.mean(np.diff(rhythm(SINUS * 3), 2) ** 2))
    assert auto["rmssd_ms"] == pytest.approx(sinus_ms, rel=0.1)
    assert (plain["removed"], plain["left_in"], auto["left_in"]) == (0, {"ectopic": 5}, {})
    assert "ectopic beats (5 of" in plain["warnings"][0]
    assert auto["left_out"]["ectopic"]["share_of_beats"] == pytest.approx(5 / plain["intervals"])
    assert not [line for line in auto["warnings"] if "ectopic" in line]


def test_a_clean_series_gets_no_warning(hrv, tmp_path):
    assert hrv(edf(tmp_path / "clean.edf", heart(SINUS * 5)[1]))["warnings"] == []


def test_af_is_left_out_by_auto_and_named_under_any_other_cleaning(hrv, tmp_path):
    path = edf(tmp_path / "af.edf", heart(SINUS + "f" * 160 + SINUS)[1])
    auto = hrv(path, "--clean", "auto")
    assert auto["left_out"]["af"]["share_of_beats"] == pytest.approx(0.5, abs=0.06)
    assert "sinus HRV" in auto["warnings"][0]
    assert auto["rmssd_ms"] < 40
    for method in ("karlsson", "lipponen"):
        assert "atrial fibrillation" in hrv(path, "--clean", method)["warnings"][0]


def test_auto_takes_no_settings(command, ectopic):
    status, _, said = command("hrv", ectopic, "--clean", "auto", "--set", "limit_percent=3")
    assert (status, "auto has no settings" in said) == (2, True)


def mouse_times_s():
    """Beats about 100 ms apart, modulated by 3 ms at 2.5 Hz, which is in a mouse's HF band."""
    return np.cumsum(0.1 + 0.003 * np.sin(2 * np.pi * 0.25 * np.arange(1900) + 0.5))


def test_a_beat_list_gets_its_species_bands_and_pause_limit(command, hrv, tmp_path):
    path, times_s = tmp_path / "rr.txt", mouse_times_s()
    times_s[1850:] += 0.4
    np.savetxt(path, 1000 * np.diff(times_s), fmt="%.1f")
    read = path, "--kind", "rr", "--unit", "ms"
    assert "--species mouse" in hrv(*read)["warnings"][0]
    result = hrv(*read, "--species", "mouse", "--clean", "auto")
    assert (result["window_s"], result["removed"]) == (180, 1)
    assert result["hf_ms2"] == pytest.approx(3**2 / 2, rel=0.15)
    command("holter", *read, "--species", "mouse", "--out", tmp_path)
    assert [row["kind"] for row in rows_of(tmp_path / "rr.events.csv")].count("pause") == 1


def test_the_review_remembers_the_species_and_scales_its_methods(hrv, tmp_path):
    times_s = mouse_times_s()[:300]
    path = edf(tmp_path / "mouse.edf", synthetic_ecg(6 * times_s, 250, noise_mv=0.01), 1500)
    recording = reviewer.open_recording(path)
    reviewer.open_review(recording, "ann", reviewer.DetectOptions(species="mouse")).close()
    with reviewer.open_review(recording, "ann") as review:
        assert review.detections.times_s[:290] == pytest.approx(times_s[:290], abs=0.002)
        assert review.settings("rri_limits")["low_ms"] == 50
        truth = review.snapshot().truth(["rri_limits", "shape"])
    assert not any(result.peak_flags.any() for result in truth.methods.values())
    assert hrv(path, "--clean", "rri_limits")["mean_nn_ms"] == pytest.approx(100, abs=0.1)
    assert "keeps its species (mouse)" in hrv(path, "--species", "dog")["warnings"][0]


def test_export_says_that_a_review_keeps_its_species(command, tmp_path):
    path = edf(tmp_path / "human.edf", heart("N" * 30)[1])
    reviewer.open_review(reviewer.open_recording(path), "ann").close()
    status, _, said = command("export", path, "--species", "rat", "--out", tmp_path / "t.h5")
    assert (status, said.count("--species rat is not used")) == (0, 1)


def test_a_result_that_open_doubts_could_move_says_so(hrv, tmp_path):
    def said(intervals_ms):
        np.savetxt(tmp_path / "rr.txt", intervals_ms, fmt="%.0f")
        return " ".join(hrv(tmp_path / "rr.txt", "--clean", "auto")["warnings"])

    intervals_ms = 800 + 20 * np.sin(np.arange(600))
    assert "Not settled" not in said(intervals_ms)
    intervals_ms[300:325] = np.random.default_rng(0).uniform(500, 1000, 25)  # too short for AF
    assert "Not settled: RMSSD" in said(intervals_ms)


def test_a_mouses_pnn_is_named_by_its_threshold(command, tmp_path):
    np.savetxt(tmp_path / "rr.txt", 1000 * np.diff(mouse_times_s()), fmt="%.1f")
    read = tmp_path / "rr.txt", "--kind", "rr", "--unit", "ms"
    assert "pNN5, %" in command("hrv", *read, "--species", "mouse")[1]


def test_no_other_species_is_suggested_once_the_protocol_has_settled_it(command, tmp_path):
    (path := tmp_path / "fast.csv").write_text("rr_ms\n" + "100\n102\n98\n" * 400)

    def suggestions():
        said = command("holter", path, "--out", tmp_path / "out")[2]
        snapshot = reviewer.open_review(reviewer.open_recording(path), write=False).snapshot()
        printed = content_of(Holter.of(snapshot), Naming("")).cautions
        notes = reviewer.holter_frame(path).attrs["notes"]
        return ["--species" in text for text in (said, " ".join(printed), " ".join(notes))]

    assert all(suggestions())
    (tmp_path / "protocol.toml").write_text('species = "human"\n')
    assert not any(suggestions())
