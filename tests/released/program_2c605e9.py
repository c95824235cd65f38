"""A user's program, written against release 2c605e9. Run it with an empty folder as its argument.

It passes on that release, and must pass unchanged on every later one: if it fails, mend the
product. It imports only released names and makes its own input.
"""

import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

import algorithms
import reviewer
from algorithms import DETECTORS, METHODS, Beats, Context, match_beats
from algorithms.flagging.method import Flags, Method, Proposal, Setting
from reviewer import ReadOptions, ReviewerError, open_recording, open_review
from reviewer.model import edits, labels
from reviewer.model.edits import AddBeats, LabelEpochs, LabelPeaks, MarkSpan, MovePeak, SetNote
from reviewer.model.labels import AlarmLabel, EpochLabel, PeakLabel, Provenance, Stamp, Stamped
from reviewer.model.recording import BeatList, Channel, Recording, Run

RATE_HZ = 250
# Two minutes with a beat a second, but for a spike at 80 s and no beat at 100.5 s.
SPIKE, MISSED = 20_000, 25_125
PEAKS = sorted({*range(125, 30_000, 250), SPIKE} - {MISSED})
SPIKE_INDEX, AFTER_MISSED_INDEX = 80, 101
RELEASED_METHODS = [
    "adarri",
    "adarri_fa",
    "rri_limits",
    "berntson",
    "berntson_1990",
    "clifford",
    "adarri_clifford",
    "berntson_clifford",
    "karlsson",
    "widjaja",
    "lipponen",
    "twenty_percent",
    "shape",
]


def same(found, expected):
    np.testing.assert_allclose(np.asarray(found, float), expected, atol=1e-6)
    assert np.shape(found) == np.shape(expected), (found, expected)


def where(mask):
    return np.flatnonzero(mask).tolist()


@contextmanager
def raises(kind, words):
    try:
        yield
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"no {kind.__name__}")


def make_ecg():
    samples = np.arange(120 * RATE_HZ)
    ecg = 0.002 * np.random.default_rng(0).standard_normal(len(samples))
    for peak in PEAKS:
        ecg += np.exp(-(((samples - peak) / 3.5) ** 2))
    return ecg


def use_detectors(ecg):
    for name in ("pan_tompkins", "hilbert", "robust"):
        detector = DETECTORS[name]
        assert (detector.name, type(detector.title), type(detector.settings)) == (name, str, dict)
        found = detector.detect(ecg, RATE_HZ)
        same(detector.detect(ecg=ecg, rate_hz=RATE_HZ), found)
        assert len(match_beats(found / RATE_HZ, np.array(PEAKS) / RATE_HZ, 0.02)[0]) >= 119, name
        assert len(found) <= 120
        assert len(detector.find((ecg / 2).astype(np.float32), float(RATE_HZ))) >= 119
        assert detector.grid(RATE_HZ) >= 1
        with raises(ValueError, "Hz"):
            detector.detect(ecg, 10)
    same(match_beats([1.0, 2.0, 3.0], [1.1, 2.5, 3.0]), [[0, 2], [0, 2]])
    same(match_beats(detected_s=[1.0, 3.0], reference_s=[1.1, 3.0], tolerance_s=0.05), [[1], [1]])


def use_beats():
    beats = Beats.from_samples(samples=[0, 250, 450], rate_hz=RATE_HZ)
    assert (len(beats), beats.rate_hz, beats.segments.tolist()) == (3, RATE_HZ, [0, 0, 0])
    same(beats.rri_samples, [np.nan, 250, 200])
    same(beats.rri_ms, [np.nan, 1000, 800])
    same(beats.adrri_ms, [np.nan, np.nan, 200])
    same(beats[1:].positions, [250, 450])
    segments = np.array([0, 0, 1])
    same(Beats(beats.positions, segments, 500).rri_ms, [np.nan, 500, np.nan])
    assert len(Beats(positions=beats.positions, segments=segments, rate_hz=500)[segments == 0]) == 2


