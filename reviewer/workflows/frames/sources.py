"""What the functions that give DataFrames take, and how their tables are put together."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reviewer.errors import ReviewerError
from reviewer.evaluation.basis.raters import labels_by
from reviewer.formats.outside.plugins import load_plugins
from reviewer.formats.truth.file import is_truth_file, read_truth
from reviewer.model.analysis import DetectOptions
from reviewer.model.recording import Recording
from reviewer.model.truth import Truth
from reviewer.workflows.exporting import ExportOptions, truths_of
from reviewer.workflows.recordings import distinct_stems, open_recording, recordings_at

if TYPE_CHECKING:
    from pandas import DataFrame

PathLike = str | os.PathLike[str]
RecordingSource = PathLike | Recording | Iterable[PathLike | Recording]
TruthSource = PathLike | Recording | Truth | Iterable[PathLike | Recording | Truth]


def load_truth(
    source: TruthSource,
    *,
    rater: str | None = None,
    reference: str | None = None,
    options: DetectOptions | None = None,
) -> list[Truth]:
    """Gather ground truth once, for several calls of the functions that end in `_frame`.

    `source` is a ground-truth file, a recording, a folder of recordings, or a list of these. A
    recording gives its reviews, as `export` would, but no file is written. Every rater's labels are
    kept unless one `rater` is named. `reference` takes the labels from the annotation files with
    that extension instead, and `options` are for a recording that has no review yet.

    Example::

        truth = load_truth("mitdb", reference="atr")
    """
    truths, recordings = [], []
    for item in as_list(source):
        if isinstance(item, Truth):
            truths.append(item)
        elif not isinstance(item, Recording) and _holds_truth(Path(item)):
            truths += read_truth(item)
        else:
            recordings.append(item)
    everyone = rater is None and reference is None
    chosen = ExportOptions(rater, everyone, reference, False, options or DetectOptions())
    kept, notes = labels_by(rater, truths)
    if truths and not kept:
        raise ReviewerError("the ground truth", notes[0])
    for subject, recording in opened(recordings):
        found, said = truths_of(recording, subject, chosen)
        kept += found
        notes += [f"{subject}: {text}" for text in said]
    warn(notes)
    return kept


def as_list(source: Any) -> list[Any]:
    """Return a list as it is, and anything else as a list of one. Raises ValueError if empty."""
    is_one = isinstance(source, str | os.PathLike | Recording | Truth)
    if not (items := [source] if is_one else list(source)):
        raise ValueError("no recording or ground truth was given")
    return items


def opened(items: Sequence[PathLike | Recording]) -> Iterator[tuple[str, Recording]]:
    """Open each recording, and each in a folder, and yield it with its subject's name."""
    found: list[Path | Recording] = []
    for item in items:
        found += [item] if isinstance(item, Recording) else recordings_at(Path(item))
    if found:
        load_plugins()
    paths = [each.path if isinstance(each, Recording) else each for each in found]
    for subject, each in zip(distinct_stems(paths), found, strict=True):
        yield subject, each if isinstance(each, Recording) else open_recording(each)


def frame_of(parts: Iterable[Mapping[str, Any]], notes: Iterable[str] = ()) -> "DataFrame":
    """Stack tables, each given as its columns, and put `notes` in the frame's `attrs`."""
    import pandas as pd

    frames = [pd.DataFrame(part) for part in parts]
    frame = pd.concat([each for each in frames if len(each)] or frames[:1], ignore_index=True)
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame


def frame_of_rows(rows: Iterable[Mapping[str, Any]], notes: Iterable[str] = ()) -> "DataFrame":
    """As `frame_of`, from rows in which None stands for an undefined number."""
    import pandas as pd

    frame = pd.DataFrame([{k: math.nan if v is None else v for k, v in r.items()} for r in rows])
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    if value not in (known := list(choices)):
        raise ValueError(f"{name} is {value!r}, expected one of {', '.join(map(repr, known))}")


def warn(texts: Iterable[str]) -> None:
    for text in dict.fromkeys(texts):
        warnings.warn(text, stacklevel=3)


def _holds_truth(path: Path) -> bool:
    return path.is_file() and is_truth_file(path)
