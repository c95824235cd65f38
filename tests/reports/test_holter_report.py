import json
from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import reviewer
from algorithms.synthetic import synthetic_ecg
from reviewer.model.derived import report_marks as marks
from reviewer.model.edits import LabelPeaks, LabelSpan, MarkSpan, SetNote
from reviewer.model.labels import PeakLabel
from reviewer.model.recording import Channel, Recording
from reviewer.model.spans import SpanKind
from reviewer.reports.holter.content import Naming
from reviewer.reports.holter.periods import EVENT_KEYS, Periods
from reviewer.reports.holter.strip_choice import Strip, event_strips, picked_strips
from reviewer.reports.holter.strips import add_strip
from reviewer.reports.holter.summary import sections
from reviewer.reports.holter.times import Clock, duration_text, percent_text
from reviewer.reports.paper.saving import write_pdf
from reviewer.review.findings.events import EventKind
from reviewer.workflows.results.holter import Holter
from reviewer.workflows.results.holter_report import content_of, write_holter_report
from tests.algorithms.hearts import heart, rhythm
from tests.holters import ecg_review, list_review, review_of
from tests.outputs import pages_of, picture_of, rows_of, text_of
from tests.recordings import write_edf

SINUS = "N" * 60
BUSY = SINUS + "VV" + SINUS + "VVVV" + SINUS + "V" + SINUS + "A" + SINUS


def content(review):
    return content_of(Holter.of(review.snapshot()), Naming("name"))


def lines(review):
    return {line.key: line for box in sections(content(review)).values() for line in box}


def edf(path, ecg, **more):
    return write_edf(path, 250, ECG=ecg, **more)


@pytest.fixture
def busy(tmp_path):
    return edf(tmp_path / "busy.edf", heart(BUSY)[1], start=datetime(2031, 5, 6, 23, 58, 30))


def report(command, path, *options):
    """Run the command, and return the pages and the four tables."""
    out = path.parent / "out"
    status, _, said = command("holter", path, "--out", out, "--report", *options)
    assert status == 0, said
    (pdf,) = out.glob("*.report.pdf")
    names = "summary", "hourly", "beats", "events"
    return pages_of(pdf), *(rows_of(next(out.glob(f"*.{name}.csv"))) for name in names)


def test_the_report_has_its_parts_in_order_with_the_known_counts(command, busy):
    pages, summary, hourly, _, _ = report(command, busy)
    for part in (
        *("busy.edf", "research tool", "From d1 23:58:30 on 2031-05-06", "Nobody has reviewed"),
        *("All beats 308 automatic", "Ventricular (V) 7", "Couplets 1", "longest 4 beats"),
        "Reviewer's comment",
    ):
        assert part in pages[0]
    text = " ".join(pages)
    order = "By the hour (time of day)", "Trends", "Ventricular run: 4 beats", "25 mm/s; 10 mm/mV"
    assert sorted(order[:3], key=text.index) == list(order[:3])
    assert order[3] in text
    assert all("not a medical device" in page for page in pages)
    assert [(row["start"], row["start_s"]) for row in hourly] == [
        ("d1 23:00", "0.0"),
        ("d2 00:00", "90.0"),
    ]
    hrv = json.loads(command("hrv", busy, "--clean", "auto", "--json")[1])
    values = {row["key"]: row["value"] for row in summary}
    for key in ("sdnn_ms", "rmssd_ms", "pnn50"):
        assert float(values[key]) == pytest.approx(hrv[key], abs=1e-6)


