"""Which lead to detect on: the one whose beats leave the robust detector in least doubt."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Signal
from algorithms.detection.detector import LOWEST_RATE_HZ, prepared
from algorithms.detection.robust import beats_and_doubt

_EXCERPTS = 16
_EXCERPT_S = 30.0
_CLEARLY = 0.004  # errors a beat by which, and
_CLEARLY_TIMES = 1.5  # the factor by which, a later lead must do better than the first


def best_lead(signals: Sequence[Signal], rates_hz: Sequence[float]) -> int:
    """The index of the first lead, unless another is clearly better.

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
    if first[0].all() and first[1].sum() < _CLEARLY * first[0].sum() / 4:
        return 0
    others = zip(signals[1:], rates_hz[1:], strict=True)
    surveys = np.array([first, *(_survey(*lead, starts_s, length_s) for lead in others)])
    errors = _error_rates(surveys[:, 0], surveys[:, 1])
    best = int(errors.argmin())
    return best if errors[0] > max(errors[best] + _CLEARLY, errors[best] * _CLEARLY_TIMES) else 0


def _survey(signal: Signal, rate_hz: float, starts_s: Floats, length_s: float) -> Floats:
    """Two rows: each excerpt's beats, and the errors to be expected among them."""
    survey = np.zeros((2, len(starts_s)))
    if not LOWEST_RATE_HZ <= rate_hz < np.inf:
        return survey
    for nth, start_s in enumerate(starts_s):
        start, stop = (min(round(t * rate_hz), len(signal)) for t in (start_s, start_s + length_s))
        if lead := prepared(signal[start:stop], rate_hz):
            survey[:, nth] = beats_and_doubt(lead.samples, rate_hz)
    return survey


def _error_rates(beats: Floats, doubts: Floats) -> Floats:
    """A lead also answers for falling short of the beats in each excerpt's surest lead."""
    unsureness = np.where(beats > 0, (doubts + 0.1) / np.maximum(beats, 1), np.inf)
    expected = beats[unsureness.argmin(axis=0), np.arange(beats.shape[1])]
    shortfall = np.maximum(expected - beats - 1, 0)  # one beat may straddle an excerpt's end
    return (doubts + shortfall).sum(axis=1) / max(expected.sum(), 1)