def use_methods(ecg):
    beats = Beats.from_samples(PEAKS, RATE_HZ)
    context = Context(ecg=ecg, segment_bounds=np.array([[0, len(ecg)]]), age_years=40)
    for name in RELEASED_METHODS:
        method = METHODS[name]
        flags = method.run(beats, context, **({"high_ms": 1900} if name == "rri_limits" else {}))
        assert method.name == name and method.title and method.reach_beats > 0
        assert flags.flagged.shape == flags.score.shape == (120,), name
        assert flags.flagged[79:103].any() and not flags.flagged[5:70].any(), name
        assert flags.reason(int(flags.flagged.argmax()))
    assert METHODS["shape"].reads_ecg and not METHODS["adarri"].reads_ecg

    adarri = METHODS["adarri"]
    flags = adarri.run(beats=beats, context=Context(None, None, 40), peak_threshold_ms=600)
    assert where(flags.flagged) == [101, 102]
    assert where(flags.flags_epoch) == [80, 82, 101, 102]
    assert (flags.score[80], adarri.score_unit, adarri.propose) == (500, "ms", None)
    assert "1000 ms" in flags.reason(101)
    assert where(adarri.run(beats).flagged) == [80, 82, 101, 102]
    assert adarri.settings_with(chosen={"peak_threshold_ms": "90"})["peak_threshold_ms"] == 90
    assert adarri.settings_with({})["epoch_threshold_ms"] == 276
    with raises(ValueError, "nonsense"):
        adarri.run(beats, nonsense=1)

    lipponen = METHODS["lipponen"]
    assert lipponen.kinds[lipponen.run(beats, alpha=5.2, floor_ms=20).kinds[101]] == "missed"
    calibrated = lipponen.calibrated(beats=beats, context=Context())
    proposals = lipponen.propose(beats, calibrated, **lipponen.settings_with({}))
    assert [(p.remove, p.add, p.ectopic) for p in proposals] == [
        ((SPIKE,), (), ()),
        ((), (MISSED,), ()),
    ]
    assert all(p.reason and p.at in (SPIKE, MISSED) for p in proposals)


def write_a_method():
    def flag(beats, context, *, times):
        long = beats.rri_ms > times * context.calibration
        return Flags(long, beats.rri_ms, lambda k: f"RR {beats.rri_ms[k]:.0f} ms")

    def usual_ms(beats, context):
        return np.nanmedian(beats.rri_ms)

    beats, times = Beats.from_samples(PEAKS, RATE_HZ), Setting("times", "Times", 1.5, 1, 9, "x")
    by_position = Method("pause", "Pauses", flag, (times,), "ms", 2, usual_ms)
    assert by_position == Method(
        name="pause",
        title="Pauses",
        flag=flag,
        settings=(Setting(name="times", title="Times", default=1.5, low=1, high=9, unit="x"),),
        score_unit="ms",
        reach_beats=2,
        calibrate=usual_ms,
        propose=None,
        kinds=(),
        empty_epoch_score=by_position.empty_epoch_score,
        reads_ecg=False,
    )
    flags = by_position.run(beats)
    assert (where(flags.flagged), flags.reason(101)) == ([101], "RR 2000 ms")
    assert (flags.flags_epoch, flags.epoch_score, flags.kinds) == (None, None, None)
    assert not by_position.run(beats, times=3).flagged.any()
    named = Flags(flagged=1, score=2, reason=str, flags_epoch=3, epoch_score=4, kinds=5)
    assert vars(named) == vars(Flags(1, 2, str, 3, 4, 5))
    assert Context(calibration=7, progress=print).calibration == 7
    assert Setting("way", "Way", "up", choices=("up", "down")).checked(value="down") == "down"
    with raises(ValueError, "times"):
        times.checked(10)
    proposal = Proposal(at=1, reason="why", remove=(2,), add=(3,), ectopic=(4,))
    assert proposal == Proposal(1, "why", (2,), (3,), (4,))


