"""Backups of reviews in the data folder, which also remember where each review was.

They are ordinary review files, in a folder for each signal. The *live* backup follows every edit.
A dated one is taken from it when the review is opened.
"""

import hashlib
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from time import time_ns

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import replacing
from reviewer.model.recording import BeatList, Channel, Recording
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.database import SUFFIX
from reviewer.storage.file.salvage import read_or_salvage
from reviewer.storage.folders import data_folder

DATED_BACKUPS = 3
_SAMPLES_LOOKED_AT = 1024


def folder_for(source: Channel | BeatList) -> Path:
    """The folder is named after a few samples, so it is found quickly and at any sampling rate."""
    samples = source.ticks if isinstance(source, BeatList) else source.signal
    middle = len(samples) // 2
    some = np.nan_to_num(samples[middle : min(middle + _SAMPLES_LOOKED_AT, len(samples))])
    digest = hashlib.sha256(np.asarray(some, "<f8").tobytes()).hexdigest()[:12]
    return data_folder() / "backups" / f"{len(samples)}-{digest}"


def live_path(folder: Path, recording: Recording, contents: Contents) -> Path:
    return folder / f"{_place(recording, contents.header.rater)}-{contents.lineage}{SUFFIX}"


def live_paths(folders: Iterable[Path], recording: Recording, rater: str) -> list[Path]:
    """The live backups of the rater's reviews in the recording's folder."""
    pattern = f"{_place(recording, rater)}-{'?' * 16}{SUFFIX}"
    return [path for folder in folders for path in sorted(folder.glob(pattern))]


def live_paths_elsewhere(folders: Iterable[Path], recording: Recording, rater: str) -> list[Path]:
    """The live backups of the signal's reviews in other folders, or by other raters."""
    pattern, here = f"{'?' * 12}-{'?' * 16}{SUFFIX}", _place(recording, rater)
    found = (path for folder in folders for path in sorted(folder.glob(pattern)))
    return [path for path in found if not path.name.startswith(here)]


def every_path(folders: Iterable[Path]) -> list[Path]:
    return [path for folder in folders for path in sorted(folder.glob(f"*{SUFFIX}"))]


def take_dated(live: Path, rows: int) -> None:
    """Copy a live backup of so many rows unless the latest copy has them, and drop the oldest."""
    dated = sorted(live.parent.glob(f"{live.stem}.*{SUFFIX}"))
    if dated and dated[-1].stem.endswith(f".{rows}"):
        return
    with suppress(OSError, ReviewerError):  # the review itself is stored
        with replacing(live.with_name(f"{live.stem}.{time_ns()}.{rows}{SUFFIX}")) as temporary:
            shutil.copyfile(live, temporary)
        for old in dated[: 1 - DATED_BACKUPS]:
            old.unlink()


def review_of(backup: Contents) -> Path | None:
    """The review file that a backup followed."""
    path = backup.state.local.get("review")
    return Path(path) if isinstance(path, str) else None


def retire_replaced(live: Path, review: Path) -> None:
    """Keep for good, but no longer live, the backups of a review that a new one takes the place of.

    `live` and `review` are the new one's paths.
    """
    place = live.stem.partition("-")[0]
    for path in list(live.parent.glob(f"{place}-{'?' * 16}{SUFFIX}")):
        with suppress(OSError, ReviewerError):
            if path == live or review_of(read_or_salvage(path)) == review.absolute():
                path.rename(path.with_name(f"{path.stem}-retired-{time_ns()}{SUFFIX}"))


def _place(recording: Recording, rater: str) -> str:
    folder = os.path.normcase(recording.path.absolute().parent.resolve())
    return hashlib.sha256(ascii((folder, rater)).encode()).hexdigest()[:12]