def assert_counts_agree(summary, hourly, beats, events):
    values = {row["key"]: row for row in summary}
    counts = {"beats": Counter(row["source"] for row in beats if row["counted"] == "1")}
    for letter in "NSVQ":
        own = [row for row in beats if (row["class"], row["counted"]) == (letter, "1")]
        counts[f"{letter.lower()}_beats"] = Counter(row["source"] for row in own)
    for kind, key in EVENT_KEYS.items():
        counts[key] = Counter(row["source"] for row in events if row["kind"] == kind.value)
    for key, by_source in counts.items():
        said = values.get(key, {})
        assert int(said.get("value") or 0) == by_source.total(), key
        assert sum(int(row[key] or 0) for row in hourly) == by_source.total(), key
        assert all(int(said[source]) == count for source, count in by_source.items()), key
    assert int(values["uncounted"]["value"]) + counts["beats"].total() == len(beats)
    for kind, extreme in (("fastest", max), ("slowest", min)):
        (event,) = (row for row in events if row["kind"] == kind)
        by_hour = extreme(float(row[f"{kind}_bpm"]) for row in hourly if row[f"{kind}_bpm"])
        assert float(values[f"{kind}_bpm"]["value"]) == pytest.approx(by_hour, abs=1e-5)
        assert float(event["rate_bpm"]) == pytest.approx(by_hour, abs=0.051)
        assert event["start_s"] == values[f"{kind}_bpm"]["time_s"]
    for key in ("recorded_s", "readable_s", "af_s"):
        by_hour = sum(float(row[key] or 0) for row in hourly)
        assert float(values[key]["value"] or 0) == pytest.approx(by_hour, abs=1e-4), key


def random_change(review, events, random):
    keys = review.detections.positions
    first = int(random.integers(len(keys) - 12))
    start, stop = keys[[first, first + random.integers(1, 12)]].tolist()
    event = events[random.integers(len(events))]
    return [
        [LabelPeaks(keys[first : first + random.integers(1, 5)], PeakLabel(random.integers(1, 8)))],
        [MarkSpan(start, stop)],
        [LabelSpan(start, stop, SpanKind(random.integers(1, 3)))],
        [reviewer.AddBeats([start + 90], PeakLabel.VENTRICULAR)],
        event.confirmation(),
        event.denial(),
    ][random.integers(6)]


@pytest.mark.parametrize("seed", range(3))
def test_counts_agree_with_the_event_list_and_the_exports_after_any_edits(busy, tmp_path, seed):
    from reviewer.reports.holter.document import write_tables

    review, random = review_of(reviewer.open_recording(busy)), np.random.default_rng(seed)
    paths = [tmp_path / f"t.{name}.csv" for name in ("summary", "hourly", "beats", "events")]
    for _ in range(10):
        holter = Holter.of(review.snapshot())
        holter.write_tables(tmp_path, "t", {})
        write_tables(*paths[:2], content_of(holter, Naming("t")))
        assert_counts_agree(*map(rows_of, paths))
        review.apply("", random_change(review, holter.events, random))


def test_it_says_who_reviewed_what_and_prints_their_picks_and_comment(command, busy):
    comment = "Réveil à 3 h: $5 \\n_x.\n\n山田さん."
    with reviewer.open_review(reviewer.open_recording(busy), "李伟") as review:
        (run,) = content(review).by_kind[EventKind.V_RUN]
        key = int(review.detections.positions[20])
        review.apply("", [*run.confirmation(), SetNote("peak", key, "Dizzy here")])
        review.apply(
            "", [marks.pick(key - 500, key + 1250), marks.set_comment(review.labels, comment)]
        )
    pages, *tables = report(command, busy, "--rater", "李伟")
    assert_counts_agree(*tables)
    for part in ("Reviewed by 李伟", "304 of 308 beats", "Runs of 3 or more 1 confirmed"):
        assert part in pages[0]
    assert " ".join(comment.split()) in pages[0]
    assert "Couplets 1 automatic" in pages[0]
    for part in ("李伟 directly 4 4 0 0 0 0 0", "Pick 1", "Dizzy here"):
        assert part in " ".join(pages[1:])


@pytest.mark.parametrize("keep", [False, True])
def test_under_codes_it_holds_no_name_date_or_note(command, tmp_path, keep):
    ecg = heart(SINUS)[1][:11_000]
    leads = {"ECG Wanda": ecg, "ECG Xena": ecg}
    path = write_edf(tmp_path / "Quigley.edf", 250, datetime(2031, 5, 6, 9), **leads)
    with reviewer.open_review(reviewer.open_recording(path), "Ulrich") as review:
        key = int(review.detections.positions[3])
        changes = [LabelPeaks([key], PeakLabel.VENTRICULAR), SetNote("peak", key, "Yvonne")]
        review.apply("", [*changes, marks.pick(0, 1750), marks.set_comment(review.labels, "Zelda")])
    options = "--rater", "Ulrich", "--pseudonyms", tmp_path / "key.csv", *["--keep-notes"] * keep
    text = str([*report(command, path, *options), *(p.name for p in tmp_path.glob("out/*"))])
    secrets = (
        "Quigley",
        "Wanda",
        "Xena",
        "Ulrich",
        "2031",
        f"{datetime.now():%Y-%m}",
        "Yvonne",
        "Zelda",
    )
    assert [word for word in secrets if word in text] == ["Yvonne", "Zelda"] * keep
    codes = [row["pseudonym"] for row in rows_of(tmp_path / "key.csv")]
    assert (len(codes), all(code in text for code in codes)) == (4, True)


