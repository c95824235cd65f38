"""A lane for flags that were read from a table."""

import numpy as np

from algorithms.beats import Beats
from algorithms.flagging.method import CLEAR, FLAGGED, Context, Flags, Method
from reviewer.model.detections import Detections
from reviewer.model.truth import MethodResult
from reviewer.review.corrected_series import CorrectedSeries
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.review.flags.method_runs import MethodRun


class OutsideFlags(LiveFlags):
    """Flags of the frozen detections. The method is not at hand, so no edit changes them."""

    @classmethod
    def of(cls, name: str, result: MethodResult, detections: Detections) -> "OutsideFlags":
        def reason(index: int) -> str:
            score = result.peak_scores[index]
            return "flagged in your file" + f", with a score of {score:g}" * (not np.isnan(score))

        def flag(beats: Beats, context: Context) -> Flags:
            at = detections.index_of(beats.positions)
            scores = np.where(at >= 0, result.peak_scores[at], np.nan)
            return Flags(result.peak_flags[at] & (at >= 0), scores, lambda n: reason(at[n]))

        explanation = "Your own method, read from a file. Its flags do not follow your edits."
        method = Method(name, name, flag, explanation=explanation)
        marks = np.where(result.peak_flags, FLAGGED, CLEAR).astype(np.uint8)
        return cls(
            MethodRun(method, detections, Context(), result, marks), marks, result.peak_scores
        )

    def note_change(self, corrections: CorrectedSeries, start: int, stop: int) -> None:
        pass

    def reason(self, corrections: CorrectedSeries, key: int) -> str:
        index = int(self.run.detections.index_of(key))
        if index < 0 or self.detected[index] == CLEAR:
            return ""
        return self._flag(self.run.detections.beats[index : index + 1]).reason(0)
