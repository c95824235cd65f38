"""What is measured of a run of beats, and the tables that the networks read.

Beats are judged twice. The first look takes one lead, and each beat by itself. The second pools
the leads, and knows what the first made of the beat's neighbours and lookalikes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, Signal
from algorithms.beats import Beats
from algorithms.classes.lookalikes import distances_between, mean_of, sums_within
from algorithms.classes.network import Committee, Committees
from algorithms.classes.series import running_mean, shifted, table_of
from algorithms.classes.shapes import LeadShapes, lead_shapes
from algorithms.classes.timing import Timing
from algorithms.strip import Strip

_RUN_BEATS = 1100
_RUN_BEATS_WITHOUT_ECG = 20_000
_MARGIN_BEATS = 30
_REACH_S = 1.0
_FAMILY_REACHES = 0.15, 0.4  # of the squared distance from the normal shape


@dataclass(frozen=True, eq=False)
class Evidence:
    """The measurements of a run of beats, with a margin of beats on both sides for context."""

    indices: Ints
    """Which of the recording's beats the run decides."""
    inner: slice
    """Where those lie among the rows of the measurements."""
    timing: Timing
    leads: tuple[LeadShapes, ...]

    def pooled(self, values: Sequence[Floats]) -> Floats:
        """Average a table for each lead, trusting the cleaner leads more."""
        trust = np.array([lead.trust for lead in self.leads]) + 1e-12
        shares = (trust / trust.sum(axis=0))[..., None]
        return reduce(np.add, map(np.multiply, shares, values))

    def outlines(self) -> Floats:
        """Join the leads' outlines, each scaled down by how noisy that lead mostly is."""
        trust = np.array([np.median(lead.trust) for lead in self.leads]) + 1e-12
        shares = np.sqrt(trust / trust.sum())
        return np.hstack(
            [lead.outline * share for lead, share in zip(self.leads, shares, strict=True)]
        )

    def first_tables(self) -> list[Floats]:
        timing = self.timing.features
        return [table_of([timing, lead.features]) for lead in self.leads] or [timing]

    def first_looks(self, first: Committee) -> list[Floats]:
        return [first.chances(table) for table in self.first_tables()]

    def second_table(self, looks: list[Floats]) -> Floats:
        chances = self.pooled(looks) if self.leads else looks[0]
        columns = [self.timing.features, self.timing.against_sinus(chances[:, 0]), _odds(chances)]
        columns += [np.sqrt(shifted(chances[:, 1:], by)) for by in (-2, -1, 1, 2)]
        columns += [_odds(running_mean(chances[:, 1:], reach)) for reach in (8, 150)]
        if self.leads:
            pairs = list(zip(looks, self.leads, strict=True))
            live = [np.where(lead.trust[:, None] > 0, look, chances) for look, lead in pairs]
            columns += [_odds(np.max(live, axis=0)), _odds(np.min(live, axis=0))]
            columns += [
                _odds(self.pooled([mean_of(chances, lead.same_qrs) for lead in self.leads])),
                _odds(self.pooled([mean_of(chances, lead.same_p) for lead in self.leads])),
                self.pooled([lead.features for lead in self.leads]),
                *self._families(chances),
            ]
        return table_of(columns)

    def _families(self, chances: Floats) -> Iterator[Floats]:
        """Say what the first look made of all the beats of each beat's shape, narrowly and widely.

        Those that follow a normal beat are also counted apart. They are the easiest to judge, and
        so speak for their lookalikes inside a run.
        """
        outlines, weights = self.outlines(), chances[:, 0] ** 4 + 1e-6
        oddness = np.square(outlines - weights @ outlines / weights.sum()).sum(axis=1)
        distances, lone = distances_between(outlines), shifted(chances[:, :1], -1)
        table = table_of([np.ones(len(lone)), chances, lone, lone * chances[:, :3]])
        for reach in _FAMILY_REACHES:
            sums = sums_within(distances, reach * oddness, table)
            count, all_, lone_count, of_lone = np.split(sums, [1, 6, 7], axis=1)
            yield np.log(count)
            yield _odds(all_ / count)
            yield _odds((of_lone + 0.1 * chances[:, :3]) / (lone_count + 0.1))

    def chances(self, networks: Committees) -> Floats:
        """Return the probabilities of N, S, V, Q and "no beat" for the beats in `indices`."""
        kind = "ecg" if self.leads else "rhythm"
        table = self.second_table(self.first_looks(networks[f"{kind}_first"]))
        return networks[f"{kind}_second"].chances(table[self.inner])


@dataclass(frozen=True, eq=False)
class Run:
    """Readable beats that are judged together: about a quarter of an hour, if there is an ECG."""

    indices: Ints
    inner: slice
    """As in `Evidence`."""
    beats: Beats
    rri_ms: Floats

    def evidence(self, leads: Sequence[Signal], bounds: Ints | None) -> Evidence:
        timing = Timing.of(self.rri_ms)
        strips = (Strip.read(lead, bounds, self.beats, _REACH_S) for lead in leads)
        shapes = tuple(lead_shapes(strip, timing) for strip in strips)
        return Evidence(self.indices, self.inner, timing, shapes)


def runs_of_beats(beats: Beats, readable: Bools, *, with_ecg: bool) -> Iterator[Run]:
    rri_ms = np.where(readable & np.roll(readable, 1), beats.rri_ms, np.nan)
    kept = np.flatnonzero(readable)
    count = -(-len(kept) // (_RUN_BEATS if with_ecg else _RUN_BEATS_WITHOUT_ECG))
    for start, stop in pairwise(np.linspace(0, len(kept), count + 1).astype(int).tolist()):
        first = max(start - _MARGIN_BEATS, 0)
        run = kept[first : stop + _MARGIN_BEATS]
        yield Run(kept[start:stop], slice(start - first, stop - first), beats[run], rri_ms[run])


def gather_evidence(
    beats: Beats, leads: Sequence[Signal], bounds: Ints | None, readable: Bools
) -> Iterator[Evidence]:
    """Measure the readable beats, a run at a time."""
    for run in runs_of_beats(beats, readable, with_ecg=bool(leads)):
        yield run.evidence(leads, bounds)


def _odds(chances: Floats) -> Floats:
    return np.log((chances + 0.002) / (1.002 - chances))
