"""The interval methods: their speed, and what their repairs get right and wrong."""

import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from algorithms.beats import Beats
from algorithms.detection.registry import DETECTORS
from algorithms.flagging.method import Context
from algorithms.flagging.registry import METHODS
from algorithms.flagging.repair import Repaired
from algorithms.hrv.experiment import plant_ectopics
from algorithms.hrv.indices import time_domain
from algorithms.hrv.series import NNSeries, clean
from algorithms.matching import SAME_BEAT_S, match_beats
from reviewer.formats.readers.registry import read_beats, read_recording
from training.data import DATA

SEEDS = range(20)


def cleaned(name: str, beats: Beats, excluded=None, age_years=None) -> Repaired:
    excluded = np.zeros(len(beats), bool) if excluded is None else excluded
    return clean(METHODS[name], beats, excluded, Context(age_years=age_years))


def errors(found: Beats, true: Beats, tolerance_s: float = SAME_BEAT_S) -> int:
    """Count the spurious and missed beats together."""
    found_s, true_s = found.positions / found.rate_hz, true.positions / true.rate_hz
    return len(found) + len(true) - 2 * len(match_beats(found_s, true_s, tolerance_s)[0])


def with_spurious(beats: Beats, share: float, seed: int) -> Beats:
    """Add a `share` of spurious beats, each at a random point of a random interval."""
    random, positions = np.random.default_rng(seed), beats.positions
    cut = random.integers(0, len(beats) - 1, round(share * len(beats)))
    planted = random.integers(positions[cut] + 1, positions[cut + 1])
    return Beats.from_samples(np.union1d(positions, planted), beats.rate_hz)


def least_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def speed(true: Beats) -> bool:
    """Print each interval method's time on 100,000 beats; return whether all are under 1 s."""
    beats = with_spurious(true, 0.0109, 0)[:100_000]
    print("Seconds on 100,000 beats (target: under 1), and ms for the run that follows an edit")
    print(f"{'method':<18}{'flag':>8}{'propose':>9}{'clean':>8}{'edit, ms':>10}")
    slowest = 0.0
    for name, method in METHODS.items():
        if method.reads_ecg:
            continue
        settings, context = method.settings_with({}), method.calibrated(beats, Context())
        near = slice(50_000, 50_001 + 4 * method.reach_beats)
        # Each run gets a fresh slice, which holds none of the last one's cached intervals.
        flag = least_seconds(lambda m=method: m.run(beats[:]))
        whole = least_seconds(lambda n=name: cleaned(n, beats[:]))
        edit = least_seconds(
            lambda m=method, c=context, s=settings, n=near: m.flag(beats[n], c, **s), 20
        )
        propose = method.propose and least_seconds(
            partial(method.propose, beats, context, **settings)
        )
        shown = f"{propose:.3f}" if propose else ""
        print(f"{name:<18}{flag:>8.3f}{shown:>9}{whole:>8.3f}{edit * 1000:>10.2f}")
        slowest = max(slowest, flag, whole, propose or 0)
    peer_speed(beats)
    return slowest < 1


def peer_speed(beats: Beats) -> None:
    try:
        import neurokit2
    except ImportError:
        print("NeuroKit2 is not installed, so lipponen is not compared with it")
        return
    fix = partial(neurokit2.signal_fixpeaks, beats.positions, beats.rate_hz, iterative=False)
    with warnings.catch_warnings(action="ignore"):
        theirs = least_seconds(partial(fix, method="Kubios"), 1)
    ours = least_seconds(lambda: cleaned("lipponen", beats[:]))
    print(f"lipponen takes {ours / theirs:.2f} of the time of NeuroKit2's ({theirs:.2f} s)")


