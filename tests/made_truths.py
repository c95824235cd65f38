"""Ground truth made by hand, for the tests of its files and of the evaluation."""

import numpy as np

from reviewer.model.detections import Detections, Epochs
from reviewer.model.labels import (
    AlarmLabel,
    EpochLabel,
    Labels,
    PeakLabel,
    Provenance,
    Stamp,
    Stamped,
)
from reviewer.model.samples import RandomSample
from reviewer.model.spans import Presence, SpanKey, SpanKind
from reviewer.model.stamps import How, Why
from reviewer.model.timeline import Timeline
from reviewer.model.truth import AlarmResult, MethodResult, Truth

EXPERT, IMPORTED, SUGGESTED, BULK = 1, 2, 3, 4
"""Indices into the stamps of every truth made here."""

SEGMENT = 60_000
PEAK_CODES = dict(zip(".NSVOx?T", PeakLabel, strict=True))
EPOCH_CODES = dict(zip(".va?", EpochLabel, strict=True))


def detections_of(*segments):
    """Each argument is the samples of one 60 s segment at 1,000 Hz, which is also an epoch."""
    starts = np.arange(len(segments)) * SEGMENT
    timeline = Timeline(1000.0, starts, starts + SEGMENT, starts / 1000 * 1.5)
    positions = [np.asarray(s, np.int64) + at for s, at in zip(segments, starts, strict=True)]
    return Detections(np.concatenate(positions), timeline, Epochs.tiling(timeline), "by_hand", "II")


def labels_of(detections, peaks="", epochs="", rater="A"):
    """One letter a peak and one an epoch, as in `PEAK_CODES` and `EPOCH_CODES`."""
    labels = Labels.blank(detections)
    labels.stamps += [
        Stamp(source, rater, "2026-01-02T03:04:05Z") for source in list(Provenance)[1:]
    ]
    labels.peaks[: len(peaks)] = [PEAK_CODES[letter] for letter in peaks]
    labels.epochs[: len(epochs)] = [EPOCH_CODES[letter] for letter in epochs]
    labels.peak_stamps[labels.peaks > 0] = EXPERT
    labels.epoch_stamps[labels.epochs > 0] = EXPERT
    return labels


def result_of(detections, scores=None, threshold=85.0, **more):
    scores = detections.beats.adrri_ms if scores is None else np.asarray(scores, float)
    largest = detections.max_by_epoch(scores)
    settings = {"threshold_ms": threshold}
    return MethodResult(
        settings, scores > threshold, scores, largest > threshold, largest, "ms", **more
    )


def truth_of(detections, peaks="", epochs="", *, scores=None, subject="s", rater="A", **more):
    more.setdefault("methods", {"adarri": result_of(detections, scores)})
    labels = labels_of(detections, peaks, epochs, rater)
    return Truth(f"{subject}.mat", subject, f"hash of {subject}", rater, detections, labels, **more)


def steady(count):
    return np.arange(1, count + 1) * 1000


def truth_with_everything(subject="everything", rater="A"):
    detections = detections_of(steady(4), [], [1000, 2000, 2400, 3000, 4000, 6000, 7000], steady(2))
    detections.detector_settings.update(low_hz=5.0, order=3, search_back=True, place="maximum")
    repair = {"repair_removes": np.array([122_400]), "repair_adds": np.array([], np.int64)}
    truth = truth_of(
        detections,
        "..V.NSxON?N",
        "v?a.",
        subject=subject,
        rater=rater,
        methods={"widjaja": result_of(detections, **repair), "adarri": result_of(detections)},
        alarm=AlarmResult("asystole", 300.0, False, "II shows 62 beats a minute"),
        synthetic=True,
    )
    labels = truth.labels
    labels.stamps.append(Stamp(Provenance.EXPERT, "Zoë 李", "2026-02-03T04:05:06Z", blind=True))
    labels.epoch_stamps[0], labels.peak_stamps[4] = IMPORTED, 5
    labels.added[126_500] = Stamped(PeakLabel.NORMAL, SUGGESTED)
    labels.added[61_000] = Stamped(PeakLabel.VENTRICULAR, EXPERT)
    labels.moved[121_000] = Stamped(121_012, EXPERT)
    labels.unreadable[181_500] = Stamped(240_000, 5)
    labels.unreadable[59_000] = Stamped(60_500, EXPERT)
    labels.notes.update({("epoch", 1): "lead off\nsee chart", ("peak", 126_500): "=1+1 µV"})
    labels.alarm = Stamped(AlarmLabel.FALSE, IMPORTED)
    labels.stamps.append(
        Stamp(
            Provenance.EXPERT,
            rater,
            "2026-03-04T05:06:07Z",
            False,
            How.PROPOSAL,
            "shape",
            Why.FLAGS,
            "adarri",
            reblinded=True,
        )
    )
    labels.peaks[7], labels.peak_stamps[7] = PeakLabel.TRUE, 6
    labels.class_stamps.update({3000: IMPORTED, 61_000: 6})
    labels.spans[SpanKey(SpanKind.WINDOW, "=tilt", Presence.PRESENT, 500)] = Stamped(2500, EXPERT)
    labels.spans[SpanKey(SpanKind.UNREADABLE, "", Presence.DENIED, 10)] = Stamped(900, EXPERT)
    labels.categories[2, "motion"] = Stamped(Presence.DENIED, 6)
    labels.samples["audit"] = RandomSample("peak", ((0, 2), (11, 13)), (11, 0))
    return truth


def noisy_subject(subject, seed, epochs=8, rater="A"):
    """Fully labelled: half the epochs hold spurious peaks, and rhythm varies by subject."""
    random = np.random.default_rng(seed)
    segments, letters = [], ""
    for epoch in range(epochs):
        real = np.cumsum(random.normal(900, random.uniform(10, 45), 60).astype(int))
        extra = real[random.choice(59, 3 * (epoch % 2), replace=False)] + random.integers(30, 450)
        segments.append(np.sort(np.concatenate([real, extra])))
        letters += "".join(np.where(np.isin(segments[-1], extra), "x", "N"))
    detections = detections_of(*segments)
    return truth_of(detections, letters, "va" * (epochs // 2), subject=subject, rater=rater)
