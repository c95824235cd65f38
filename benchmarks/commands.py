"""The wall time of `analyze` and `holter`, as ratios to edfio and sleepecg detecting alone.

python -m benchmarks.commands --days 1 7 10
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.holter import write_holter
from benchmarks.memory import peak_mb_until_exit

SLEEPECG = (
    "import sys, edfio, sleepecg;"
    "lead = edfio.read_edf(sys.argv[1]).signals[0];"
    "sleepecg.detect_heartbeats(lead.data, lead.sampling_frequency)"
)


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def cost_of(arguments: list[str], folder: Path) -> Cost:
    """Run Python as an installed program runs: with compiled modules, and no earlier results."""
    with tempfile.TemporaryDirectory(dir=folder) as home:
        environment = os.environ | {
            "ECG_REVIEWER_HOME": home,
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(folder / "compiled"),
        }
        began = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, *arguments], env=environment, stderr=subprocess.PIPE
        ) as process:
            with_helpers_mb = peak_mb_until_exit(process.pid)
            complaints = process.stderr.read() if process.stderr else b""
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(complaints.decode())
        return Cost(
            time.perf_counter() - began,
            usage.ru_utime + usage.ru_stime,
            max(usage.ru_maxrss * 1024 / 1e6, with_helpers_mb),
        )


def measure(folder: Path, days: float, repeats: int) -> dict[str, Cost]:
    """Return each command's median cost. They take turns; the very first turn is not counted."""
    path = folder / "holter.edf"
    # In a process of its own: a child's peak memory starts from its parent's.
    subprocess.run(
        [sys.executable, "-m", __spec__.name, "--write", path, "--days", str(days)], check=True
    )
    commands = {
        name: ["-m", "reviewer", name, str(path), "--out", str(folder / "out")]
        for name in ("analyze", "holter")
    }
    if days <= 1:  # the peer loads the whole signal
        commands["sleepecg"] = ["-c", SLEEPECG, str(path)]
    first = not (folder / "compiled").exists()
    rounds = [[cost_of(c, folder) for c in commands.values()] for _ in range(first + repeats)]
    return {
        name: Cost(*map(statistics.median, zip(*costs, strict=True)))
        for name, *costs in zip(commands, *rounds[first:], strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, nargs="+", default=[1])
    parser.add_argument("--repeats", type=int, default=5, help="for up to a day; longer runs once")
    parser.add_argument("--write", type=Path, help="only write the recording, to this file")
    arguments = parser.parse_args()
    if arguments.write:
        write_holter(arguments.write, arguments.days[0])
        return
    print(f"{'days':>5}  {'command':<9}{'wall s':>8}{'CPU s':>8}{'peak MB':>9}{'wall / peer':>13}")
    with tempfile.TemporaryDirectory() as folder:
        for days in arguments.days:
            costs = measure(Path(folder), days, arguments.repeats if days <= 1 else 1)
            for name, (wall_s, cpu_s, peak_mb) in costs.items():
                ratio = f"{wall_s / peer.wall_s:>13.2f}" if (peer := costs.get("sleepecg")) else ""
                print(
                    f"{days:>5g}  {name:<9}{wall_s:>8.2f}{cpu_s:>8.2f}{peak_mb:>9.0f}{ratio}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
