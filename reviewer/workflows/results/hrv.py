"""A review's NN series (raw, cleaned, edited) and their HRV, for the window and the commands."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Bools, Progress, no_progress
from algorithms.beats import Beats
from algorithms.flagging.registry import METHODS
from algorithms.flagging.repair import Repaired
from algorithms.hrv.indices import TITLES, indices
from algorithms.hrv.series import NNSeries, clean
from algorithms.hrv.spectrum import LEAST_USED_SHARE, Spectrum, spectrum
from reviewer.model.annotations import flutter_spans
from reviewer.model.labels import Labels, PeakLabel, Provenance, is_ectopic
from reviewer.model.stamps import DISPUTED
from reviewer.review.findings.automatic import findings_of
from reviewer.review.findings.combined import Combined, combine
from reviewer.review.findings.hrv_remarks import left_in_warnings, left_out_warnings
from reviewer.review.snapshot import Snapshot
from reviewer.review.species_scale import scaled_method

AUTO = "auto"
"""The cleaning in which the automatic findings decide what is NN, where no label does."""
CLEANINGS = (AUTO, *METHODS)

ROWS = {
    **TITLES,
    "used_share": "Time used, %",
    "intervals": "Intervals",
    "removed": "Removed",
    "interpolated": "Interpolated",
}
"""The keys of `Hrv.values` that are displayed, and their titles."""


def edited_beats(snapshot: Snapshot) -> tuple[Beats, Bools]:
    """Return the corrected beats, and a mask of the intervals that labels exclude from HRV.

    Excluded are both intervals of an ectopic or unsure beat, and any that touches an unreadable
    span or ventricular flutter.
    """
    beats, labels = snapshot.peaks.beats, snapshot.peaks.labels[snapshot.peaks.standing]
    not_normal = is_ectopic(labels) | (labels == PeakLabel.UNSURE)
    given = snapshot.labels
    disputed = [at for at, stamp in given.class_stamps.items() if given.stamps[stamp] == DISPUTED]
    not_normal |= np.isin(snapshot.peaks.keys[snapshot.peaks.standing], disputed)
    spans = [(start, span.value) for start, span in given.unreadable.items()]
    spans += [(span.start, span.stop) for span in flutter_spans(given)]
    starts, stops = sorted(start for start, _ in spans), sorted(stop for _, stop in spans)
    begun = np.searchsorted(starts, beats.positions, "right")
    over = np.searchsorted(stops, np.roll(beats.positions, 1), "right")
    return beats, (not_normal | np.roll(not_normal, 1) | (begun > over)) & ~np.isnan(
        beats.rri_samples
    )


def combined_of(snapshot: Snapshot, *, edited: bool, progress: Progress = no_progress) -> Combined:
    """Return the findings, with the labels over them if `edited`. Slow the first time."""
    findings = findings_of(snapshot, progress)
    return combine(
        snapshot if edited else replace(snapshot, labels=Labels.blank(snapshot.detections)),
        findings,
    )


def repaired(
    snapshot: Snapshot, method: str | None, *, edited: bool, progress: Progress = no_progress
) -> Repaired:
    """Return the detected or `edited` beats, cleaned by one of `CLEANINGS` if it is named."""
    if method == AUTO:
        return combined_of(snapshot, edited=edited, progress=progress).repaired
    detected = snapshot.detections.beats
    beats, excluded = (
        edited_beats(snapshot) if edited else (detected, np.zeros(len(detected), bool))
    )
    if method is None:
        return Repaired.untouched(beats).without(excluded)
    context = replace(snapshot.context, progress=progress)
    scaled = scaled_method(METHODS[method], snapshot.detections)
    return clean(scaled, beats, excluded, context, **snapshot.settings_of(method))


def nn_series(
    snapshot: Snapshot, method: str | None, *, edited: bool, progress: Progress = no_progress
) -> NNSeries:
    """Return the NN intervals of the detected or `edited` beats, cleaned by `method` if named."""
    result = repaired(snapshot, method, edited=edited, progress=progress)
    times_s = snapshot.detections.timeline.times_s(result.beats.positions)
    return NNSeries.of(result, times_s, snapshot.detections.species)


def series_warnings(
    series: NNSeries,
    method: str | None,
    combined: Combined,
    span_s: tuple[float, float] = (-np.inf, np.inf),
) -> list[str]:
    """Say what `AUTO` left out of a series, or what any other cleaning left in."""
    if method == AUTO:
        return left_out_warnings(combined, span_s)
    return left_in_warnings(series, combined, span_s)


def suggestion_warnings(snapshot: Snapshot) -> list[str]:
    """Warn of what nobody checked in the edited series: suggestions, and a reference's holes."""
    labels = snapshot.labels
    stamps = labels.peak_stamps[
        ~np.isin(labels.peaks, (PeakLabel.UNREVIEWED, PeakLabel.NORMAL, PeakLabel.TRUE))
    ].tolist()
    stamps += [beat.stamp for beat in labels.added.values()]
    count = np.sum(labels.provenance_of(np.array(stamps, int)) == Provenance.SUGGESTED)
    suggested = [f"{count:,} of the edits are an algorithm's suggestions."] if count else []
    return suggested + _reference_warnings(snapshot)