def planted_ectopics(true: Beats, excluded: np.ndarray) -> bool:
    """Print how planted ectopic beats change RMSSD after `karlsson`; return whether within 5%."""

    def rmssd(repaired: Repaired) -> float:
        return time_domain(NNSeries.of(repaired))["rmssd_ms"]

    without = rmssd(cleaned("karlsson", true, excluded, 64))
    noisy = [plant_ectopics(true, excluded, seed=seed) for seed in SEEDS]
    before = [rmssd(Repaired.untouched(beats).without(excluded)) for beats in noisy]
    changes = [rmssd(cleaned("karlsson", beats, excluded, 64)) / without - 1 for beats in noisy]
    print(f"\nnsr001 with 1% ectopics, {len(SEEDS)} seeds: RMSSD {np.mean(before):.1f} ms")
    print(
        f"after karlsson {min(changes):+.1%} to {max(changes):+.1%} (target: within 5%) "
        f"from the {without:.2f} ms of the filtered series without them"
    )
    return max(map(abs, changes)) <= 0.05


def planted_peaks(true: Beats) -> bool:
    """Print the error rates after repairing planted peaks; return whether the target is met."""
    print(f"\nnsr001 with 1.09% spurious peaks, {len(SEEDS)} seeds: error rate (target: 0.0624%)")
    worst = {}
    for name in ("widjaja", "lipponen"):
        mended = [cleaned(name, with_spurious(true, 0.0109, seed)).beats for seed in SEEDS]
        for tolerance_s in (SAME_BEAT_S, 0.0):
            rates = [errors(beats, true, tolerance_s) / len(true) for beats in mended]
            worst[name, tolerance_s] = max(rates)
            print(
                f"{name:<9} within {tolerance_s * 1000:3.0f} ms: mean {np.mean(rates):.4%}, "
                f"{min(rates):.4%} to {max(rates):.4%}"
            )
        print(f"{name:<9} with none planted: {errors(cleaned(name, true).beats, true)} errors")
    return worst["widjaja", SAME_BEAT_S] <= 0.000624


def real_errors() -> None:
    """Print the errors of `pan_tompkins` on MIT-BIH, before and after repair."""
    print("\nmitdb, first lead, whole records: errors of pan_tompkins, and after repair")
    print(f"{'record':<22}{'beats':>7}{'before':>8}{'widjaja':>9}{'lipponen':>10}")
    rows, regular = [], []
    for header in sorted((DATA / "mitdb").glob("*.hea")):
        lead = read_recording(header).channels[0]
        peaks = DETECTORS["pan_tompkins"].detect(lead.signal[:], lead.rate_hz)
        found = Beats.from_samples(peaks, lead.rate_hz)
        marks = read_beats(header.with_suffix(".atr"), rate_hz=lead.rate_hz)
        true = Beats.from_samples(marks.ticks, marks.rate_hz)
        series = (found, cleaned("widjaja", found).beats, cleaned("lipponen", found).beats)
        rows.append([len(true), *(errors(beats, true) for beats in series)])
        regular.append(np.mean(np.isin(marks.symbols, list("NLR/f"))) > 0.99)
        print("{:<22}{:>7}{:>8}{:>9}{:>10}".format(header.stem, *rows[-1]))
    groups = {"all": rows, f"{sum(regular)} under 1% ectopic": np.array(rows)[regular]}
    for title, group in groups.items():
        beats, *wrong = np.sum(group, axis=0)
        print("{:<22}{:>7}{:>8.2%}{:>9.2%}{:>10.2%}".format(title, beats, *np.divide(wrong, beats)))


def main() -> None:
    marks = read_beats(DATA / "holter-rr" / "nsr001.ecg")
    true = Beats.from_samples(marks.ticks, marks.rate_hz)
    ectopic = np.array(marks.symbols) != "N"
    met = [speed(true), planted_ectopics(true, ectopic | np.roll(ectopic, 1)), planted_peaks(true)]
    real_errors()
    raise SystemExit(0 if all(met) else "A target is missed.")


if __name__ == "__main__":
    main()
