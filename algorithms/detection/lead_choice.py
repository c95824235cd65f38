"""Choose the lead on which the robust detector expects to make the fewest errors."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Signal
from algorithms.detection.detector import LOWEST_RATE_HZ, prepared
from algorithms.detection.robust import beats_and_expected_errors

_EXCERPTS = 16
_EXCERPT_S = 30.0
_LEAST_GAIN = 0.004  # a later lead must make this many fewer errors per beat than the first
_LEAST_GAIN_FACTOR = 1.5  # and fewer by this factor too


def best_lead(signals: Sequence[Signal], rates_hz: Sequence[float]) -> int:
    """Return the index of the lead to detect on: 0, unless another is clearly better.

    At most eight minutes of each lead are read, in excerpts spread over the recording.
    """
    if len(signals) != len(rates_hz):
        raise ValueError(f"expected a rate for each of {len(signals)} leads, got {len(rates_hz)}")
    if len(signals) < 2:
        return 0
    duration_s = max(
        (len(signal) / rate for signal, rate in zip(signals, rates_hz, strict=True) if rate > 0),
        default=0.0,
    )
    count = min(max(round(duration_s / _EXCERPT_S), 1), _EXCERPTS)
    length_s = min(duration_s / count, 1.5 * _EXCERPT_S if count < _EXCERPTS else _EXCERPT_S)
    starts_s = (np.arange(count) + 0.5) * duration_s / count - length_s / 2

    first = _survey(signals[0], rates_hz[0], starts_s, length_s)
    if first[0].all() and first[1].sum() < _LEAST_GAIN * first[0].sum() / 4:
        return 0
    others = zip(signals[1:], rates_hz[1:], strict=True)
    surveys = np.array([first, *(_survey(*lead, starts_s, length_s) for lead in others)])
    errors = _error_rates(surveys[:, 0], surveys[:, 1])
    best = int(errors.argmin())
    return (
        best
        if errors[0] > max(errors[best] + _LEAST_GAIN, errors[best] * _LEAST_GAIN_FACTOR)
        else 0
    )


def _survey(signal: Signal, rate_hz: float, starts_s: Floats, length_s: float) -> Floats:
    """Return two rows: the number of beats in each excerpt, and the expected number of errors."""
    survey = np.zeros((2, len(starts_s)))
    if not LOWEST_RATE_HZ <= rate_hz < np.inf:
        return survey
    for nth, start_s in enumerate(starts_s):
        start, stop = (min(round(t * rate_hz), len(signal)) for t in (start_s, start_s + length_s))
        if lead := prepared(signal[start:stop], rate_hz):
            survey[:, nth] = beats_and_expected_errors(lead.samples, rate_hz)
    return survey


def _error_rates(beats: Floats, doubts: Floats) -> Floats:
    """Return each lead's expected errors per beat.

    Beats that it lacks, compared with the most certain lead of each excerpt, count as errors.
    """
    unsureness = np.where(beats > 0, (doubts + 0.1) / np.maximum(beats, 1), np.inf)
    expected = beats[unsureness.argmin(axis=0), np.arange(beats.shape[1])]
    shortfall = np.maximum(expected - beats - 1, 0)  # one beat may straddle an excerpt's end
    return (doubts + shortfall).sum(axis=1) / max(expected.sum(), 1)
