"""Episodes of atrial fibrillation, from the intervals and, where there is an ECG, the P waves."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, runs_of
from algorithms.beats import Beats
from algorithms.classes.network import Committee, read_committees
from algorithms.classes.result import LONGEST_GAP_S, BeatClasses, judged_rri_ms
from algorithms.rhythm.af_features import REACH_BEATS, af_features
from algorithms.threads import for_each

NETWORKS_PATH = Path(__file__).with_name("af_networks.json")
SHORTEST_EPISODE_S = 30.0
FEWEST_INTERVALS = 6
_CHUNK_BEATS = 6000
_LEAST_CHANCE = 0.55
_LEAST_CHANCE_WITH_ECG = 0.7
_SWITCH_COST = 12.0
_LEAST_EVIDENCE = 50.0  # in log odds, summed over an episode's beats
_SUSPECT_CHANCE, _FEWEST_SUSPECT_BEATS = 0.5, 10


@dataclass(frozen=True, eq=False)
class AfEpisodes:
    """The episodes of a recording. `inside` and `chances` have a value per beat."""

    beat_ranges: Ints
    """A (first, stop) row of beat indices per episode. No episode spans two segments."""
    spans: Ints
    """A (start, stop) row of samples per episode, from its first beat to just after its last."""
    confidence: Floats
    """The mean of `chances` in each episode."""
    inside: Bools
    chances: Floats
    """The probability of AF around the beat, or NaN where it could not be judged."""
    burden: float | None
    """The fraction of the judged time that is in AF, or None if no time was judged."""
    reason: str = ""
    """Why nothing could be judged. It is empty if anything was."""

    def __len__(self) -> int:
        return len(self.spans)

    def suspect(self) -> Bools:
        """Mark the stretches that look like AF, but are too short or doubtful to be episodes."""
        marked, runs = np.zeros(len(self.inside), bool), runs_of(self.chances > _SUSPECT_CHANCE)
        for first, stop in runs[runs[:, 1] - runs[:, 0] >= _FEWEST_SUSPECT_BEATS]:
            marked[first:stop] = not self.inside[first:stop].any()
        return marked


def find_af(beats: Beats, classes: BeatClasses, network: Committee | None = None) -> AfEpisodes:
    """Find the episodes: 30 s or more, or the whole of a shorter strip or segment.

    `classes` is what `classify_beats` gave for these beats. It carries the P waves and which beats
    are readable, so the ECG is not read again.
    """
    if len(classes) != len(beats):
        raise ValueError(f"expected classes for {len(beats)} beats, got {len(classes)}")
    network = network or read_committees(NETWORKS_PATH)["af"]
    least = _LEAST_CHANCE_WITH_ECG if classes.atrial.shape[1] else _LEAST_CHANCE
    rri_ms = judged_rri_ms(beats, classes)
    chances, runs = np.full(len(beats), np.nan, np.float32), judged_runs(beats, classes)

    def judge(chunk: tuple[Ints, int]) -> None:
        run, start = chunk
        first = max(start - REACH_BEATS, 0)
        read = run[first : start + _CHUNK_BEATS + REACH_BEATS]
        table = af_features(rri_ms[read], classes[read])[start - first :][:_CHUNK_BEATS]
        chances[run[start : start + _CHUNK_BEATS]] = network.chances(table)[:, 1]

    for_each(judge, ((run, start) for run in runs for start in range(0, len(run), _CHUNK_BEATS)))
    ranges = [found for run in runs for found in _episodes(beats, run, chances[run], least)]

    inside = np.zeros(len(beats), bool)
    for first, stop in ranges:
        inside[first:stop] = True
    time_ms = np.where(np.isnan(chances), 0, np.nan_to_num(rri_ms))
    burden = float(time_ms[inside].sum() / time_ms.sum()) if time_ms.any() else None
    reason = f"AF cannot be judged: that takes {FEWEST_INTERVALS} readable intervals together."
    beat_ranges = np.array(ranges, np.int64).reshape(-1, 2)
    spans = beats.positions[beat_ranges - np.arange(2)] + np.arange(2)
    confidence = np.array([np.nanmean(chances[first:stop]) for first, stop in ranges])
    return AfEpisodes(
        beat_ranges, spans, confidence, inside, chances, burden, reason if burden is None else ""
    )


def judged_runs(beats: Beats, classes: BeatClasses) -> list[Ints]:
    """Return the indices of the judged beats, split at segments and long gaps."""
    kept = np.flatnonzero(classes.judged).astype(np.int32)
    breaks = np.flatnonzero(~(beats[kept].rri_ms <= 1000 * LONGEST_GAP_S))
    known = np.isfinite(judged_rri_ms(beats, classes))
    runs = (kept[first:stop] for first, stop in pairwise([*breaks.tolist(), len(kept)]))
    return [run for run in runs if known[run].sum() >= FEWEST_INTERVALS]


def _episodes(beats: Beats, run: Ints, chances: Floats, least: float) -> list[tuple[int, int]]:
    """Return the (first, stop) beat indices of the episodes in one run of judged beats.

    A flurry of ectopic beats can look a little like AF for a minute, so an episode amid another
    rhythm needs more than a slight lead.
    """
    times_s = beats.positions[run] / beats.rate_hz
    odds = np.log((chances + 0.02) / (1.02 - chances)) - np.log(least / (1 - least))
    if times_s[-1] - times_s[0] < SHORTEST_EPISODE_S:
        segment = beats.segments[run[0]]
        first, stop = np.searchsorted(beats.segments, [segment, segment + 1])
        whole = 2 * len(run) > stop - first
        return [(int(run[0]), int(run[-1]) + 1)] if whole and odds.mean() > 0 else []
    return [
        (int(run[first]), int(run[stop - 1]) + 1)
        for first, stop in runs_of(_likeliest_path(odds))
        if times_s[stop - 1] - times_s[first] >= SHORTEST_EPISODE_S
        and (odds[first:stop].sum() > _LEAST_EVIDENCE or 2 * (stop - first) > len(run))
    ]


def _likeliest_path(odds: Floats) -> Bools:
    """Choose AF or not for each beat, so as to gain most log odds at a cost for each change."""
    # How far the best path that ends in AF is ahead of the best that does not.
    leads = accumulate(odds.astype(float).data, _carried_on)
    ahead = np.fromiter(leads, float, len(odds))
    settled = np.append(np.flatnonzero(np.abs(ahead[:-1]) > _SWITCH_COST), len(ahead) - 1)
    return (ahead[settled] > 0).repeat(np.diff(settled, prepend=-1))


def _carried_on(lead: float, gain: float) -> float:
    return min(max(lead, -_SWITCH_COST), _SWITCH_COST) + gain
