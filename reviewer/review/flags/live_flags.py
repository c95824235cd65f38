"""Each method's flags on the corrected series, recomputed locally after each edit."""

from collections.abc import Callable
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Ints, Progress, no_progress
from algorithms.beats import Beats
from algorithms.flagging.method import CLEAR, Flags
from algorithms.quality.stretches import as_stretches, united
from reviewer.formats.outside.guards import PluginError
from reviewer.review.corrected_series import CorrectedSeries, Peaks
from reviewer.review.flags.method_runs import MethodRun, marks_of

# Following one edit costs as much as flagging this many beats afresh, with the ECG and without.
_EDIT_COST_IN_BEATS = {True: 250, False: 2500}
_MOST_RECENT_BEATS = 500


class LiveFlags:
    """One method's marks and scores on the corrected series.

    `detected` (marks) has one value per frozen detection, and so has `scores` for a method that
    reads the ECG, by which the queue goes. `added` maps each added beat's position to its mark.

    An edit is only noted, so that it reaches the screen first. Reading any of these follows it.
    """

    def __init__(
        self, run: MethodRun, detected: Ints, scores: Floats, added: dict[int, int] | None = None
    ) -> None:
        self.run = run
        self._detected, self._scores, self._added = detected, scores, added or {}
        self._failure: PluginError | None = None
        self._corrections: CorrectedSeries | None = None
        self._changed: list[tuple[int, int]] = []
        self._recent_reasons: dict[int, Callable[[], str]] = {}
        """By key, the reasons for peaks near the last edit, which the user is likely to inspect."""

    @classmethod
    def compute(
        cls,
        run: MethodRun,
        corrections: CorrectedSeries,
        whole: Peaks,
        progress: Progress = no_progress,
    ) -> "LiveFlags":
        """Update a run's flags for the edits so far. Slow if many beats were edited."""
        scores = run.result.peak_scores.copy() if run.method.reads_ecg else np.empty(0, np.float32)
        live = cls(run, run.marks.copy(), scores)
        edited = whole.keys[~whole.standing | (whole.indices < 0) | (whole.keys != whole.positions)]
        stretches = live._joined(edited[:, None] + np.arange(2))
        for done, (start, stop) in enumerate(stretches):
            live._follow(corrections, start, stop)
            progress(done / len(stretches))
        return live

    @property
    def detected(self) -> Ints:
        return self.state[0]

    @property
    def scores(self) -> Floats:
        return self.state[1]

    @property
    def added(self) -> dict[int, int]:
        return self.state[2]

    @property
    def state(self) -> tuple[Ints, Floats, dict[int, int]]:
        """What, with the run, makes these flags again."""
        self.catch_up()
        return self._detected, self._scores, self._added

    @property
    def failure(self) -> PluginError | None:
        """Set if a plug-in failed to follow an edit. The flags are then of no use."""
        self.catch_up()
        return self._failure

    @property
    def is_behind(self) -> bool:
        return bool(self._changed)

    def note_change(self, corrections: CorrectedSeries, start: int, stop: int) -> None:
        """Note that the beats have changed between these positions."""
        self._corrections = corrections
        self._changed.append((start, stop))

    def catch_up(self) -> None:
        """Recompute the flags near the changes. Raises ReviewerError if the ECG cannot be read."""
        if not (self._changed and self._corrections):
            return
        try:
            for start, stop in self._joined(as_stretches(self._changed)):
                self._follow(self._corrections, start, stop)
        except PluginError as error:
            self._failure = error
        self._changed = []

    def marks(self, peaks: Peaks) -> Ints:
        """Return `CLEAR`, `NOTED` or `FLAGGED` for each of `peaks`."""
        self.catch_up()
        return self.marks_so_far(peaks)

    def marks_so_far(self, peaks: Peaks) -> Ints:
        """Return `marks` at once, for a drawing that is made again when they have caught up."""
        if len(peaks) and peaks.indices.min() >= 0:
            return self._detected[peaks.indices]
        marks = np.zeros(len(peaks), np.uint8)
        is_added = peaks.indices < 0
        marks[~is_added] = self._detected[peaks.indices[~is_added]]
        marks[is_added] = [self._added.get(key, CLEAR) for key in peaks.keys[is_added].tolist()]
        return marks

    def _joined(self, changes: Ints) -> list[list[int]]:
        """Join the changes that are cheaper to follow together."""
        if not len(changes):
            return []
        starts, stops = united(changes).T
        positions = self.run.detections.positions
        between = np.searchsorted(positions, starts[1:]) - np.searchsorted(positions, stops[:-1])
        apart = between > _EDIT_COST_IN_BEATS[self.run.method.reads_ecg]
        rows = np.column_stack([starts[np.append(True, apart)], stops[np.append(apart, True)]])
        return list(rows.tolist())

    def _follow(self, corrections: CorrectedSeries, start: int, stop: int) -> None:
        reach = self.run.method.reach_beats
        around = corrections.between(start, stop, 2 * reach)
        keys = around.keys[around.standing]
        first, last = np.searchsorted(keys, [start, stop]).tolist()
        offset = max(first - 2 * reach, 0)
        flags = self._flag(around.beats[offset : last + 2 * reach])
        reliable = slice(max(first - reach, 0) - offset, last + reach - offset)
        self._store(around, flags, offset, reliable)
        recent = keys[offset:][reliable].tolist() if last - first < _MOST_RECENT_BEATS else []
        self._recent_reasons = {
            key: partial(flags.reason, n) for n, key in enumerate(recent, reliable.start)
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
        self._detected[indices[~added]] = marks[~added]
        if len(self._scores):
            self._scores[indices[~added]] = scores[~added]
        self._detected[peaks.indices[~peaks.standing]] = CLEAR
        self._added.update(
            zip(peaks.keys[which][added].tolist(), marks[added].tolist(), strict=True)
        )
