"""Run the main commands and the window as a user would, each in a process of its own.

python .ci/commands.py            this checkout
python .ci/commands.py PROGRAM    a standalone build

They work in a folder, and under a rater's name, that Windows' Western code page cannot spell.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RATER = "Zoë Жук"
DEMO = "demo/synthetic-demo.hea"
COMMANDS = (  # each with a file that it must write
    ("demo --out demo", DEMO),
    (f"info {DEMO} --json", ""),
    ("demo --out other", "other/synthetic-demo.hea"),
    ("analyze demo/*.hea other --jobs 2 --out flags", "flags/*.peaks.csv"),
    ("export demo --reference atr --out truth.h5 --tables tables", "tables/*.rev"),
    ("evaluate truth.h5 --report evaluation.pdf", "evaluation.pdf"),
    ("holter demo --out holter --report", "holter/*.report.pdf"),
    (f"hrv {DEMO} --clean auto --summary hrv.csv", "hrv.csv"),
    (f"repair {DEMO} --method lipponen --out repaired.csv", "repaired.csv"),
    ("study sample other --epochs 4 --raters ann,bob", ""),
    ("study package other --rater ann --out package.zip", "package.zip"),
    ("study unpack package.zip --out site", "site/*.ecgreview"),
    ("study status site --json", ""),
)
_WAIT_S = 600


def run(program: list[str], folder: Path, words: list[str], writes: str) -> None:
    print("ecg-reviewer", ascii(" ".join(words))[1:-1], flush=True)
    done = subprocess.run([*program, *words], cwd=folder, capture_output=True, timeout=_WAIT_S)
    if done.returncode:
        sys.exit(f"exit status {done.returncode}:\n{done.stderr.decode('ascii', 'replace')}")
    if "--json" in words:
        json.loads(done.stdout)
    if writes and not any(path.stat().st_size for path in folder.glob(writes)):
        sys.exit(f"{writes} was not written")


def open_and_kill_window(program: list[str], folder: Path) -> None:
    """The window has opened the recording once the review has a backup."""
    print("the window", flush=True)
    home = folder / "window"
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "ECG_REVIEWER_HOME": str(home)}
    words = [DEMO, "--rater", RATER]
    with subprocess.Popen([*program, *words], cwd=folder, env=environment) as window:
        deadline = time.monotonic() + _WAIT_S
        try:
            while not any(home.glob("backups/*/*.ecgreview")):
                if window.poll() is not None or time.monotonic() > deadline:
                    sys.exit("the window did not open the recording")
                time.sleep(0.2)
        finally:
            window.kill()


def ask_helper(program: list[str]) -> None:
    """A helper that cannot start costs only time, so no command would show it."""
    print("a helper process", flush=True)
    question = pickle.dumps((pickle.dumps(abs), pickle.dumps(-7)))
    command = [*program, "--helper-process"]
    answer = subprocess.run(command, input=question, capture_output=True, timeout=_WAIT_S).stdout
    if answer != b"\0" + pickle.dumps([7]):
        sys.exit(f"the helper process answered {answer!r}")


def main() -> None:
    if sys.argv[1:]:
        program = [str(Path(sys.argv[1]).resolve())]
    else:
        program = [sys.executable, "-m", "reviewer"]
        os.environ["PYTHONPATH"] = str(Path(__file__).resolve().parents[1])
    with tempfile.TemporaryDirectory(prefix="ЭКГ 心電図 ", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        os.environ["ECG_REVIEWER_HOME"] = str(folder / "home")
        for line, writes in COMMANDS:
            run(program, folder, line.split(), writes)
        ask_helper(program)
        open_and_kill_window(program, folder)
        run(program, folder, ["export", DEMO, "--rater", RATER, "--out", "Жук.h5"], "Жук.h5")
    print("Every command ran, and the window opened a recording.")


if __name__ == "__main__":
    main()
