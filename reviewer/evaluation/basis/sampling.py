"""Dividing a recording into a census and random samples, for weighted estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Bools, Ints
from algorithms.statistics.rates import Counts
from algorithms.statistics.weighted import SampleCounts, Stratum, WeightedRates, weighted_rates
from reviewer.evaluation.basis.sources import Sources
from reviewer.model.truth import LEFT_OUT

_MOST_UNJUDGED = 0.01


@dataclass(frozen=True, eq=False)
class Design:
    """What is known of one recording's peaks or epochs, and what stands for the rest."""

    sources: Sources
    census: Bools
    """The judged items outside every sample's population."""
    samples: Sequence[tuple[Ints, Ints]]
    """For each sample, the indices of its judged items and of those that they stand for."""
    not_covered: int
    """Items that nobody judged, and for which no sample stands."""

    @classmethod
    def of(cls, sources: Sources) -> "Design":
        """Use the longest judged start of each sample: what was skipped may be unlike the rest."""
        unjudged, free, samples = sources.unjudged, ~sources.unreadable, []
        own = [s for s in sources.truth.labels.samples.values() if s.level == sources.level]
        # An audit that is drawn later has the smaller population, and takes it from the earlier.
        for sample in sorted(own, key=lambda s: sum(stop - start for start, stop in s.population)):
            population = sample.population_mask(len(free)) & free
            drawn = np.array(sample.drawn, np.int64)
            drawn = drawn[population[drawn]]
            judged = drawn[np.logical_and.accumulate(~unjudged[drawn])]
            if len(judged) and unjudged[population].any():
                samples.append((judged, np.setdiff1d(np.flatnonzero(population), judged)))
                free &= ~population
        census = free & ~unjudged & (sources.artifact != LEFT_OUT)
        return cls(sources, census, samples, int(np.count_nonzero(free & unjudged)))

    @property
    def is_census(self) -> bool:
        """Whether next to every item is judged. A reference often skips the first or last beat."""
        return self.not_covered <= _MOST_UNJUDGED * len(self.census)

    @property
    def used(self) -> Bools:
        """A mask of the items whose labels the estimates use."""
        used = self.census.copy()
        for judged, _ in self.samples:
            used[judged] = True
        return used

    def counts(self, method: str) -> tuple[Counts, list[SampleCounts]]:
        result, artifact = self.sources.truth.methods[method], self.sources.artifact
        flags = result.peak_flags if self.sources.level == "peak" else result.epoch_flags

        def stratum(judged: Ints, unseen: Ints, flag: bool) -> Stratum:
            found = artifact[judged[flags[judged] == flag]].tolist()
            rest = int(np.count_nonzero(flags[unseen] == flag))
            return Stratum(found.count(1), found.count(0), found.count(LEFT_OUT), rest)

        return Counts.of(artifact[self.census] == 1, flags[self.census]), [
            SampleCounts(stratum(*sample, True), stratum(*sample, False)) for sample in self.samples
        ]


@dataclass(frozen=True, eq=False)
class Weighted:
    """Estimates for the recordings that have a random sample or were judged in full."""

    designs: Sequence[Design]
    methods: dict[str, WeightedRates]
    """Empty if the estimates would use labels that the options leave out."""
    subjects_not_covered: tuple[str, ...]

    @property
    def counts(self) -> dict[str, int]:
        """What the estimates rest on. `not_covered` counts items of the covered recordings."""
        samples = [(d.sources.artifact, *sample) for d in self.designs for sample in d.samples]
        return {
            "recordings": len(self.designs),
            "census": sum(int(design.census.sum()) for design in self.designs),
            "sampled": sum(len(judged) for _, judged, _ in samples),
            "undecided": sum(
                int(np.sum(truth[judged] == LEFT_OUT)) for truth, judged, _ in samples
            ),
            "population": sum(len(judged) + len(unseen) for _, judged, unseen in samples),
            "not_covered": sum(design.not_covered for design in self.designs),
        }


def weighted_estimates(
    recordings: Sequence[Sources], methods: Sequence[str], seed: int, *, without_proposed: bool
) -> Weighted | None:
    """Estimate each method's rates, or return None if no random sample stands for any item."""
    if not any(sources.truth.labels.samples for sources in recordings):
        return None
    designs = [Design.of(sources) for sources in recordings]
    covered = [design for design in designs if design.samples or design.is_census]
    if not any(design.samples for design in covered):
        return None
    others = tuple(design.sources.truth.subject for design in designs if design not in covered)
    # Accepted proposals are mostly errors, so a sample without them is no longer random.
    if without_proposed and any(d.sources.proposed[d.used].any() for d in covered):
        return Weighted(covered, {}, others)
    rates = {}
    for name in methods:
        if parts := [d.counts(name) for d in covered if name in d.sources.truth.methods]:
            census = Counts(*np.sum([census for census, _ in parts], axis=0).tolist())
            rates[name] = weighted_rates(census, [s for _, own in parts for s in own], seed)
    return Weighted(covered, rates, others)
