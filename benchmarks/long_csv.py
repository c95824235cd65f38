"""Time and memory to read a long CSV ECG, against `pandas.read_csv`.

    python -m benchmarks.long_csv FOLDER

Each reader runs in a process of its own. It first reads a short file, so that its imports are done
before the clock starts.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from algorithms.synthetic import demo_ecg

RATE_HZ = 360
_READERS = {
    "ours": "import pandas, reviewer.formats.readers.registry as r; read = r.read_recording",
    "pandas": "import pandas; read = pandas.read_csv",
}
_MEASURE = """
import json, resource, sys, time
{setup}
read(sys.argv[2])
start = time.perf_counter()
read(sys.argv[1])
seconds = time.perf_counter() - start
print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))
"""


def table(folder: Path, hours: float, *, dated: bool = False) -> Path:
    """Write times and an ECG at 360 Hz, unless the file is there.

    The times are seconds with four decimals or, if `dated`, ISO dates and times in microseconds.
    """
    path, count = folder / f"ecg-{hours}h{'-dated' * dated}.csv", round(hours * 3600 * RATE_HZ)
    if not path.exists():
        cells = [f",{value:.3f}\n" for value in next(iter(demo_ecg().leads.values()))]
        with path.open("w") as file:
            file.write("time,ECG\n" if dated else "time_s,ECG\n")
            for first in range(0, count, len(cells)):
                times_s = np.arange(first, min(first + len(cells), count)) / RATE_HZ
                moments = np.datetime64("2024-03-01T09:00") + (1e6 * times_s).astype("m8[us]")
                times = moments.astype(str) if dated else map("{:.4f}".format, times_s)
                file.write("".join(map(str.__add__, times, cells)))
    return path


def measure(reader: str, path: Path) -> tuple[float, float]:
    """Return seconds and peak MB."""
    script = _MEASURE.format(setup=_READERS[reader])
    command = [sys.executable, "-c", script, path, table(path.parent, 0.01)]
    seconds, megabytes = json.loads(subprocess.check_output(command))
    return seconds, megabytes


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for dated, kind in ((False, "seconds"), (True, "dates")):
        six = table(folder, 6, dated=dated)
        runs = [[measure(name, six)[0] for name in _READERS] for _ in range(3 if dated else 9)]
        ours, peer = np.median(runs, axis=0)
        print(f"6 h with {kind}: {ours:.2f} s, pandas {peer:.2f} s, ratio {ours / peer:.2f}")
        seconds, megabytes = measure("ours", table(folder, 24, dated=dated))
        print(f"24 h with {kind}: {seconds:.1f} s, peak {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