def read_files(folder, ecg):
    path = folder / "subject.csv"
    np.savetxt(path, np.column_stack([-ecg, ecg]), "%.4f", ",", header="I,II", comments="")
    options = ReadOptions(channel="II", rate_hz=RATE_HZ, unit=None, kind="ecg")
    assert options == ReadOptions("II", RATE_HZ, None, "ecg")
    recording = open_recording(path=str(path), options=options)
    assert isinstance(recording, Recording) and isinstance(recording.leads[0], Channel)
    assert (recording.path, recording.duration_s, recording.options) == (path, 120, options)
    assert (recording.beats, recording.run_is_artifact, recording.start_time) == (None, None, None)
    assert (recording.age_years, recording.is_study, recording.synthetic) == (None, False, False)
    assert (recording.runs, recording.comments, recording.warnings) == ((), (), ())
    lead = recording.leads[0]
    assert lead is recording.channel(name="II") and lead in recording.channels
    assert recording.channel("V9") is None
    assert (lead.name, lead.rate_hz, lead.kind, len(lead.signal)) == ("II", 250, "ecg", 30_000)
    assert isinstance(lead.unit, str) and isinstance(lead.may_hold_nan, bool)
    assert np.abs(lead.signal[100:200] - ecg[100:200]).max() < 1e-4
    same(recording.timeline(channel=lead).bounds, [[0, 30_000]])

    (folder / "rr.txt").write_text("800\n810\n790\n" * 10)
    intervals = open_recording(folder / "rr.txt", ReadOptions(unit="ms", kind="rr"))
    same(np.diff(intervals.beats.ticks)[:3] / intervals.beats.rate_hz, [0.8, 0.81, 0.79])
    assert (intervals.leads, intervals.duration_s) == ((), 24)

    try:
        open_recording(folder / "absent.edf")
    except ReviewerError as error:
        assert (Path(error.path).name, str(error)) == ("absent.edf", f"{error.path}: {error.cause}")
    else:
        raise AssertionError("an absent file opened")
    assert str(ReviewerError(path="a.edf", cause="is odd")) == "a.edf: is odd"
    return recording


def build_recordings(folder, ecg):
    lead = Channel(name="II", rate_hz=250, unit="mV", signal=ecg, kind="ecg", may_hold_nan=False)
    runs = (Run(0, 60), Run(start_s=100, duration_s=60))
    recording = Recording(
        folder / "made", (lead, Channel("ABP", 250, "mmHg", ecg, "abp")), None, runs
    )
    assert (recording.duration_s, recording.leads) == (160, (lead,))
    timeline = recording.timeline(lead)
    assert (len(timeline), timeline.rate_hz) == (2, 250)
    same([timeline.starts, timeline.stops], [[0, 15_000], [15_000, 30_000]])
    same([timeline.starts_s, timeline.stops_s], [[0, 100], [60, 160]])
    same(timeline.segment_of(positions=[250, 15_250]), [0, 1])
    same(timeline.sample_of(positions=[250, 15_250]), [250, 250])
    same(timeline.times_s(positions=[250, 15_250]), [1, 101])
    same(timeline.positions_at(times_s=[1, 101]), [250, 15_250])
    same(timeline.covers(times_s=[1, 80]), [True, False])
    same(timeline.beats(positions=np.array([0, 250, 15_250])).rri_ms, [np.nan, 1000, np.nan])
    assert (timeline.time_s(position=15_250), timeline.position_at(time_s=101)) == (101, 15_250)

    beats = BeatList(ticks=np.array([0, 8, 16, 90]), rate_hz=10, symbols=tuple("NVNN"), breaks=(3,))
    same(beats.timeline.starts_s, [0, 9])
    with open_review(Recording(path=folder / "beats", beats=beats), "ann", write=False) as review:
        assert review.labels.peaks.tolist() == [1, 3, 1, 1]
        assert not review.labels.is_own(stamps=review.labels.peak_stamps).any()


def check_detections(detections):
    same(detections.positions, PEAKS)
    same(detections.beats.positions, PEAKS)
    same(detections.times_s[:2], [0.5, 1.5])
    assert (len(detections), detections.channel, detections.timeline.rate_hz) == (120, "II", 250)
    assert detections.detector_settings == DETECTORS[detections.detector].settings
    epochs = detections.epochs
    same([epochs.segments, epochs.starts, epochs.stops], [[0, 0], [0, 15_000], [15_000, 30_000]])
    assert (len(epochs), epochs.of(positions=[0, SPIKE]).tolist()) == (2, [0, 1])
    same(detections.epoch_of_peak, [0] * 60 + [1] * 60)
    same(detections.epoch_spans_s, [[0, 60], [60, 120]])
    assert detections.between(start=125, stop=625) == detections.between(0, 376) == slice(0, 2)
    assert detections.in_epoch(epoch=1) == slice(60, 120)
    same(detections.index_of(positions=[SPIKE, MISSED]), [SPIKE_INDEX, -1])
    same(detections.count_by_epoch(), [60, 60])
    same(detections.count_by_epoch(peaks=detections.positions == SPIKE), [0, 1])
    same(detections.max_by_epoch(values=detections.beats.rri_ms), [1000, 2000])


