"""Signs of ventricular rhythms in one lead: runs unlike its template, and its spectrum."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.alarms.beat_evidence import BeatEvidence, Span
from algorithms.alarms.waves import band, cut_out
from algorithms.arrays import Floats
from algorithms.strip import unit_rows

_RATE_HZ = 125.0
_QRS_S = np.arange(-10, 11) / _RATE_HZ
_BEAT_S = np.arange(-20, 31) / _RATE_HZ
_LEAST_TEMPLATE_BEATS = 6
_TEMPLATE_CORRELATION = 0.85
_CYCLES_S = (0.19, 0.63)
_UNEVEN_HANDICAP = 0.05  # beats that are lined up on their peaks look alike more easily
_TRUSTED_RUN_LIKENESS = 0.7
_SPECTRUM_S = 3.0
_FLUTTER_HZ = (2.2, 9.0)


@dataclass(frozen=True, eq=False)
class UsualBeats:
    """The occurrences in one lead of its dominant beat, as learnt before the alarm."""

    times_s: Floats
    """The beats whose QRS matches the template. The QRS alone can be matched through noise."""
    full_match_times_s: Floats
    """Those of `times_s` whose whole waveform matches too."""
    interval_s: float
    sharpness: float
    """The template's RMS in 10-30 Hz over that in 1.5-30 Hz. It is low for ventricular beats."""
    size: float
    """The template's peak-to-peak amplitude, in the lead's unit."""


def _resampled(lead: BeatEvidence, low_hz: float, high_hz: float) -> Floats:
    excerpt = lead.excerpt
    filtered = band(excerpt.filled(), excerpt.rate_hz, low_hz, high_hz)
    times_s = np.arange(0, excerpt.stop_s - excerpt.start_s, 1 / _RATE_HZ)
    return cut_out(filtered, excerpt.rate_hz, np.zeros(1), times_s)[0]


