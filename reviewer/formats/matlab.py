from pathlib import Path

from reviewer.formats.study import CELL_ARRAYS, study_recording
from reviewer.model.recording import ReadOptions, Recording


def is_matlab(path: Path, head: bytes) -> bool:
    return head.startswith(b"MATLAB")


def read_matlab(path: Path, options: ReadOptions) -> Recording:
    from scipy.io import loadmat

    variables = loadmat(path)
    cells = {name: list(variables[name].ravel("F")) for name in CELL_ARRAYS if name in variables}
    return study_recording(path, cells, options)