def _reference_warnings(snapshot: Snapshot) -> list[str]:
    labels, peaks = snapshot.labels, snapshot.peaks
    used = {*np.unique(labels.peak_stamps).tolist(), *(span.stamp for span in labels.all_spans())}
    stamps = [labels.stamps[stamp] for stamp in used]
    sources = sorted({stamp.rater for stamp in stamps if stamp.provenance == Provenance.IMPORTED})
    if not sources:
        return []
    beats, excluded = edited_beats(snapshot)
    counted = ~excluded & ~np.isnan(beats.rri_samples)
    unreviewed = peaks.labels[peaks.standing] == PeakLabel.UNREVIEWED
    if not (count := np.sum(counted & (unreviewed | np.roll(unreviewed, 1)))):
        return []
    return [
        f"{count:,} of the {counted.sum():,} intervals are unchecked: {', '.join(sources)} "
        "has no confirmed beats there, so they count as detected."
    ]


@dataclass(frozen=True, eq=False)
class Hrv:
    """The HRV indices of an NN series, by name, and its spectrum."""

    values: dict[str, float]
    spectrum: Spectrum

    @classmethod
    def of(cls, series: NNSeries, *, allow_short: bool = False) -> "Hrv":
        power = spectrum(series, allow_short=allow_short)
        return cls({**indices(series, power), "used_share": power.used_share}, power)

    def title(self, name: str) -> str:
        """Return the title of a key of `ROWS`. An animal's `pnn50` has another threshold."""
        return ROWS[name].replace("pNN50", f"pNN{self.spectrum.species.pnn_ms:g}")

    def text(self, name: str) -> str:
        """Format the value of a key of `ROWS`, in the unit of its title."""
        value = self.values[name] * (100 if ROWS[name].endswith("%") else 1)
        if np.isnan(value):
            return "-"
        return f"{value:,.{0 if isinstance(value, int) else 2 if value < 10 else 1}f}"

    @property
    def uses_too_little(self) -> bool:
        """Whether the spectrum covers less than `LEAST_USED_SHARE` of the time."""
        return self.spectrum.used_share < LEAST_USED_SHARE

    @property
    def warnings(self) -> list[str]:
        power, warnings = self.spectrum, []
        if not self.values["intervals"]:
            return ["There is no NN interval."]
        if not power.windows:
            return [
                f"No spectrum: 0% of the time is used, under {LEAST_USED_SHARE:.0%}. It needs "
                f"{power.window_s:.0f} s on end with at most 4% interpolated."
            ]
        if self.uses_too_little:
            warnings.append(
                f"The spectrum uses only {int(power.used_share * 100)}% of the time, "
                f"under {LEAST_USED_SHARE:.0%}."
            )
        if power.window_s < (usual_s := power.species.window_s):
            warnings.append(
                f"The spectrum is from windows of {power.window_s:.0f} s, not {usual_s / 60:g} min."
            )
        return warnings