def usual_beats(lead: BeatEvidence, before_s: float) -> UsualBeats | None:
    """Learn the lead's dominant beat before `before_s`, and find it throughout the excerpt.

    Returns None if fewer than six trusted beats share a shape.
    """
    start_s = lead.excerpt.start_s
    earlier_s = lead.times_s[lead.good & (lead.times_s < before_s)] - start_s
    if len(earlier_s) < _LEAST_TEMPLATE_BEATS:
        return None
    quick = _resampled(lead, 6, 30)
    waves = cut_out(quick, _RATE_HZ, earlier_s, _QRS_S)
    alike = unit_rows(waves) @ unit_rows(waves).T >= 0.9
    members = alike[alike.sum(axis=1).argmax()]
    if members.sum() < _LEAST_TEMPLATE_BEATS:
        return None
    template = np.median(waves[members], axis=0)
    windows = sliding_window_view(np.pad(quick, len(_QRS_S) // 2), len(_QRS_S))
    match = unit_rows(windows) @ unit_rows(template)
    gains = windows @ template / (template @ template)
    match[(gains < 0.55) | (gains > 1.7)] = 0
    best = sliding_window_view(np.pad(match, 25), 51).max(axis=1)
    times_s = np.flatnonzero((match >= _TEMPLATE_CORRELATION) & (match == best)) / _RATE_HZ
    wide = _resampled(lead, 1.5, 30)
    sharp, whole = (
        np.median(cut_out(wave, _RATE_HZ, earlier_s[members], _BEAT_S), axis=0)
        for wave in (_resampled(lead, 10, 30), wide)
    )
    whole_match = unit_rows(cut_out(wide, _RATE_HZ, times_s, _BEAT_S)) @ unit_rows(whole)
    return UsualBeats(
        start_s + times_s,
        start_s + times_s[whole_match >= _TEMPLATE_CORRELATION],
        float(np.median(np.diff(lead.times_s[lead.times_s < before_s]))),
        float(sharp.std() / whole.std()),
        float(np.ptp(whole)),
    )


@dataclass(frozen=True)
class Run:
    """Four consecutive cycles of a repeating waveform: a candidate ventricular run."""

    likeness: float = 0.0
    """How alike successive cycles are, on the scale of a correlation. 0 if there is no run."""
    rate_bpm: float = 0.0
    start_s: float = 0.0


def best_run(lead: BeatEvidence, span_s: Span, usual: UsualBeats | None) -> Run:
    """Find the most regular run at a ventricular rate that is not made of the dominant beat."""
    runs = (_even_run(lead, span_s, usual), _uneven_run(lead, span_s, usual))
    return max(runs, key=lambda run: run.likeness)


def _uneven_run(lead: BeatEvidence, span_s: Span, usual: UsualBeats | None) -> Run:
    """Find the best run of four consecutive detected beats, however they are spaced."""
    times_s = lead.times_s[lead.within(span_s)]
    if len(times_s) < 4:
        return Run()
    at_s = times_s - lead.excerpt.start_s
    waves = unit_rows(cut_out(_resampled(lead, 1.5, 30), _RATE_HZ, at_s, _BEAT_S[5:-8]))
    pairs = sliding_window_view(np.sum(waves[1:] * waves[:-1], axis=1), 3)
    likeness = (pairs.mean(axis=1) + pairs.min(axis=1)) / 2 - _UNEVEN_HANDICAP
    cycles_s = (times_s[3:] - times_s[:-3]) / 3
    # Beats of alternating shapes are unlike their neighbours, but each recurs, so is trusted.
    trusted = sliding_window_view(lead.good[lead.within(span_s)], 4).sum(axis=1) >= 3
    likeness[trusted] = np.maximum(likeness[trusted], _TRUSTED_RUN_LIKENESS)
    likeness[cycles_s > _CYCLES_S[1]] = 0
    if usual is not None:
        plain = (
            np.abs(times_s[:, None] - usual.full_match_times_s).min(axis=1, initial=np.inf) < 0.08
        )
        likeness[sliding_window_view(plain, 4).any(axis=1)] = 0
    best = int(likeness.argmax())
    return Run(float(likeness[best]), float(60 / cycles_s[best]), float(times_s[best]))


def _even_run(lead: BeatEvidence, span_s: Span, usual: UsualBeats | None) -> Run:
    """Find the best run of four equal cycles by autocorrelation, which needs no detected beats."""
    start_s = max(span_s[0], lead.excerpt.start_s)
    first = round((start_s - lead.excerpt.start_s) * _RATE_HZ)
    wave = _resampled(lead, 1.5, 12)[first : first + round((span_s[1] - start_s) * _RATE_HZ)]
    marks = np.zeros(len(wave))
    if usual is not None:
        at = np.rint((usual.full_match_times_s - start_s) * _RATE_HZ).astype(int)
        marks[at[(at >= 0) & (at < len(wave))]] = 1
    best = Run()
    for cycle in range(round(_CYCLES_S[0] * _RATE_HZ), round(_CYCLES_S[1] * _RATE_HZ)):
        if len(wave) <= 4 * cycle:
            break
        powers = _sums(wave**2, cycle)
        pairs = (
            2
            * _sums(wave[cycle:] * wave[:-cycle], cycle)
            / (powers[cycle:] + powers[:-cycle] + 1e-20)
        )
        three = np.array([pairs[n * cycle : len(pairs) - (2 - n) * cycle] for n in range(3)])
        likeness = (three.mean(axis=0) + three.min(axis=0)) / 2
        if usual is not None:
            likeness[_sums(marks, 4 * cycle) > 1] = 0
            likeness[_sums(wave**2, 4 * cycle) / (4 * cycle) < (0.06 * usual.size) ** 2] = 0
        if likeness.max() > best.likeness:
            begins_s = start_s + likeness.argmax() / _RATE_HZ
            best = Run(float(likeness.max()), 60 * _RATE_HZ / cycle, float(begins_s))
    return best


def _sums(values: Floats, width: int) -> Floats:
    totals = np.append(0, np.cumsum(values))
    return totals[width:] - totals[:-width]


def flutter_share(lead: BeatEvidence, span_s: Span) -> tuple[float, float]:
    """Return the largest fraction of power in one peak at a flutter rate, and that peak in Hz.

    The fraction is the highest over 3 s windows of the span; 0 if the span is shorter.
    """
    first, stop = (max(round((t - lead.excerpt.start_s) * _RATE_HZ), 0) for t in span_s)
    wave = _resampled(lead, 1, 30)[first:stop]
    length = round(_SPECTRUM_S * _RATE_HZ)
    if len(wave) < length:
        return 0.0, 0.0
    windows = sliding_window_view(wave, length)[::-1][::30] * np.hanning(length) ** 0.5
    powers, hz = np.abs(np.fft.rfft(windows, 1024)) ** 2, np.fft.rfftfreq(1024, 1 / _RATE_HZ)
    peaks_hz = hz[powers.argmax(axis=1)]
    near = np.abs(hz - peaks_hz[:, None]) <= 0.25 * peaks_hz[:, None]
    shares = (powers * near).sum(axis=1) / (powers.sum(axis=1) + 1e-20)
    shares[(peaks_hz < _FLUTTER_HZ[0]) | (peaks_hz > _FLUTTER_HZ[1])] = 0
    return float(shares.max()), float(peaks_hz[shares.argmax()])
