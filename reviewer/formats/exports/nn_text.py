"""NN intervals as Kubios reads them: one a line, in milliseconds, with no header."""

from pathlib import Path

from algorithms.arrays import Floats
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import replacing


def write_nn_text(path: Path, nn_ms: Floats) -> None:
    if not len(nn_ms):
        raise ReviewerError(path, "is not written: there is no NN interval")
    with replacing(path) as temporary:
        temporary.write_text("".join(f"{value:.3f}\n" for value in nn_ms.tolist()), "ascii")
