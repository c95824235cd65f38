import warnings
from pathlib import Path

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.exports.wfdb_annotations import write_annotations
from reviewer.formats.readers.registry import read_beats
from reviewer.model.annotations import FLUTTER
from reviewer.model.detections import Detections, Epochs
from reviewer.model.edits import (
    AddBeats,
    Entry,
    LabelEpochs,
    LabelPeaks,
    LabelSpan,
    MarkSpan,
    MovePeak,
)
from reviewer.model.labels import EpochLabel, PeakLabel, effective_peaks
from reviewer.model.recording import BeatList, Channel, Recording
from reviewer.model.spans import Presence, SpanKind
from reviewer.review.reference import read_reference, reference_edit, reference_path
from reviewer.review.review import Review
from reviewer.workflows.results.hrv import nn_series, suggestion_warnings
from tests.recordings import review_of_beats

with warnings.catch_warnings(action="ignore"):  # wfdb uses what pandas deprecates
    import wfdb

pytestmark = pytest.mark.filterwarnings("ignore:::wfdb")

BEATS = list(range(500, 180_000, 1000))
"""Three epochs at 1,000 Hz."""
AF, UNREADABLE = SpanKind.ATRIAL_FIBRILLATION, SpanKind.UNREADABLE


def review_of(detected=BEATS, lead="I"):
    kinds = {"I": "ecg", "II": "ecg", "ABP": "abp"}
    channels = tuple(Channel(n, 1000.0, "mV", np.zeros(180_000), k) for n, k in kinds.items())
    recording = Recording(Path("a.hea"), channels)
    timeline = recording.timeline(channels[0])
    detections = Detections(np.sort(detected), timeline, Epochs.tiling(timeline), "by_hand", lead)
    return Review(recording, detections, "hash", "ann")


def mark(at, symbol="N", signal=0, subtype=0, text=""):
    return at, symbol, signal, subtype, text


def beats(without=(0, 0), signal=0, delay=0):
    return [mark(at + delay, "N", signal) for at in BEATS if not without[0] <= at < without[1]]


def load(review, path):
    reference = read_reference(path, review.detections)
    review.play(Entry("base", reference_edit(review, reference, path.name)))
    return review


@pytest.fixture
def imported(tmp_path):
    def run(marks, review=None):
        at, symbols, signals, subtypes, texts = zip(*sorted(marks, key=lambda m: m[0]), strict=True)
        wfdb.wrann(
            "a",
            "atr",
            np.array(at),
            list(symbols),
            np.array(subtypes),
            np.array(signals),
            aux_note=list(texts),
            fs=1000,
            write_dir=str(tmp_path),
        )
        return load(review or review_of(), tmp_path / "a.atr")

    return run


def outcome(review):
    """The numbers of spurious, added and unreviewed peaks, and a letter for each epoch."""
    peaks, _ = effective_peaks(review.detections, review.labels)
    epochs = "".join(".va?"[label] for label in review.labels.epochs)
    spurious, unreviewed = (
        np.sum(peaks == PeakLabel.SPURIOUS),
        np.sum(peaks == PeakLabel.UNREVIEWED),
    )
    return spurious, len(review.labels.added), unreviewed, epochs


def spans(review):
    return [(s.name or s.kind, s.start, s.stop) for s in review.labels.all_spans()]


