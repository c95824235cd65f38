"""Each method's flags on the corrected series, recomputed locally after each edit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.beats import Beats
from algorithms.flagging.method import CLEAR, Flags
from reviewer.formats.outside.guards import PluginError
from reviewer.review.corrected_series import CorrectedSeries, Peaks
from reviewer.review.method_runs import MethodRun, marks_of

# Following one edit costs as much as flagging this many beats afresh, with the ECG and without.
_EDIT_COST_IN_BEATS = {True: 250, False: 2500}


@dataclass(eq=False)
class LiveFlags:
    """One method's marks and scores on the corrected series.

    `detected` (marks) has one value per frozen detection, and so has `scores` for a method that
    reads the ECG, by which the queue goes. `added` maps each added beat's position to its mark.
    """

    run: MethodRun
    detected: Ints
    scores: Floats
    added: dict[int, int] = field(default_factory=dict)
    failure: PluginError | None = None
    """Set if a plug-in failed to follow an edit. The flags are then of no use."""
    _recent_reasons: dict[int, Callable[[], str]] = field(default_factory=dict)
    """By key, the reasons for peaks near the last edit, which the user is likely to inspect."""

    @classmethod
    def compute(cls, run: MethodRun, corrections: CorrectedSeries, whole: Peaks) -> "LiveFlags":
        """Update a run's flags for the edits so far. Slow if beats were edited."""
        scores = run.result.peak_scores.copy() if run.method.reads_ecg else np.empty(0, np.float32)
        live = cls(run, run.marks.copy(), scores)
        edited = whole.keys[~whole.standing | (whole.indices < 0) | (whole.keys != whole.positions)]
        if len(edited) * _EDIT_COST_IN_BEATS[run.method.reads_ecg] < len(whole):
            for key in edited.tolist():
                follow([live], corrections, key, key + 1)
        elif len(edited):
            live._store(whole, live._flag(whole.beats[:]), 0, slice(None))
        return live

    @property
    def state(self) -> tuple[Ints, Floats, dict[int, int]]:
        """What, with the run, makes these flags again."""
        return self.detected, self.scores, self.added

    def marks(self, peaks: Peaks) -> Ints:
        """Return `CLEAR`, `NOTED` or `FLAGGED` for each of `peaks`."""
        if len(peaks) and peaks.indices.min() >= 0:
            return self.detected[peaks.indices]
        marks = np.zeros(len(peaks), np.uint8)
        is_added = peaks.indices < 0
        marks[~is_added] = self.detected[peaks.indices[~is_added]]
        marks[is_added] = [self.added.get(key, CLEAR) for key in peaks.keys[is_added].tolist()]
        return marks

    def follow(self, around: Peaks, start: int, stop: int) -> None:
        """Recompute the flags near the positions from `start` to `stop`.

        `around` must extend at least twice the method's `reach_beats` beyond them on each side.
        """
        reach = self.run.method.reach_beats
        first, last = np.searchsorted(around.keys[around.standing], [start, stop]).tolist()
        offset = max(first - 2 * reach, 0)
        flags = self._flag(around.beats[offset : last + 2 * reach])
        reliable = slice(max(first - reach, 0) - offset, last + reach - offset)
        self._store(around, flags, offset, reliable)
        keys = around.keys[around.standing][offset:][reliable].tolist()
        self._recent_reasons = {
            key: partial(flags.reason, n) for n, key in enumerate(keys, reliable.start)
        }

    def reason(self, corrections: CorrectedSeries, key: int) -> str:
        """Explain why the peak is marked or, failing that, was before the edits; else empty."""
        try:
            return self._reason(corrections, key)
        except PluginError as error:
            return f"the plug-in {error.cause}"

    def _reason(self, corrections: CorrectedSeries, key: int) -> str:
        reach = self.run.method.reach_beats
        around = corrections.between(key, key + 1, reach)
        (here,) = around.find(np.array([key]))
        if self.marks(around)[here] != CLEAR:
            if key in self._recent_reasons:
                return self._recent_reasons[key]()
            return self._flag(around.beats).reason(int(around.standing[:here].sum()))
        index = int(around.indices[here])
        if index < 0 or self.run.marks[index] == CLEAR:
            return ""
        first = max(index - reach, 0)
        detected = self.run.detections.beats[first : index + reach + 1]
        return f"before the edits: {self._flag(detected).reason(index - first)}"

    def _flag(self, beats: Beats) -> Flags:
        return self.run.method.flag(beats, self.run.context, **self.run.result.settings)

    def _store(self, peaks: Peaks, flags: Flags, first: int, reliable: slice) -> None:
        """Store the `reliable` part of `flags`, which start at non-spurious peak `first`."""
        marks, scores = marks_of(flags)[reliable], flags.score[reliable]
        which = np.flatnonzero(peaks.standing)[first:][reliable]
        indices = peaks.indices[which]
        added = indices < 0
        self.detected[indices[~added]] = marks[~added]
        if len(self.scores):
            self.scores[indices[~added]] = scores[~added]
        self.detected[peaks.indices[~peaks.standing]] = CLEAR
        self.added.update(
            zip(peaks.keys[which][added].tolist(), marks[added].tolist(), strict=True)
        )


def follow(
    methods: Iterable[LiveFlags], corrections: CorrectedSeries, start: int, stop: int
) -> None:
    """Recompute every method's flags after the beats from `start` to `stop` have changed."""
    methods = list(methods)
    reach = max((live.run.method.reach_beats for live in methods), default=1)
    around = corrections.between(start, stop, 2 * reach)
    for live in methods:
        try:
            live.follow(around, start, stop)
        except PluginError as error:  # the edit is stored, and must still reach the screen
            live.failure = error
