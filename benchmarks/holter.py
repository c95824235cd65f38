"""Launch, scroll, label, reopening and memory on long recordings, beside the peers.

xvfb-run -a -s "-screen 0 1600x900x24" python -m benchmarks.holter --days 1 7 10
"""

import argparse
import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edfio
import numpy as np
import wfdb

from benchmarks.memory import peak_mb_until_exit
from training.data import DATA

RATE_HZ = 360


def write_holter(path: Path, days: float) -> Path:
    """Write a two-lead EDF file of the given length by repeating the MIT-BIH records."""
    names = sorted(str(header.with_suffix("")) for header in (DATA / "mitdb").glob("*.hea"))
    leads = np.concatenate([wfdb.rdrecord(n, sampto=1800 * RATE_HZ).p_signal for n in names])
    signals = [
        edfio.EdfSignal(
            lead, RATE_HZ, label=name, physical_dimension="mV", physical_range=(-11, 11)
        )
        for name, lead in zip(("ECG 1", "ECG 2"), leads.T, strict=True)
    ]
    edf = edfio.Edf(signals)
    once, seconds = edf.to_bytes(), round(days * 86_400)
    header, records = once[: edf.bytes_in_header_record], once[edf.bytes_in_header_record :]
    with path.open("wb") as file:
        file.write(header[:236] + f"{seconds:<8}".encode() + header[244:])
        for done in range(0, seconds, edf.num_data_records):
            file.write(records[: (seconds - done) * 2 * 2 * RATE_HZ])
    return path


def probe(viewer: str, path: Path, *options: str) -> dict[str, float]:
    """Run `benchmarks.holter_<viewer>` in a new process, and return the figures that it prints."""
    command = [sys.executable, "-m", f"benchmarks.holter_{viewer}", str(path), *options]
    environment = {**os.environ, "LAUNCHED_AT": repr(time.time())}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        with_helpers_mb = peak_mb_until_exit(process.pid)
        figures = json.loads(process.communicate()[0].splitlines()[-1])
    return figures | {"peak_mb": max(figures["peak_mb"], with_helpers_mb)}


def median_launch_s(viewer: str, path: Path, *options: str) -> float:
    return statistics.median(probe(viewer, path, *options, "launch")["launch_s"] for _ in range(5))


def measure(folder: Path, days: float) -> dict[str, float]:
    """Write a recording of the given length, and time this product and its peers on it."""
    path = write_holter(folder / f"holter-{days:g}d.edf", days)
    launch_s = median_launch_s("ours", path)
    first, again = (probe("ours", path, "open") for _ in range(2))
    figures = {**probe("ours", path), "launch_s": launch_s}
    figures |= {name: first[name] for name in ("all_flags_s", "all_findings_s")}
    figures |= {"opening_peak_mb": first["peak_mb"], "reopen_s": again["all_findings_s"]}
    figures["reopen_labelled_s"] = probe("ours", path, "open")["all_findings_s"]
    figures |= {f"bare_{name}": value for name, value in probe("peers", path, "bare").items()}
    if days <= 1:  # these peers load the whole signal
        figures |= {f"mne_{name}": value for name, value in probe("peers", path, "mne").items()}
        figures["mne_launch_s"] = median_launch_s("peers", path, "mne")
    path.unlink()
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, nargs="+", default=[1, 7, 10])
    days = parser.parse_args().days
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ECG_REVIEWER_HOME"] = folder
        for package in ("algorithms", "reviewer", "widgets"):  # as installed, and as the peers are
            compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
        columns = [measure(Path(folder), length) for length in days]
    print(f"{'days':<28}" + "".join(f"{length:>10g}" for length in days))
    for name in columns[0]:
        print(f"{name:<28}" + "".join(f"{c[name]:>10.2f}" for c in columns if name in c))
    for ours, peer in (
        ("launch_s", "mne_launch_s"),
        ("scroll_10s_ms", "bare_scroll_10s_ms"),
        ("scroll_60s_ms", "bare_scroll_60s_ms"),
        ("scroll_labelled_60s_ms", "scroll_60s_ms"),
        ("label_epoch_ms", "scroll_60s_ms"),
        ("label_true_ms", "scroll_60s_ms"),
        ("label_spurious_ms", "scroll_60s_ms"),
        ("reopen_s", "all_findings_s"),
        ("reopen_labelled_s", "all_findings_s"),
    ):
        print(f"{ours} / {peer}:", *(f"{c[ours] / c[peer]:.2f}" for c in columns if peer in c))


if __name__ == "__main__":
    main()
