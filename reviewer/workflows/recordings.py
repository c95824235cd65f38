"""Listing and opening recordings. It imports nothing of reviews, to start quickly."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import is_pseudonym_key
from reviewer.formats.choice import NeedsChoice
from reviewer.formats.inputs import protect
from reviewer.formats.protocol.file import is_protocol_file
from reviewer.formats.readers.registry import is_zip_of_recordings, read_recording, recordings_in
from reviewer.model.recording import ReadOptions, Recording
from reviewer.raters.study.sample_file import SAMPLE_FILE
from reviewer.workflows.demo import SYNTHETIC_COMMENT


def open_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """Open a recording in any supported format.

    `options` supplies what the file does not state, such as its sampling rate. If that is not
    enough, the options saved in a review beside the file are used. Raises ReviewerError if the file
    cannot be read.

    Example::

        recording = open_recording("ecg.csv", ReadOptions(rate_hz=250))
        lead = recording.leads[0]
        first_second = lead.signal[:250]
    """
    path, options = Path(path), options or ReadOptions()
    try:
        recording = read_recording(path, options)
    except NeedsChoice:
        from reviewer.storage import review_lookup

        # Only a review beside the file: one elsewhere may be of another file of the same name.
        beside = (e for e in review_lookup.listings(path.parent) if e.path.parent == path.parent)
        own = (e for e in beside if e.header.file_name == path.name)
        earlier = max(own, key=lambda entry: entry.used_ns, default=None)
        if earlier is None:
            raise
        given = {name: value for name, value in asdict(options).items() if value is not None}
        recording = read_recording(path, replace(earlier.header.read_options, **given))
    protect(path, recording.path)
    synthetic = any(SYNTHETIC_COMMENT in comment for comment in recording.comments)
    return replace(recording, synthetic=True) if synthetic else recording


def describes_study(path: Path) -> bool:
    """Whether a file is named as a study's protocol or sample, which are no recordings."""
    return is_protocol_file(path) or path.match(SAMPLE_FILE.replace(".", "*."))


def recordings_at(path: Path, options: ReadOptions | None = None) -> list[Path]:
    """List a folder's or zip file's recordings, else `[path]`. Raises ReviewerError if none."""
    is_one_member = options and options.member
    if not (path.is_dir() or (not is_one_member and is_zip_of_recordings(path))):
        return [path]
    listed = (each for each in recordings_in(path) if not describes_study(each))
    if found := [each for each in listed if not is_pseudonym_key(each)]:
        return found
    raise ReviewerError(path, "holds no recording")


def distinct_stems(paths: Sequence[Path]) -> list[str]:
    """Return a unique output name per path: its stem, extended only where two would collide."""
    stems = [path.stem.casefold() for path in paths]
    taken = {stem for stem in stems if stems.count(stem) == 1}
    names = []
    for path, stem in zip(paths, stems, strict=True):
        name = path.stem
        if stems.count(stem) > 1:
            beside = [p for p in paths if p.name.casefold() == path.name.casefold()]
            base = f"{path.absolute().parent.name}_{path.stem}" if len(beside) > 1 else path.name
            name, number = base, 1
            while name.casefold() in taken:
                number += 1
                name = f"{base}_{number}"
            taken.add(name.casefold())
        names.append(name)
    return names
