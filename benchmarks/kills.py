"""Kill a labelling, exporting process at random moments, and count what is lost."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.truth.file import read_truth
from reviewer.model.edits import LabelPeaks, SetNote
from reviewer.model.labels import PeakLabel
from reviewer.workflows.demo import demo_path
from reviewer.workflows.exporting import write_ground_truth
from reviewer.workflows.opening import open_recording, open_review

_RATER = "killed"


@dataclass(frozen=True)
class Outcome:
    """The result of one kill: how many edits had been shown, and how many of those were lost."""

    shown: int
    lost: int
    broken_export: bool
    left_locked: bool
    during: str


def kill_once(path: Path, random: np.random.Generator) -> Outcome:
    """Start a labelling process, kill it at a random moment, and check the files that it left."""
    command = [sys.executable, "-m", "benchmarks.kills", "--victim", str(path)]
    root = Path(__file__).resolve().parents[1]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=root) as victim:
        lines = [victim.stdout.readline() for _ in range(2)]
        time.sleep(random.uniform(0, 0.3))
        victim.kill()
        lines += [line for line in victim.stdout if line.endswith("\n")]
    shown = [line.split()[1] for line in lines if line.startswith("shown")]
    with open_review(open_recording(path), _RATER) as review:
        stored = {entry.edit.title for entry in review.history.entries if entry.edit}
        locked = bool(review.read_only)
    try:
        read_truth(path.with_name("truth.h5"))
        broken = False
    except ReviewerError:
        broken = True
    during = "export" if lines[-1].startswith("exporting") else "labelling"
    return Outcome(len(shown), len(set(shown) - stored), broken, locked, during)


def _label_and_export(path: Path) -> None:
    """Label and export until killed. An edit counts as shown once `apply` has returned."""
    review = open_review(open_recording(path), _RATER)
    random, positions = np.random.default_rng(), review.detections.positions
    write_ground_truth(path.with_name("truth.h5"), [review.snapshot().truth(["adarri"])])
    while True:
        print("labelling", flush=True)
        for _ in range(8):
            title = str(len(review.history.entries))
            peaks = LabelPeaks(random.choice(positions, 1), PeakLabel(random.integers(1, 7)))
            review.apply(title, [peaks, SetNote("epoch", 0, title)])
            print("shown", title, flush=True)
        print("exporting", flush=True)
        write_ground_truth(path.with_name("truth.h5"), [review.snapshot().truth(["adarri"])])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--victim", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.victim:
        _label_and_export(arguments.victim)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ECG_REVIEWER_HOME"] = folder
        path, random = demo_path(), np.random.default_rng(0)
        outcomes = [kill_once(path, random) for _ in range(arguments.kills)]
    in_export = sum(outcome.during == "export" for outcome in outcomes)
    print(f"{len(outcomes)} kills, {in_export} of them during an export")
    for name in ("shown", "lost", "broken_export", "left_locked"):
        print(f"{name}: {sum(getattr(outcome, name) for outcome in outcomes)}")


if __name__ == "__main__":
    main()