@pytest.mark.parametrize("lead", ["I", "II"])
@pytest.mark.parametrize(
    "marks",
    [
        beats() + beats(signal=1, delay=8),
        beats(signal=1),
        [mark(at, signal=n // 7 % 2) for n, at in enumerate(BEATS)],
        [mark(at, signal=n % 2) for n, at in enumerate(BEATS)],
        beats((20_000, 23_000)) + beats((70_000, 71_000), signal=1, delay=30),
        beats() + beats(signal=2, delay=300),
        [*beats(), mark(900, '"', text="(AFIB"), mark(1900, "|"), mark(2900, "x")],
    ],
    ids=["both", "other", "wandering", "alternating", "holes", "pulses", "comments"],
)
def test_each_beat_counts_once_whichever_signals_mark_it(imported, marks, lead):
    review = imported(marks, review_of(lead=lead))
    assert (outcome(review), spans(review)) == ((0, 0, 0, "vvv"), [])


def test_a_file_that_marks_two_signals_opens_as_one_series(imported, tmp_path):
    imported(beats() + beats(signal=1, delay=8))
    assert read_beats(tmp_path / "a.atr").ticks.tolist() == BEATS


@pytest.mark.parametrize(
    ("subtype", "lead", "unreadable"),
    [(-1, "I", True), (0x11, "I", True), (0x11, "II", False), (0x22, "II", True), (3, "I", False)],
)
def test_noise_marks_are_read_for_the_lead(imported, subtype, lead, unreadable):
    marks = [*beats(), mark(20_000, "~", subtype=subtype), mark(40_000, "~")]
    review = imported(marks, review_of([*BEATS, 30_000], lead))
    assert spans(review) == [(UNREADABLE, 20_000, 40_000)] * unreadable
    assert outcome(review) == ((0, 0, 1, "avv") if unreadable else (1, 0, 0, "avv"))


def test_a_lone_noise_mark_ends_where_the_beats_resume(imported):
    review = imported([*beats((20_000, 40_000)), mark(20_000, "~", subtype=-1)])
    assert (spans(review), outcome(review)) == ([(UNREADABLE, 20_000, 40_350)], (0, 0, 20, "avv"))


@pytest.mark.parametrize(
    "marks",
    [
        [mark(20_000, "["), mark(40_000, "]")],
        [mark(20_000, "[")],
        [mark(40_000, "]")],
        [mark(30_000, "!")],
        [mark(20_000, "+", text="(VFL"), mark(40_000, "+", text="(N")],
    ],
)
@pytest.mark.parametrize("waves", [[], [20_600, 21_000, 29_000]])
def test_flutter_is_left_out_of_scores_and_hrv_but_is_not_unreadable(imported, marks, waves):
    around = beats((20_000, 40_000))
    review = imported(around + marks, review_of([m[0] for m in around] + waves))
    assert outcome(review) == (0, 0, len(waves), ".vv")
    assert [span[0] for span in spans(review)] == [FLUTTER]
    assert nn_series(review.snapshot(), None, edited=True).kept_ms.tolist() == [1000] * 158


def test_af_lasts_until_the_next_rhythm_or_the_end_of_the_annotation(imported):
    rhythms = {10_000: "(AFIB", 30_000: "(AFL", 100_000: "(AFIB"}
    rhythms = [mark(at, "+", text=text) for at, text in rhythms.items()]
    assert spans(imported(beats() + rhythms)) == [(AF, 10_000, 30_000), (AF, 100_000, 180_000)]
    assert spans(imported(beats((150_000, 180_000)) + rhythms))[1] == (AF, 100_000, 149_500)
    alone = imported(rhythms)
    assert (len(spans(alone)), outcome(alone)) == (2, (0, 0, 180, "..."))
    with pytest.raises(ReviewerError, match="no beat annotations"):
        imported([mark(900, '"', text="hello")])


@pytest.mark.parametrize(
    ("without", "expected"),
    [
        ((0, 70_000), (0, 0, 70, "..v")),
        ((179_000, 180_000), (0, 0, 1, "vv.")),
        ((70_000, 80_000), (0, 0, 10, "v.v")),
        ((70_000, 72_000), (2, 0, 0, "vav")),
    ],
)
def test_what_was_never_annotated_is_unreviewed(imported, without, expected):
    assert outcome(imported(beats(without))) == expected


def test_a_partly_annotated_epoch_is_labelled_only_by_an_error(imported):
    late = beats((0, 30_000))
    assert outcome(imported(late, review_of(BEATS[30:]))) == (0, 0, 0, ".vv")
    assert outcome(imported(late, review_of([*BEATS, 50_000]))) == (1, 0, 30, "avv")


def test_false_detections_in_a_real_pause_are_spurious(imported):
    paused = beats((70_000, 79_000))
    for false in ([74_000], [71_000, 71_300, 73_900, 74_900, 77_000]):
        review = imported(paused, review_of([m[0] for m in paused] + false))
        assert outcome(review) == (len(false), 0, 0, "vav")


def test_hrv_says_how_many_intervals_the_reference_did_not_check(imported):
    (warning,) = suggestion_warnings(imported(beats((0, 70_000))).snapshot())
    assert warning.startswith("70 of the 179 intervals are unchecked: a.atr")
    assert suggestion_warnings(imported(beats()).snapshot()) == []


def test_annotations_may_be_named_after_the_whole_file(tmp_path):
    assert reference_path(tmp_path / "r01.edf", "qrs").name == "r01.qrs"
    (tmp_path / "r01.edf.qrs").touch()
    assert reference_path(tmp_path / "r01.edf", ".qrs").name == "r01.edf.qrs"


def test_an_import_doubles_no_beat_that_the_rater_added_or_moved(imported):
    review = review_of([*BEATS[:5], 5800, 6500, 8560, 10_500, *BEATS[11:]])
    placed = [MovePeak(5800, 5510), AddBeats([7700, 8490, 9500]), MovePeak(10_500, 10_800)]
    review.apply("", placed)
    imported(beats(), review)
    positions = review.corrections.whole().beats.positions.tolist()
    assert positions == [*BEATS[:5], 5510, 6500, 7700, 8490, 9500, 10_800, *BEATS[11:]]


def test_an_import_keeps_the_raters_labels_and_spans(imported):
    review = review_of()
    own = [
        LabelPeaks([130_500], PeakLabel.SPURIOUS),
        LabelEpochs([1], EpochLabel.VALID),
        LabelSpan(20_000, 30_000, AF, presence=Presence.DENIED),
    ]
    review.apply("", own)
    marks = [mark(10_000, "+", text="(AFIB"), mark(40_000, "+", text="(N")]
    imported([*beats(), *marks, mark(50_000, "~", subtype=-1), mark(70_000, "~")], review)
    assert outcome(review) == (1, 0, 0, "ava")
    assert [(s.presence, s.start, s.stop) for s in review.labels.all_spans()] == [
        (Presence.PRESENT, 50_000, 60_000),
        (Presence.PRESENT, 10_000, 20_000),
        (Presence.DENIED, 20_000, 30_000),
        (Presence.PRESENT, 30_000, 40_000),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_our_own_export_reads_back_as_the_same_labels(tmp_path, seed):
    random, review = np.random.default_rng(seed), review_of()
    changes = [LabelPeaks(random.choice(BEATS, 40), label) for label in PeakLabel]
    changes += [
        LabelPeaks(BEATS[:12], PeakLabel.SPURIOUS),
        LabelPeaks(BEATS[60:120], PeakLabel.TRUE),
        MovePeak(70_500, 70_540),
        AddBeats([150_000], PeakLabel.VENTRICULAR),
        LabelEpochs([1], EpochLabel(seed % 4)),
        LabelEpochs([2], EpochLabel.ARTIFACT),
        MarkSpan(30_000, 35_000),
        LabelSpan(1000, 9000, AF),
        LabelSpan(9000, 12_000, AF, presence=Presence.DENIED),
        LabelSpan(170_000, 175_000, SpanKind.CATEGORY, FLUTTER),
    ]
    review.apply("", changes)
    write_annotations(tmp_path / "a.rev", review.snapshot().truth(methods=()))

    def state(review):
        peaks, labels = review.corrections.whole(), review.labels
        arrays = peaks.positions, peaks.labels, labels.epochs
        return [array.tolist() for array in arrays], [span[:5] for span in labels.all_spans()]

    assert state(load(review_of(), tmp_path / "a.rev")) == state(review)


def test_an_export_says_nothing_of_other_detections_where_it_was_unreviewed(tmp_path):
    review = review_of()
    review.apply("", [LabelEpochs([0], EpochLabel.VALID)])
    write_annotations(tmp_path / "a.rev", review.snapshot().truth(methods=()))
    other = review_of([*BEATS[:-5], 30_000, 90_000])
    assert outcome(load(other, tmp_path / "a.rev")) == (1, 0, 116, "a..")


def test_a_late_import_classes_the_beats_that_the_rater_only_called_true():
    ticks = [1000, 2000, 3000, 4000, 61_000, 62_000]
    review = review_of_beats(ticks)
    review.apply(
        "Mine",
        [
            LabelPeaks([1000, 2000], PeakLabel.TRUE),
            LabelPeaks([3000], PeakLabel.NORMAL),
            LabelEpochs([1], EpochLabel.VALID),
        ],
    )
    review.play(
        Entry(
            "edit",
            reference_edit(review, BeatList(np.array(ticks), 1000.0, tuple("NVVNNV")), "atr"),
        )
    )
    labels = review.labels
    assert labels.peaks.tolist() == [1, 3, 1, 1, 0, 3]
    assert labels.is_own(labels.peak_stamps).tolist() == [True, True, True, False, False, False]
    assert [labels.stamps[labels.class_stamps[at]].rater for at in (1000, 2000)] == ["atr"] * 2