def label(review):
    review.apply("first minute", [LabelEpochs([0], EpochLabel.VALID)], Provenance.IMPORTED)
    review.apply(
        title="second minute",
        changes=[
            LabelEpochs(epochs=[1], label=EpochLabel.ARTIFACT),
            LabelPeaks(PEAKS[60:119], PeakLabel.NORMAL),
            LabelPeaks(positions=[SPIKE], label=PeakLabel.SPURIOUS),
            AddBeats(positions=[MISSED], label=PeakLabel.NORMAL),
            MovePeak(position=15_125, to=15_127),
            MarkSpan(start=29_000, stop=29_250, unreadable=True),
            SetNote(target="peak", key=SPIKE, text="a spike"),
            edits.LabelAlarm(label=AlarmLabel.FALSE),
        ],
        provenance=Provenance.EXPERT,
    )
    review.apply(
        "slip", [AddBeats([300]), MovePeak(125, 126), MarkSpan(0, 9), SetNote("epoch", 0, "?")]
    )
    assert (review.labels.added[300].value, review.labels.notes["epoch", 0]) == (1, "?")
    slip = review.history.next_undo
    assert isinstance(slip, edits.Edit) and all(isinstance(c, edits.Change) for c in slip.changes)
    assert (slip.title, slip.stamp.rater, slip.epoch, slip.selection) == ("slip", "ann", None, ())
    assert review.undo() is slip and review.history.next_redo is slip
    assert review.redo() is slip and review.redo() is None
    review.undo()
    kinds = [entry.kind for entry in review.history.entries]
    assert kinds == ["edit", "edit", "edit", "undo", "redo", "undo"]
    assert review.history.entries[0].edit.title == "first minute"
    assert review.history.was_made_here(stamp=review.labels.epoch_stamps[1])


def check_labels(detections, given):
    assert isinstance(given, labels.Labels)
    assert given.epochs.tolist() == [EpochLabel.VALID, EpochLabel.ARTIFACT]
    assert given.peaks.tolist() == [0] * 60 + [1] * 20 + [5] + [1] * 38 + [0]
    own = int(given.peak_stamps[SPIKE_INDEX])
    assert given.added == {MISSED: Stamped(value=PeakLabel.NORMAL, stamp=own)}
    assert (given.moved, given.unreadable) == ({15_125: (15_127, own)}, {29_000: (29_250, own)})
    assert (given.notes, given.alarm.value) == ({("peak", SPIKE): "a spike"}, AlarmLabel.FALSE)
    stamp = given.stamps[own]
    assert (stamp.provenance, stamp.rater, stamp.blind, stamp.by_rater) == (1, "ann", False, True)
    assert stamp.time.endswith("Z") and given.stamps[0] == Stamp()
    same(given.provenance_of(stamps=given.epoch_stamps), [Provenance.IMPORTED, Provenance.EXPERT])
    same(given.is_own(given.epoch_stamps), [False, True])
    same(given.is_unreadable(positions=np.array([28_999, 29_000, 29_250])), [False, True, False])
    peaks, stamps = labels.effective_peaks(detections=detections, labels=given, which=slice(0, 2))
    assert labels.is_true(labels=peaks).all() and not labels.is_ectopic(labels=peaks).any()
    same(stamps, given.epoch_stamps[[0, 0]])
    copy = given.copy()
    copy.added.clear()
    assert given.added and not labels.Labels.blank(detections=detections).peaks.any()


def check_label_codes():
    released = {
        PeakLabel: "UNREVIEWED NORMAL SUPRAVENTRICULAR VENTRICULAR OTHER SPURIOUS UNSURE",
        EpochLabel: "UNREVIEWED VALID ARTIFACT UNSURE",
        AlarmLabel: "UNREVIEWED TRUE FALSE IMPOSSIBLE_TO_TELL",
        Provenance: "NONE EXPERT IMPORTED SUGGESTED BULK",
    }
    for kind, names in released.items():
        assert [kind[name] for name in names.split()] == list(range(len(names.split())))
    assert where(labels.is_true(np.arange(7))) == [1, 2, 3, 4]
    assert where(labels.is_ectopic(np.arange(7))) == [2, 3, 4]
    stamp = Stamp(provenance=Provenance.BULK, rater="bob", time="", blind=True)
    assert stamp == Stamp(Provenance.BULK, "bob", "", True)


