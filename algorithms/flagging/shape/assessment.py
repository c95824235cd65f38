"""Run the network on each detection, and explain its result in words."""

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import partial

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, no_progress
from algorithms.beats import Beats
from algorithms.flagging.method import Context
from algorithms.flagging.shape.evidence import (
    READ_S,
    Calibration,
    Evidence,
    calibrate,
    gather_evidence,
)
from algorithms.flagging.shape.nearby import NEARBY_BEATS
from algorithms.flagging.shape.network import CONTEXT_BEATS, OUTPUTS, shipped_network
from algorithms.flagging.shape.pauses import beside_pauses, discount_pauses
from algorithms.matching import CLOSEST_BEATS_S
from algorithms.processes import in_parallel
from algorithms.strip import blocks_of

REACH_BEATS = NEARBY_BEATS + CONTEXT_BEATS + 2
_CONVINCING = 0.5
_ROOM_BY_RHYTHM = 1.6
_NOISY = 0.3
_EARLY = -np.log(0.85)
_EARLY_IRREGULARITIES = 2.5
_ECTOPIC_LIKENESS = 0.8


class Kind(IntEnum):
    """The classes that `shape` gives to detections. `KIND_NAMES` has their display names."""

    PLAIN = 0
    SPURIOUS = 1
    MISSED_BEFORE = 2
    NOISY = 3
    EARLY = 4
    MISSED_AFTER = 5
    """Only at the end of a segment, where no later peak can carry the gap."""
    AFTER_PAUSE = 6


KIND_NAMES = (
    "",
    "likely spurious",
    "likely missed beat before",
    "noisy",
    "real but early",
    "likely missed beat after",
    "after a real pause",
)


@dataclass(frozen=True, eq=False)
class Assessment:
    """The network's results and the measurements that explain them, one value per beat."""

    suspicion: Floats
    """The probability that the detection is spurious or follows a missed beat."""
    epoch_score: Floats
    """The beat's score for its epoch, which takes the maximum over its beats."""
    fault: Ints
    """The most likely `Kind` of error, supposing that there is one."""
    fault_chance: Floats
    missed_chance: Floats
    """The probability that a beat was missed just before this one, at `missed_s`."""
    missed_s: Floats
    """The offset from the beat to the likeliest missed beat. NaN if the ECG does not locate one."""
    early: Bools
    after_pause: Bools
    """True where the interval before the beat is long, and the ECG in it clean and empty."""
    before_s: Floats
    after_s: Floats
    expected_s: Floats
    likeness: Floats
    size: Floats
    noise: Floats

    def kinds(self, flagged: Bools) -> Ints:
        """Return the `Kind` of each beat, given which beats are flagged."""
        noisy = self.noise > _NOISY
        named = flagged & (~noisy | (self.fault_chance >= 0.5))
        kinds = np.select(
            [named, self.after_pause, noisy, self.early],
            [self.fault, Kind.AFTER_PAUSE, Kind.NOISY, Kind.EARLY],
        )
        return kinds.astype(np.uint8)

    def reason(self, index: int, kind: int) -> str:
        """Describe one beat as being of `kind`, with the measurements that bear on it."""
        name = KIND_NAMES[kind] or "probably right"
        facts = self._rhythm_facts(index, kind)
        if kind in (Kind.MISSED_BEFORE, Kind.MISSED_AFTER):
            if np.isfinite(away_s := self.missed_s[index]):
                side = "earlier" if away_s < 0 else "later"
                facts.append(f"most like a QRS {abs(away_s) * 1000:.0f} ms {side}")
        elif np.isfinite(self.likeness[index]):
            facts.append(f"template match {self.likeness[index]:.2f}")
            facts.append(f"size {self.size[index]:.0%} of its neighbours'")
        if self.noise[index] > _NOISY:
            facts.append(f"noise {self.noise[index]:.0%} of a QRS")
        return f"{name} (suspicion {self.suspicion[index]:.2f}): {'; '.join(facts)}"

    def _rhythm_facts(self, index: int, kind: int) -> list[str]:
        sides = {"before": self.before_s[index], "after": self.after_s[index]}
        if kind in (Kind.MISSED_BEFORE, Kind.EARLY, Kind.AFTER_PAUSE):
            del sides["after"]
        known = [f"{s * 1000:.0f} ms {side}" for side, s in sides.items() if np.isfinite(s)]
        if not known:
            return ["first peak of its segment"]
        return [f"{' and '.join(known)}, usually {self.expected_s[index] * 1000:.0f} ms"]


