"""How well `shape` finds errors in patients left out of its fit, and how fast beats cluster."""

import time
from dataclasses import replace

import numpy as np
from sklearn.metrics import roc_auc_score, roc_curve

from algorithms.beats import Beats
from algorithms.families import find_families
from algorithms.flagging.method import Context
from algorithms.flagging.registry import METHODS
from algorithms.flagging.shape.network import Network
from training.fit_shape import cache_folder, held_out_networks
from training.shape_cases import STUDY_EPOCHS, Case, annotated_cases, study_cases

SHAPE = METHODS["shape"]


def held_out_context(beats: Beats, context: Context, network: Network) -> Context:
    """Calibrate `shape` on the beats, with `network` in place of the shipped one."""
    context = SHAPE.calibrated(beats, context)
    return replace(context, calibration=replace(context.calibration, network=network))


def _flags(case: Case, networks: dict[str, Network], reads_ecg: bool):
    context = case.context if reads_ecg else Context()
    context = held_out_context(case.beats, context, networks[case.patient])
    return SHAPE.flag(case.beats, context, **SHAPE.settings_with({}))


def _epochs(cases: list[Case], networks: dict[str, Network], reads_ecg: bool) -> str:
    scores = []
    for case in cases:
        highest = np.where(np.isin(np.arange(len(case.bounds)), case.beats.segments), 0.0, 1.0)
        np.maximum.at(highest, case.beats.segments, _flags(case, networks, reads_ecg).epoch_score)
        scores.append(highest)
    scores, artifact = np.concatenate(scores), np.concatenate([c.artifact_epochs for c in cases])
    false_rates, sensitivities, _ = roc_curve(artifact, scores)
    flagged = scores > SHAPE.settings_with({})["epoch_threshold"]
    return (
        f"AUC {roc_auc_score(artifact, scores):.3f}, "
        f"SE {sensitivities[false_rates <= 0.12][-1]:.1%} at SP 88%; by default "
        f"SE {flagged[artifact].mean():.1%}, SP {1 - flagged[~artifact].mean():.1%}"
    )


def _peaks(cases: list[Case], networks: dict[str, Network], reads_ecg: bool) -> str:
    scores = np.concatenate([_flags(case, networks, reads_ecg).score for case in cases])
    wrong = np.concatenate([case.artifact for case in cases])
    found = wrong[np.argsort(-scores)[: len(scores) // 10]].sum()
    return f"the most suspect 10% hold {found / wrong.sum():.1%} of {wrong.sum()} errors"


def _cluster_a_day(cases: list[Case]) -> str:
    ecg = np.concatenate([case.ecg for case in cases] * 2)[: 86_400 * 360]
    beats = Case("day", "", ecg, 360.0, np.array([[0, len(ecg)]])).detected_by("robust").beats
    began = time.perf_counter()
    families = find_families(ecg, None, beats)
    return (
        f"{len(beats):,} beats into {len(families)} families in {time.perf_counter() - began:.1f} s"
    )


def main() -> None:
    cache = cache_folder(__doc__)
    study = [case.detected_by("pan_tompkins") for case in study_cases(STUDY_EPOCHS)]
    mitdb = list(annotated_cases("mitdb"))
    for reads_ecg in (True, False):
        networks = held_out_networks(cache, reads_ecg)
        print("with the ECG" if reads_ecg else "on rhythm alone")
        print("  icu-study epochs:", _epochs(study, networks, reads_ecg))
        for detector in ("pan_tompkins", "robust"):
            cases = [case.detected_by(detector) for case in mitdb]
            print(f"  mitdb, {detector}:", _peaks(cases, networks, reads_ecg))
    print("24 h:", _cluster_a_day(mitdb))


if __name__ == "__main__":
    main()