def check_corrections(corrections):
    same(corrections.added, [MISSED])
    same([corrections.unreadable_starts, corrections.unreadable_stops], [[29_000], [29_250]])
    same(corrections.is_unreadable(positions=np.array([0, 29_100])), [False, True])
    peaks = corrections.whole()
    assert (len(peaks), len(peaks.beats), len(peaks.source)) == (121, 120, 120)
    assert (peaks.keys[60], peaks.positions[60], peaks.times_s[60]) == (15_125, 15_127, 60.508)
    assert (where(~peaks.standing), where(peaks.indices < 0)) == ([80], [101])
    assert (peaks.labels[80], peaks.find(keys=np.array([MISSED, 7])).tolist()) == (5, [101])
    same([peaks.rri_ms[81], peaks.previous_rri_ms[81], peaks.adrri_ms[102]], [1000, 1000, 0])
    same(corrections.between(SPIKE, SPIKE + 1).keys, [SPIKE])
    same(corrections.between(start=SPIKE, stop=SPIKE + 1, margin_beats=1).keys, PEAKS[79:82])


def keep_state(review):
    assert dict(review.state) == {} and review.state.get("mine") is None
    review.remember(mine={"seen": [1, 2]})
    assert review.settings(method="adarri")["peak_threshold_ms"] == 85
    review.set_settings("adarri", {"epoch_threshold_ms": 300})
    review.set_settings(method="adarri", chosen={"peak_threshold_ms": 600})
    review.set_age(age_years=70)
    assert review.context.age_years == 70
    review.set_age(None)
    assert review.context.age_years is None and review.state["age_years"] is None
    review.set_age(40)


def check_state(review):
    assert review.state["mine"] == {"seen": [1, 2]} and "mine" in review.state
    assert review.state["age_years"] == review.context.age_years == 40
    assert review.state["settings"]["adarri"] == review.settings("adarri")
    assert review.settings("adarri")["peak_threshold_ms"] == 600
    assert review.settings("adarri")["epoch_threshold_ms"] == 300


def go_blind(review):
    assert not review.blind and not review.stamp().blind
    review.set_blind(blind=True)
    assert review.blind and review.labels.epochs.tolist() == [0, EpochLabel.ARTIFACT]
    stamp = review.stamp(provenance=Provenance.SUGGESTED, source="mine")
    assert (stamp.provenance, stamp.rater) == (Provenance.SUGGESTED, "mine")
    review.set_blind(False)
    assert review.stamp(Provenance.BULK).rater == review.signer == "ann"


def use_snapshot(review):
    snapshot = review.snapshot()
    assert snapshot.recording is review.recording and snapshot.detections is review.detections
    assert (snapshot.rater, snapshot.signal_hash) == ("ann", review.signal_hash)
    assert (snapshot.alarm, snapshot.runs, snapshot.context.age_years) == (None, {}, 40)
    assert snapshot.settings["adarri"]["peak_threshold_ms"] == 600
    assert isinstance(snapshot.series_revision, int) and len(snapshot.peaks) == 121
    check_labels(snapshot.detections, snapshot.labels)
    check_corrections(snapshot.corrections)
    run = snapshot.run(name="adarri", progress=lambda fraction: None)
    assert run.method is METHODS["adarri"] and where(run.marks) == [101, 102]
    assert where(run.result.peak_flags) == where(run.result_with_repairs.peak_flags) == [101, 102]
    assert "adarri" in review.outdated
    review.adopt(live=snapshot.live_flags(name="adarri"), origin=snapshot)
    assert "adarri" not in review.outdated
    assert not review.flags["adarri"].marks(peaks=snapshot.peaks).any()
    assert "1000 ms" in review.flags["adarri"].reason(review.corrections, key=MISSED + 250)
    assert list(snapshot.truth(["clifford"]).methods) == ["clifford"]
    return snapshot.truth(methods=RELEASED_METHODS, progress=lambda fraction: None)


