"""How many decisions remove MIT-BIH's detection errors, by three ways of choosing where to look.

A simulated expert answers from the reference labels. One decision is one look at a detection and
the interval that ends at it: the peak is removed if spurious, and the beats missed there are added.
All records share one queue, as the hours of one Holter would. `shape` is held out by patient.
"""

from pathlib import Path

import numpy as np

from algorithms.flagging.registry import METHODS
from algorithms.matching import SAME_BEAT_S
from benchmarks.shape import SHAPE, held_out_context
from reviewer.model.detections import Detections, Epochs
from reviewer.model.edits import AddBeats, LabelPeaks
from reviewer.model.labels import PeakLabel
from reviewer.model.recording import Channel, Recording
from reviewer.model.truth import MethodResult
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.review.flags.method_runs import MethodRun, marks_of
from reviewer.review.guided import queue
from reviewer.review.review import Review
from training.fit_shape import cache_folder, held_out_networks
from training.shape_cases import Case, annotated_cases

SHARES = (0.95, 0.99)


def _errors_by_place(case: Case) -> np.ndarray:
    spurious, missed = case.errors
    places = np.minimum(np.searchsorted(case.detected, missed), len(spurious) - 1)
    return spurious + np.bincount(places, minlength=len(spurious))


def _review(case: Case, network) -> Review:
    recording = Recording(Path(case.name), (Channel("ECG", case.rate_hz, "mV", case.ecg),))
    timeline = recording.timeline(recording.leads[0])
    detections = Detections(case.detected, timeline, Epochs.tiling(timeline), "", "ECG")
    review, settings = Review(recording, detections, "", "simulated"), SHAPE.settings_with({})
    context = held_out_context(case.beats, case.context, network)
    flags = SHAPE.flag(case.beats, context, **settings)
    result = MethodResult(settings, flags.flagged, flags.score, np.empty(0), np.empty(0))
    run = MethodRun(SHAPE, detections, context, result, marks_of(flags))
    review.flags["shape"] = LiveFlags.compute(run, review.corrections, review.corrections.whole())
    return review


def _decide(case: Case, review: Review, key: int) -> tuple[int, bool]:
    """Label one detection; return the errors corrected and whether the proposed fix matched."""
    index, (spurious, missed) = int(review.detections.index_of(key)), case.errors
    last = index == len(spurious) - 1
    before = case.detected[index - 1] if index else -1
    added = missed[(missed > before) & ((missed <= key) | last)]
    right = False
    if spurious[index] or len(added):
        fix = queue.proposed_fix(review, key)
        same = bool(fix.remove) == spurious[index] and len(fix.add) == len(added)
        right = same and bool(
            np.all(np.abs(np.array(fix.add) - added) <= SAME_BEAT_S * case.rate_hz)
        )
    label = PeakLabel.SPURIOUS if spurious[index] else PeakLabel.NORMAL
    review.apply("", [LabelPeaks([key], label), AddBeats(added)])
    return int(spurious[index]) + len(added), right


def _by_the_queue(cases: list[Case], networks, total: int) -> tuple[list[int], float]:
    reviews = [_review(case, networks[case.patient]) for case in cases]

    def head(review: Review) -> tuple[float, int | None]:
        key = queue.most_suspect(review)
        return (
            -1 if key is None else review.flags["shape"].scores[review.detections.index_of(key)]
        ), key

    heads, mended, right, so_far = [head(review) for review in reviews], [], 0, 0
    while so_far < SHARES[-1] * total:
        nth = max(range(len(cases)), key=lambda n: heads[n][0])
        errors, was_right = _decide(cases[nth], reviews[nth], heads[nth][1])
        heads[nth], right, so_far = head(reviews[nth]), right + was_right, so_far + errors
        mended.append(errors)
    return mended, right / np.count_nonzero(mended)


def _needed(mended, total: int) -> str:
    so_far = np.cumsum(mended)
    counts = [
        f"{np.searchsorted(so_far, s * total) + 1:,}" if so_far[-1] >= s * total else "never"
        for s in SHARES
    ]
    return (
        "".join(f"{count:>9}" for count in counts)
        + f"   ({so_far[-1] / total:.1%} in {len(mended):,})"
    )


def main() -> None:
    networks = held_out_networks(cache_folder(__doc__))
    for detector in ("pan_tompkins", "robust"):
        cases = [case.detected_by(detector) for case in annotated_cases("mitdb")]
        errors = np.concatenate([_errors_by_place(case) for case in cases])
        flagged = np.concatenate([METHODS["adarri"].run(case.beats).flagged for case in cases])
        total = int(errors.sum())
        mended, right = _by_the_queue(cases, networks, total)
        print(
            f"{detector}: {total:,} errors, {len(errors):,} detections; decisions for 95% and 99%"
        )
        for name, order in (
            ("time order", errors),
            ("adarri flags", errors[flagged]),
            ("queue", mended),
        ):
            print(f"  {name:<14}{_needed(order, total)}")
        print(f"  the proposed fix was the whole answer at {right:.0%} of the places with an error")


if __name__ == "__main__":
    main()
