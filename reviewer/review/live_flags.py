"""Each method's flags on the corrected series, kept up to date one neighbourhood at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Ints
from algorithms.beats import Beats
from algorithms.flagging.method import Flags
from reviewer.review.corrected_series import CorrectedSeries, Peaks
from reviewer.review.method_runs import CLEAR, MethodRun, marks_of

_BEATS_AS_SLOW_AS_AN_EDIT = 250


@dataclass(eq=False)
class LiveFlags:
    """One method's marks. Arrays line up with the frozen detections, so an edit shifts nothing."""

    run: MethodRun
    detected: Ints
    scores: Floats
    added: dict[int, int] = field(default_factory=dict)
    _latest: dict[int, Callable[[], str]] = field(default_factory=dict)
    """Reasons round the last edit, where the user is about to ask for one."""

    @classmethod
    def compute(cls, run: MethodRun, corrections: CorrectedSeries, whole: Peaks) -> "LiveFlags":
        """Slow where beats were edited, since the method must run again."""
        live = cls(run, run.marks.copy(), run.result.peak_scores.copy())
        edited = whole.keys[~whole.standing | (whole.indices < 0) | (whole.keys != whole.positions)]
        if run.method.reads_ecg and len(edited) * _BEATS_AS_SLOW_AS_AN_EDIT < len(whole):
            for key in edited.tolist():
                follow([live], corrections, key, key + 1)
        elif len(edited):
            live._store(whole, live._flag(whole.beats), 0, slice(None))
        return live

    def marks(self, peaks: Peaks) -> Ints:
        if len(peaks) and peaks.indices.min() >= 0:
            return self.detected[peaks.indices]
        marks = np.zeros(len(peaks), np.uint8)
        is_added = peaks.indices < 0
        marks[~is_added] = self.detected[peaks.indices[~is_added]]
        marks[is_added] = [self.added.get(key, CLEAR) for key in peaks.keys[is_added].tolist()]
        return marks

    def follow(self, around: Peaks, start: int, stop: int) -> None:
        """`around` reaches at least twice as far as the method does."""
        reach = self.run.method.reach_beats
        first, last = np.searchsorted(around.keys[around.standing], [start, stop]).tolist()
        seen = max(first - 2 * reach, 0)
        flags = self._flag(around.beats[seen : last + 2 * reach])
        sound = slice(max(first - reach, 0) - seen, last + reach - seen)
        self._store(around, flags, seen, sound)
        keys = around.keys[around.standing][seen:][sound].tolist()
        self._latest = {key: partial(flags.reason, n) for n, key in enumerate(keys, sound.start)}

    def reason(self, corrections: CorrectedSeries, key: int) -> str:
        """Why the peak is marked now or, failing that, was marked as detected."""
        reach = self.run.method.reach_beats
        around = corrections.between(key, key + 1, reach)
        (here,) = around.find(np.array([key]))
        if self.marks(around)[here] != CLEAR:
            if key in self._latest:
                return self._latest[key]()
            return self._flag(around.beats).reason(int(around.standing[:here].sum()))
        index = int(around.indices[here])
        if index < 0 or self.run.marks[index] == CLEAR:
            return ""
        first = max(index - reach, 0)
        detected = self.run.detections.beats[first : index + reach + 1]
        return f"before the edits: {self._flag(detected).reason(index - first)}"

    def _flag(self, beats: Beats) -> Flags:
        return self.run.method.flag(beats, self.run.context, **self.run.result.settings)

    def _store(self, peaks: Peaks, flags: Flags, first: int, sound: slice) -> None:
        """`flags` begin at the `first` standing peak, and hold for those in `sound`."""
        marks, scores = marks_of(flags)[sound], flags.score[sound]
        which = np.flatnonzero(peaks.standing)[first:][sound]
        indices = peaks.indices[which]
        added = indices < 0
        self.detected[indices[~added]], self.scores[indices[~added]] = marks[~added], scores[~added]
        self.detected[peaks.indices[~peaks.standing]] = CLEAR
        self.added.update(
            zip(peaks.keys[which][added].tolist(), marks[added].tolist(), strict=True)
        )


def follow(
    methods: Iterable[LiveFlags], corrections: CorrectedSeries, start: int, stop: int
) -> None:
    """Flag again near positions between which the beats have changed."""
    methods = list(methods)
    reach = max((live.run.method.reach_beats for live in methods), default=1)
    around = corrections.between(start, stop, 2 * reach)
    for live in methods:
        live.follow(around, start, stop)
