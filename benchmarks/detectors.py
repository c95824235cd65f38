"""Accuracy and speed of our detectors and their peers: `python -m benchmarks.detectors`."""

import time

import numpy as np

from algorithms.detection.lead_choice import best_lead
from algorithms.detection.registry import DETECTORS
from training.annotated import annotated, challenge_score, challenge_strips, f1_percent
from training.fit_robust import HELD_OUT


def _sleepecg(ecg, rate_hz):
    import sleepecg

    return sleepecg.detect_heartbeats(ecg.astype(float), rate_hz)


def _neurokit(ecg, rate_hz):
    import neurokit2

    clean = neurokit2.ecg_clean(ecg.astype(float), sampling_rate=rate_hz)
    return neurokit2.ecg_findpeaks(clean, sampling_rate=rate_hz)["ECG_R_Peaks"]


def _measure(detect, choose_lead):
    """The score for each column, and the CPU time of detection."""
    mitdb, svdb, cpsc, stress = map(annotated, ("mitdb", "svdb", "cpsc2021", "nstdb"))
    records = mitdb + svdb + cpsc + stress
    leads = {r: best_lead(r.leads, [r.rate_hz] * 2) if choose_lead else 0 for r in records}
    detect(cpsc[0].leads[0], cpsc[0].rate_hz)  # imports are not timed
    started = time.process_time()
    found = {r: detect(r.leads[leads[r]], r.rate_hz) for r in records}
    cpu_s = time.process_time() - started

    def score(group, ec57=False):
        return f1_percent(sum(r.errors(found[r], ec57=ec57) for r in group))

    def held_out(group):
        return [record for record in group if record.name in HELD_OUT]

    scores = [score(mitdb), score(mitdb, True), score(held_out(mitdb), True)]
    scores += map(score, (svdb, held_out(svdb), cpsc, held_out(cpsc), stress))
    strips = [challenge_score(r, detect(r.leads[0], r.rate_hz)) for r in challenge_strips()]
    return [*scores, np.mean(strips)], cpu_s


def main():
    rows = {"sleepecg": (_sleepecg, False), "NeuroKit2": (_neurokit, False)}
    rows |= {f"`{name}`": (detector.detect, False) for name, detector in DETECTORS.items()}
    rows["`robust`, its own choice of lead"] = (DETECTORS["robust"].detect, True)
    print(
        "| F1, % | MIT-BIH | MIT-BIH, EC57 | MIT-BIH held out, EC57 | SVDB | SVDB held out "
        "| CPSC 2021 | CPSC 2021 held out | 118e_6 | CPSC 2019 score | CPU time / sleepecg's |\n"
        + "|---" * 11
        + "|"
    )
    peer_s = None
    for name, row in rows.items():
        scores, cpu_s = _measure(*row)
        peer_s = peer_s or cpu_s
        cells = " | ".join(f"{value:.2f}" for value in (*scores, cpu_s / peer_s))
        print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