def check_truth(truth):
    assert (truth.file_name, truth.subject, truth.rater) == ("subject.csv", "subject", "ann")
    assert (truth.alarm, truth.synthetic, truth.has_rater_labels) == (None, False, True)
    check_detections(truth.detections)
    check_labels(truth.detections, truth.labels)
    same(truth.epoch_artifact, [0, 1])
    assert where(truth.peak_artifact == 1) == [SPIKE_INDEX, AFTER_MISSED_INDEX]
    assert where(truth.peak_artifact == -1) == [116, 119]
    assert list(truth.methods) == RELEASED_METHODS
    adarri, lipponen = truth.methods["adarri"], truth.methods["lipponen"]
    assert (adarri.settings["peak_threshold_ms"], adarri.score_unit) == (600, "ms")
    assert (where(adarri.peak_flags), adarri.peak_scores[SPIKE_INDEX]) == ([101, 102], 500)
    same([adarri.epoch_flags, adarri.epoch_scores], [[False, True], [0, 1000]])
    assert (adarri.repair_removes, adarri.repair_adds) == (None, None)
    same([lipponen.repair_removes, lipponen.repair_adds], [[SPIKE], [MISSED]])


def review_and_export(folder, recording):
    with open_review(recording, "ann") as review:
        assert (review.rater, review.read_only, review.notices) == ("ann", "", [])
        assert review.alarm is None and review.store.path.parent == folder
        check_detections(review.detections)
        label(review)
        keep_state(review)
        go_blind(review)
        check_state(review)
        check_corrections(review.corrections)
        truth = use_snapshot(review)
    check_truth(truth)

    again = open_review(
        recording=open_recording(recording.path, recording.options),
        rater="ann",
        options=None,
        write=False,
        progress=lambda fraction: None,
    )
    check_labels(again.detections, again.labels)
    check_state(again)
    with raises(ReviewerError, "read-only"):
        again.redo()
    again.close()

    reviewer.write_truth(folder / "one.h5", [truth])
    reviewer.write_truth(
        path=str(folder / "two.h5"), truths=iter([truth, replace(truth, rater="b")])
    )
    (read,) = reviewer.read_truth(folder / "one.h5")
    check_truth(read)
    assert read.signal_hash == review.signal_hash
    assert [each.rater for each in reviewer.read_truth(path=str(folder / "two.h5"))] == ["ann", "b"]


def give_labels(recording):
    with open_review(recording, "bob", write=False).signed_by(signer="cat") as review:
        stamp, changes = Stamp(Provenance.IMPORTED, "mine"), (LabelEpochs([1], EpochLabel.UNSURE),)
        edit = edits.Edit(title="given", changes=changes, stamp=stamp, epoch=1, selection=(125,))
        review.give(edits=[edit])
        assert review.undo() is None and review.labels.epochs.tolist() == [0, EpochLabel.UNSURE]
        assert review.stamp().rater == "cat"
        review.remember(alarm={"kind": "asystole", "at_s": 60.0})
        assert (review.alarm.kind, review.alarm.at_s) == ("asystole", 60)
        alarm = review.snapshot().truth(()).alarm
        assert (alarm.kind, alarm.at_s, alarm.keep) == ("asystole", 60, False) and alarm.reason

        blank = labels.Labels.blank(review.detections)
        patch = edits.Patch(detections=review.detections, labels=blank, stamp=0)
        LabelPeaks([SPIKE], PeakLabel.SPURIOUS).apply(patch=patch)
        assert (where(blank.peaks), patch.disturbed) == ([SPIKE_INDEX], [SPIKE])
        patch.revert()
        assert not blank.peaks.any()


def main(folder):
    assert {"DETECTORS", "METHODS", "Beats", "Context", "match_beats"} <= set(algorithms.__all__)
    names = "ReadOptions ReviewerError open_recording open_review read_truth write_truth"
    assert set(names.split()) <= set(reviewer.__all__)
    ecg = make_ecg()
    use_detectors(ecg)
    use_beats()
    use_methods(ecg)
    write_a_method()
    check_label_codes()
    build_recordings(folder, ecg)
    recording = read_files(folder, ecg)
    review_and_export(folder, recording)
    give_labels(recording)
    print("finished")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
