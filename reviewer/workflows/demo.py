"""The synthetic demo, as a WFDB record with its known beats."""

import tempfile
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.storage.folders import data_folder

SYNTHETIC_COMMENT = "Synthetic ECG made by ECG Reviewer"
_NAME = "synthetic-demo"


def demo_path(folder: Path | None = None) -> Path:
    """Return the path of the demo's WFDB header, writing the record on first use."""
    folder = folder or data_folder() / "demo"
    header = folder / f"{_NAME}.hea"
    if not all(header.with_suffix(suffix).exists() for suffix in (".hea", ".dat", ".atr")):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
                _write(scratch)
                for suffix in (".dat", ".atr", ".hea"):
                    Path(scratch, _NAME + suffix).replace(header.with_suffix(suffix))
        except OSError as error:
            raise ReviewerError(folder, f"cannot hold the demo: {error.strerror}") from error
    return header


def _write(folder: str) -> None:
    import wfdb

    from algorithms.synthetic import demo_ecg

    demo = demo_ecg()
    count = len(demo.leads)
    wfdb.wrsamp(
        _NAME,
        demo.rate_hz,
        ["mV"] * count,
        list(demo.leads),
        p_signal=np.column_stack(list(demo.leads.values())).astype(float),
        fmt=["16"] * count,
        adc_gain=[1000.0] * count,
        baseline=[0] * count,
        comments=[f"{SYNTHETIC_COMMENT}; no patient's data"],
        write_dir=folder,
    )
    wfdb.wrann(_NAME, "atr", demo.beats, list(demo.symbols), fs=demo.rate_hz, write_dir=folder)