def pulse_mm(tmp_path, unit, height, **more):
    """Print a pulse of one second, and measure its width and height on the page."""
    signal = np.zeros(5000)
    signal[500:750] = height
    recording = Recording(Path("a.edf"), (Channel("II", 250, unit, signal, **more),))
    made, strip = content(review_of(recording)), Strip("", "", 0, 1750)
    write_pdf(tmp_path / "a.pdf", "", lambda pages: add_strip(pages, made, strip))
    ink = picture_of(tmp_path / "a.pdf", 1)[250:1000, 400:1300] < 90
    (first, *_, last), (top, *_, bottom) = (
        np.flatnonzero(ink.sum(0) > 30),
        np.flatnonzero(ink.sum(1) > 30),
    )
    return (last - first - 1.5) / 10, (bottom - top - 1) / 10, text_of(tmp_path / "a.pdf")


@pytest.mark.parametrize(
    ("unit", "height", "expected_mm", "words"),
    [
        ("mV", 2, 20, "10 mm/mV"),
        ("µV", 3000, 30, "10 mm/mV"),
        ("mV", 8, 40, "; 5 mm/mV"),
        ("mV", 900, 16, "height not to scale"),
        ("", 2, 16, "height not to scale"),
    ],
)
def test_a_strip_is_to_scale_on_paper_or_says_that_it_is_not(
    tmp_path, unit, height, expected_mm, words
):
    *size_mm, text = pulse_mm(tmp_path, unit, height)
    assert size_mm == pytest.approx([25, expected_mm], abs=0.25)
    assert words in text


def test_an_uncalibrated_wfdb_record_says_that_its_gain_is_assumed(tmp_path):
    assert (
        "assumed: the file is not calibrated" in pulse_mm(tmp_path, "mV", 1, gain_assumed=True)[2]
    )
    (tmp_path / "r.dat").write_bytes(bytes(4000))
    (tmp_path / "r.hea").write_text(
        "r 2 250 1000\nr.dat 16 0 12 0 0 0 0 I\nr.dat 16 200 12 0 0 0 0 II\n"
    )
    assert [c.gain_assumed for c in reviewer.open_recording(tmp_path / "r.hea").channels] == [
        True,
        False,
    ]


def test_a_flat_line_claims_no_count(command, tmp_path):
    pages, summary, hourly, _, _ = report(command, edf(tmp_path / "flat.edf", np.zeros(5000)))
    known = {row["key"]: float(row["value"]) for row in summary if row["value"]}
    assert {key for key in known if known[key]} == {"recorded_s"}
    assert not known.keys() & {"beats", "pauses", "v_runs", "af_burden", "mean_bpm"}
    assert (hourly[0]["pauses"], "Nothing can be judged" in pages[0]) == ("", True)


def test_nine_seconds_are_enough(command, tmp_path):
    pages, *tables = report(command, edf(tmp_path / "short.edf", heart("N" * 12)[1][:2250]))
    assert "Recorded 9.0 s" in pages[0]
    assert_counts_agree(*tables)


def test_beat_times_with_a_gap_of_days_have_rows_only_where_something_was_recorded(tmp_path):
    times_s = rhythm("N" * 200)
    times_s[50:] += 2.5
    times_s[100:] += 3 * 86_400
    made = content(list_review(times_s, breaks=(100,)))
    assert Periods(made, 3600).columns()["start"] == ["d1 00:00", "d4 00:00"]
    write_holter_report(made, tmp_path / "a.pdf", with_tables=False)
    text = text_of(tmp_path / "a.pdf")
    for part in (
        "In 2 segments",
        "Pauses or lost signal 1",
        "Readable -",
        "By the day",
        "no ECG, only",
    ):
        assert part in text


