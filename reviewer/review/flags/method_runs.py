"""Running a flagging method over a whole recording."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from algorithms.arrays import Ints, Progress, no_progress
from algorithms.beats import Beats
from algorithms.flagging.method import CLEAR, FLAGGED, Context, Flags, Method, SettingValue
from algorithms.flagging.registry import BUILT_IN
from algorithms.flagging.repair import RepairMethod
from algorithms.hrv.series import clean
from reviewer.model.detections import Detections
from reviewer.model.recording import Recording
from reviewer.model.truth import MethodResult, SeriesChanges
from reviewer.review.kept_results import KeptResults
from reviewer.review.lead_views import ecg_of
from reviewer.review.species_scale import scaled_method


def marks_of(flags: Flags) -> Ints:
    """Return `CLEAR`, `NOTED` or `FLAGGED` for each beat."""
    noted = CLEAR if flags.kinds is None else flags.kinds > 0
    return np.where(flags.flagged, FLAGGED, noted).astype(np.uint8)


def context_of(
    recording: Recording, detections: Detections, age_years: float | None = None
) -> Context:
    """Collect the ECG, segments and age for a method. `age_years` overrides the file's."""
    age_years = recording.age_years if age_years is None else age_years
    return Context(ecg_of(recording, detections), detections.timeline.bounds, age_years)


@dataclass(frozen=True, eq=False)
class MethodRun:
    """A method's result on the frozen detections, with the context to rerun it after edits."""

    method: Method
    detections: Detections
    context: Context
    result: MethodResult
    marks: Ints

    @property
    def inputs(self) -> str:
        """The method and all that was chosen for it."""
        return _inputs(self.method, self.result.settings, self.context)

    @cached_property
    def result_with_repairs(self) -> MethodResult:
        """`result` with the method's proposals and the series that it makes. Slow on first use."""
        if self.method.propose is None:
            return self.result
        proposals = self.method.propose(self.detections.beats, self.context, **self.result.settings)
        removes = np.array([at for proposal in proposals for at in proposal.remove], np.int64)
        adds = np.array([at for proposal in proposals for at in proposal.add], np.int64)
        return replace(
            self.result,
            repair_removes=np.unique(removes),
            repair_adds=np.unique(adds),
            series=self._series_changes(),
        )

    def _series_changes(self) -> SeriesChanges:
        beats, result = self.detections.beats, self.result
        flags = Flags(result.peak_flags, result.peak_scores, str)
        already_run = replace(self.method, flag=lambda *_, **__: flags, calibrate=None)
        method = self.method if isinstance(self.method, RepairMethod) else already_run
        series = clean(method, beats, np.zeros(len(beats), bool), self.context, **result.settings)
        after, measured_ms = series.beats.positions, series.beats.rri_ms
        differs = (series.nn_ms != measured_ms) & ~np.isnan(measured_ms)
        return SeriesChanges(
            np.setdiff1d(beats.positions, after),
            np.setdiff1d(after, beats.positions),
            after[differs],
            series.nn_ms[differs],
        )


def run_method(
    method: Method,
    detections: Detections,
    context: Context,
    chosen: Mapping[str, SettingValue],
    progress: Progress = no_progress,
    kept: KeptResults | None = None,
) -> MethodRun:
    """Flag and score every detection and epoch. `chosen` overrides the species' defaults."""
    method = scaled_method(method, detections)
    settings = detections.species.settings(method, chosen)
    context = method.calibrated(_own_beats(detections), context)
    compute = partial(_results, method, detections, replace(context, progress=progress), settings)
    if kept is None or method.name not in BUILT_IN:  # a plug-in may change unseen
        return MethodRun(method, detections, context, *compute())
    what = _inputs(method, settings, context)
    every_lead = method.reads_ecg and bool(detections.borrowed)
    results = kept.get(what, compute, [MethodResult], progress, every_lead=every_lead)
    return MethodRun(method, detections, context, *results)


def _own_beats(detections: Detections) -> Beats:
    """The arrays that a method derives from these go with them, and do not stay in memory."""
    return detections.beats[:]


def _inputs(method: Method, settings: Mapping[str, SettingValue], context: Context) -> str:
    return repr((method.name, sorted(settings.items()), context.age_years))


def _results(
    method: Method, detections: Detections, context: Context, settings: dict[str, SettingValue]
) -> tuple[MethodResult, Ints]:
    flags = method.flag(_own_beats(detections), context, **settings)
    flags_epoch = flags.flagged if flags.flags_epoch is None else flags.flags_epoch
    epoch_flags = detections.count_by_epoch(flags_epoch) > 0
    epoch_scores = detections.max_by_epoch(
        flags.score if flags.epoch_score is None else flags.epoch_score
    )
    if not np.isnan(method.empty_epoch_score):
        empty = detections.count_by_epoch() == 0
        epoch_scores[empty], epoch_flags[empty] = method.empty_epoch_score, True
    scores = flags.score.astype(np.float32)  # halves the memory of a week-long recording
    result = MethodResult(
        settings,
        flags.flagged,
        scores,
        epoch_flags,
        epoch_scores.astype(np.float32),
        method.score_unit,
    )
    return result, marks_of(flags)
