"""List the signals that `shape` and `robust` were fitted on: `python -m training.list_fitted`.

Run it after fitting either. The evaluation warns when it meets one of these signals.
"""

import json
from pathlib import Path

from algorithms.detection.network import WEIGHTS_FILE
from reviewer.evaluation.basis.recordings import FITTED_ON_FILE
from reviewer.model.signal_scan import signal_hash
from reviewer.workflows.recordings import open_recording
from training.data import DATA

# The noise stress record is MIT-BIH's 118 with the recorded noise that the fit also adds.
_SHAPE_RECORDS = ("mitdb/*.hea", "cpsc2021/*.hea", "icu-study/*.mat", "nstdb/118e*.hea")


def fitted_paths() -> dict[str, list[Path]]:
    names = json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))["fitted_on"]
    headers = {path.stem: path for path in DATA.glob("*/*.hea")}
    return {
        "shape": [path for pattern in _SHAPE_RECORDS for path in sorted(DATA.glob(pattern))],
        "robust": [headers[name] for name in names],
    }


def main() -> None:
    fitted_on = {
        name: {
            f"{path.parent.name}/{path.stem}": list(map(signal_hash, open_recording(path).channels))
            for path in paths
        }
        for name, paths in fitted_paths().items()
    }
    FITTED_ON_FILE.write_text(json.dumps(fitted_on, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