def test_no_strip_spans_two_segments_and_a_long_pick_takes_several():
    times_s = np.append(np.arange(1, 60, 0.8), np.arange(1000, 1003, 0.8))
    review = list_review(times_s, breaks=(74,))
    review.apply(
        "", [marks.pick(10_000, 17_000), marks.pick(17_000, 24_000), marks.pick(55_000, 1_002_000)]
    )
    made = content(review)
    picked = list(picked_strips(made))
    assert [(s.start, s.stop) for s in picked[:2]] == [(10_000, 17_000), (17_000, 24_000)]
    for strip in picked + event_strips(made):
        assert len(set(review.detections.timeline.segment_of([strip.start, strip.stop - 1]))) == 1


def test_a_mouse_is_printed_faster_and_a_dog_claims_no_s_count(tmp_path):
    ecg = synthetic_ecg(rhythm("N" * 200), 250)
    write_holter_report(
        content(ecg_review(ecg, rates_hz=[1500], species="mouse")),
        tmp_path / "a.pdf",
        with_tables=False,
    )
    text = text_of(tmp_path / "a.pdf")
    assert all(
        part in text for part in ("100 mm/s", "pNN5 ", "Pauses over 0.35 s", "fitted on humans")
    )
    dog = lines(ecg_review(ecg, rates_hz=[375], species="dog"))
    assert (dog["s_beats"].text, dog["v_beats"].text) == ("-", "0")


def test_a_blinded_rater_is_shown_no_finding():
    snapshot = replace(ecg_review(heart(BUSY)[1]).snapshot(), blind=True)
    made = content_of(Holter.of(snapshot), Naming("name"))
    found = {line.key: line.text for box in sections(made).values() for line in box}
    assert [found[key] for key in ("v_beats", "v_runs", "readable_s", "sdnn_ms")] == ["-"] * 4


def test_a_long_comment_goes_on_overleaf_and_keeps_the_epochs_own_note(tmp_path):
    review, comment = list_review(rhythm(SINUS)), "\n".join(f"Line{n}." for n in range(90))
    review.apply("", [SetNote("epoch", 0, "Own note")])
    review.apply("", [marks.set_comment(review.labels, comment)])
    write_holter_report(content(review), tmp_path / "a.pdf", with_tables=False)
    assert text_of(tmp_path / "a.pdf").count("Line") == 90
    review.apply("", [marks.set_comment(review.labels, "")])
    assert review.labels.notes == {("epoch", 0): "Own note"}


def test_times_and_shares_are_never_rounded_into_another_meaning():
    clock = Clock.of(datetime(2031, 5, 6, 23, 59, 59), 100)
    assert [clock.text(0), clock.text(0.6)] == ["d1 23:59:59", "d2 00:00:00"]
    assert Clock.of(None, 90_000).text(89_999) == "24:59:59"
    assert list(map(duration_text, (59.96, 3599.6, 86_399))) == [
        "1 min 0 s",
        "1 h 0 min",
        "24 h 0 min",
    ]
    assert list(map(percent_text, (0, 1e-5, 0.99999, 1))) == ["0.0%", "<0.1%", ">99.9%", "100.0%"]


def test_the_consensus_says_where_the_raters_comments_are(command, busy):
    for rater in ("ann", "bob"):
        with reviewer.open_review(reviewer.open_recording(busy), rater) as review:
            true = LabelPeaks(review.detections.positions[:1], PeakLabel.TRUE)
            review.apply("Edit", [true, marks.set_comment(review.labels, "Urgent")])
    first = report(command, busy, "--rater", "consensus")[0][0]
    assert ("only in that rater's report" in first, "Urgent" in first) == (True, False)


def test_the_report_advises_no_spectrum_that_it_cannot_have(command, tmp_path):
    path = edf(tmp_path / "gaps.edf", heart(("N" * 14 + "V") * 30)[1])
    assert "Try the Lomb-Scargle" in "".join(command("hrv", path, "--clean", "auto")[1:])
    front = report(command, path)[0][0]
    assert "No spectrum" in front and "Lomb" not in front
