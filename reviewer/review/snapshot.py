"""A copy of a review at one moment, which a worker thread can read while editing continues."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from algorithms.arrays import Progress, no_progress
from algorithms.flagging.method import Context, SettingValue
from algorithms.flagging.registry import METHODS
from reviewer.formats.outside.plugins import unless_plugin_fails
from reviewer.model.alarms import Alarm
from reviewer.model.analysis import DetectOptions
from reviewer.model.derived.stamp_order import with_tidy_stamps
from reviewer.model.detections import Detections
from reviewer.model.labels import Labels
from reviewer.model.protocol import NO_PROTOCOL, Protocol
from reviewer.model.recording import Recording
from reviewer.model.truth import ConsensusStatus, Truth
from reviewer.review.alarm_decision import decide_alarm
from reviewer.review.corrected_series import CorrectedSeries, Peaks
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.review.flags.method_runs import MethodRun, run_method
from reviewer.review.kept_results import KeptResults
from reviewer.review.species_scale import species_warnings


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A review's labels and settings at one moment. Get one from `Review.snapshot`."""

    recording: Recording
    detections: Detections
    labels: Labels
    signal_hash: str
    rater: str
    context: Context
    settings: dict[str, dict[str, SettingValue]]
    alarm: Alarm | None
    runs: dict[str, MethodRun]
    """The finished method runs whose settings are still current, by name."""
    series_revision: int
    """Counts the changes to the beats so far, so that `Review.adopt` can find later ones."""
    consensus: ConsensusStatus | None = None
    blind: bool = False
    """Whether the rater is blinded, so that automatic findings must stay hidden."""
    is_repeat: bool = False
    """Whether one epoch shows a second answer in place of the first. Then it is no ground truth."""
    options: DetectOptions = field(default_factory=DetectOptions)
    """What the review was opened with, its protocol included."""
    kept: KeptResults | None = None
    """Where slow results are kept. None for a short recording, or a review that creates nothing."""

    @property
    def protocol(self) -> Protocol:
        return self.options.protocol if isinstance(self.options.protocol, Protocol) else NO_PROTOCOL

    def species_warnings(self) -> list[str]:
        """Suggest another species, unless the options or the protocol have settled it."""
        is_settled = self.options.species or self.protocol.species
        return [] if is_settled else species_warnings(self.recording, self.detections)

    @cached_property
    def corrections(self) -> CorrectedSeries:
        return CorrectedSeries(self.detections, self.labels)

    @cached_property
    def peaks(self) -> Peaks:
        """The whole corrected series."""
        return self.corrections.whole()

    def settings_of(self, name: str) -> dict[str, SettingValue]:
        """Return all of a method's settings: the species' defaults, with the review's changes."""
        return self.detections.species.settings(METHODS[name], self.settings.get(name))

    def run(self, name: str, progress: Progress = no_progress) -> MethodRun:
        """Return the named method's run on the frozen detections, computing it if needed."""
        chosen = self.settings.get(name, {})
        return self.runs.get(name) or run_method(
            METHODS[name], self.detections, self.context, chosen, progress, self.kept
        )

    def live_flags(self, name: str, progress: Progress = no_progress) -> LiveFlags:
        """Compute the named method's flags on the corrected series."""
        run = self.run(name, progress)
        if state := self._kept_live_flags.pop(run.inputs, None):
            return LiveFlags(run, *(part.copy() for part in state))
        return LiveFlags.compute(run, self.corrections, self.peaks, progress)

    @cached_property
    def _kept_live_flags(self) -> dict[str, Any]:
        if self.kept is None or self.peaks.is_unedited:
            return {}
        return self.kept.for_series(self.peaks) or {}

    def truth(
        self, methods: Iterable[str] | None = None, progress: Progress = no_progress
    ) -> Truth:
        """Return the ground truth, with the results of the named `methods` (default: all).

        Methods that have not run yet are run now, which can be slow.
        """
        names = list(METHODS if methods is None else methods)
        results = {}
        for done, name in enumerate(names):
            progress(done / len(names))
            with unless_plugin_fails(self.recording.path):
                results[name] = self.run(name).result_with_repairs
        return Truth(
            file_name=self.recording.path.name,
            subject=self.recording.path.stem,
            signal_hash=self.signal_hash,
            rater=self.rater,
            detections=self.detections,
            labels=with_tidy_stamps(self.labels),
            methods=results,
            alarm=decide_alarm(self.recording, self.alarm) if self.alarm else None,
            synthetic=self.recording.synthetic,
            consensus=self.consensus,
            protocol=self.protocol,
        )