def assess(beats: Beats, context: Context) -> Assessment:
    """Assess any run of a recording's beats, block by block so that memory stays bounded."""
    calibration = context.calibration or calibrate(beats, context)
    types = {"fault": np.uint8, "early": np.bool_, "after_pause": np.bool_}
    columns: dict[str, np.ndarray] = {
        field.name: np.empty(len(beats), types.get(field.name, np.float32))
        for field in fields(Assessment)
    }
    blocks = [
        (max(start - REACH_BEATS, 0), start, stop) for start, stop in blocks_of(beats, READ_S)
    ]
    work = partial(_assess_block, replace(context, progress=no_progress), calibration)
    with in_parallel(
        work, (beats[first : stop + REACH_BEATS] for first, _, stop in blocks)
    ) as done:
        for (first, start, stop), block in zip(blocks, done, strict=True):
            for name, column in columns.items():
                column[start:stop] = getattr(block, name)[start - first : stop - first]
            context.progress(stop / len(beats))
    return Assessment(**columns)


def _assess_block(context: Context, calibration: Calibration, beats: Beats) -> Assessment:
    evidence = gather_evidence(beats, context, calibration)
    rhythm, reads_ecg = evidence.rhythm, evidence.features is not evidence.rhythm.features
    network = calibration.network or shipped_network(reads_ecg)
    log_odds = network.log_odds(evidence.table(network.features), beats.segments)
    chances = dict(zip(OUTPUTS, 1 / (1 + np.exp(-np.clip(log_odds.T, -30, 30))), strict=True))
    after_pause, before_pause = beside_pauses(beats, context, rhythm, chances)
    discount_pauses(chances, after_pause, before_pause)
    candidates_s = evidence.candidates_s
    room_before = np.isfinite(candidates_s[:, 0] if reads_ecg else rhythm.before_s)
    room_at_end = np.isnan(rhythm.after_s) & np.isfinite(candidates_s[:, 2])
    faults = np.array(
        [
            chances["spurious"],
            chances["missed_before"] * room_before * (1 - chances["spurious"]),
            chances["missed_after"] * room_at_end,
        ]
    )
    fault = np.array([Kind.SPURIOUS, Kind.MISSED_BEFORE, Kind.MISSED_AFTER])[faults.argmax(axis=0)]
    at_match = chances["at_match"] > chances["at_hump"]
    missed_s = np.where(at_match, candidates_s[:, 1], candidates_s[:, 0])
    # If neither candidate is likely, leave the missed beat to be placed from the rhythm.
    unplaced = np.maximum(chances["at_match"], chances["at_hump"]) < _CONVINCING
    unplaced |= np.minimum(-missed_s, rhythm.before_s + missed_s) < CLOSEST_BEATS_S
    missed_s[unplaced & (rhythm.before_s > _ROOM_BY_RHYTHM * rhythm.expected_s)] = np.nan
    return Assessment(
        suspicion=chances["wrong"],
        epoch_score=chances["epoch"],
        fault=fault,
        fault_chance=faults.max(axis=0),
        missed_chance=faults[1] * np.maximum(chances["at_match"], chances["at_hump"]),
        missed_s=np.where(fault == Kind.MISSED_AFTER, candidates_s[:, 2], missed_s),
        early=_is_early(evidence),
        after_pause=after_pause,
        before_s=rhythm.before_s,
        after_s=rhythm.after_s,
        expected_s=rhythm.expected_s,
        likeness=evidence.likeness,
        size=evidence.size,
        noise=evidence.noise,
    )


def _is_early(evidence: Evidence) -> Bools:
    """Mark beats earlier than the rhythm's variability explains, or early and of another shape."""
    rhythm = evidence.rhythm
    shortening = np.log(np.fmax(rhythm.expected_s, rhythm.previous_s) / rhythm.before_s)
    beyond_scatter = np.log(rhythm.expected_s / rhythm.before_s) > np.maximum(
        _EARLY_IRREGULARITIES * rhythm.irregularity, _EARLY
    )
    other_shape = evidence.likeness_to_previous < _ECTOPIC_LIKENESS
    return beyond_scatter | ((shortening > _EARLY) & other_shape)
