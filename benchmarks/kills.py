"""Kill a process that opens, merges, labels and exports at random moments, and count the losses."""

import argparse
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.truth.file import read_truth
from reviewer.model.edits import LabelPeaks, SetNote
from reviewer.model.labels import PeakLabel
from reviewer.review.review import Review
from reviewer.storage.file.database import SUFFIX
from reviewer.workflows.exporting import write_ground_truth
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording

_RATER = "killed"
_KILLS_A_REVIEW = 5


@dataclass(frozen=True)
class Outcome:
    """The result of one kill: how many edits had been shown, and how many of those were lost."""

    shown: int
    lost: int
    broken_export: bool
    left_locked: bool
    during: str


def kill_once(path: Path, random: np.random.Generator, start: str = "spawn") -> Outcome:
    """Start a labelling process, kill it at a random moment, and check the files that it left."""
    context = multiprocessing.get_context(start)
    ours, theirs = context.Pipe(duplex=False)
    home = os.environ["ECG_REVIEWER_HOME"]
    victim = context.Process(target=_work_until_killed, args=(path, home, theirs), daemon=True)
    victim.start()
    theirs.close()
    said = [ours.recv() for _ in range(random.integers(1, 16))]
    time.sleep(random.uniform(0, 0.01))
    victim.kill()
    victim.join()
    with ours, suppress(EOFError, OSError):
        while True:
            said.append(ours.recv())
    shown = {word for word in said if word.isdecimal()}
    # As another computer sees it, so that no backup can hide a loss.
    os.environ["ECG_REVIEWER_HOME"] = str(Path(home, "elsewhere"))
    try:
        with open_review(open_recording(path), _RATER, write=False) as review:
            stored = {entry.edit.title for entry in review.history.entries if entry.edit}
    finally:
        os.environ["ECG_REVIEWER_HOME"] = home
    with open_review(open_recording(path), _RATER) as review:
        locked = bool(review.read_only)
    during = next(word for word in reversed(said) if not word.isdecimal())
    return Outcome(len(shown), len(shown - stored), _is_broken(path), locked, during)


def _is_broken(path: Path) -> bool:
    try:
        if (export := path.with_name("truth.h5")).exists():
            read_truth(export)
    except ReviewerError:
        return True
    return False


def _export(review: Review) -> None:
    truth = review.snapshot().truth(["adarri"])
    write_ground_truth(review.recording.path.with_name("truth.h5"), [truth])


def _work_until_killed(path: Path, home: str, say: Connection) -> None:
    """An edit counts as shown once `apply` has returned."""
    os.environ["ECG_REVIEWER_HOME"] = home
    recording, random = open_recording(path), np.random.default_rng()
    while True:
        say.send("opening")
        with open_review(recording, _RATER) as review:
            earlier = review.store.path.read_bytes()
            say.send("labelling")
            for _ in range(8):
                title = str(len(review.history.entries))
                peak = random.choice(review.detections.positions, 1)
                label = LabelPeaks(peak, PeakLabel(random.integers(1, 7)))
                review.apply(title, [label, SetNote("epoch", 0, title)])
                say.send(title)
            say.send("exporting")
            _export(review)
        # The labels go into a copy, and the next opening has to merge them back.
        say.send("opening")
        shutil.copyfile(review.store.path, path.with_name("part"))
        path.with_name("part").replace(path.with_name(f"{review.store.path.stem} (copy){SUFFIX}"))
        path.with_name("part").write_bytes(earlier)
        path.with_name("part").replace(review.store.path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    kills, random = parser.parse_args().kills, np.random.default_rng(0)
    start = "fork" if sys.platform == "linux" else "spawn"
    outcomes: list[Outcome] = []
    while len(outcomes) < kills:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["ECG_REVIEWER_HOME"] = str(Path(folder, "home"))
            (path := Path(folder, "rr.txt")).write_text("RR (ms)\n" + "800\n" * 600)
            with open_review(open_recording(path), _RATER, write=False) as review:
                _export(review)  # so that a forked victim has nothing left to import
            count = min(_KILLS_A_REVIEW, kills - len(outcomes))
            outcomes += [kill_once(path, random, start) for _ in range(count)]
    print(f"{kills} kills: {dict(Counter(outcome.during for outcome in outcomes))}")
    for name in ("shown", "lost", "broken_export", "left_locked"):
        print(f"{name}: {sum(getattr(outcome, name) for outcome in outcomes)}")


if __name__ == "__main__":
    main()
