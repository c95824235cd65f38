"""A package for a rater at another site: making it, and unpacking it there.

It is a plain zip file of a small study folder, so any tool can unpack it.
"""

import filecmp
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from algorithms.arrays import Progress, no_progress
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import free_path, make_folder, rename_over, replacing
from reviewer.formats.protocol.file import find_protocol
from reviewer.formats.readers.archive import split_member
from reviewer.formats.wfdb.record import parts_of
from reviewer.model.recording import ReadOptions
from reviewer.model.truth import CONSENSUS
from reviewer.model.wording import counted, some_of
from reviewer.raters.study.sample_file import SAMPLE_FILE, read_sample, write_sample
from reviewer.storage.file.database import SUFFIX
from reviewer.storage.review_lookup import SignalMatcher
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.study.returns import check_zip_path, store_copy, unpacked, write_own_copy
from reviewer.workflows.study.stored_work import change_notices, read_work

_BESIDE = (".eeg", ".vmrk", ".json")
"""What BrainVision and BIDS keep in further files of the recording's name."""


def make_package(folder: Path, rater: str, out: Path, progress: Progress = no_progress) -> str:
    """Zip a rater's recordings, frozen detections, own labels and list, and the protocol.

    With no sample, every recording is theirs. Returns a sentence on what was packed.
    """
    work = read_work(folder, rater)
    sample, recordings = work.sample, work.recordings
    check_zip_path(out, work.folder)
    if rater.casefold() == CONSENSUS or not rater.strip():
        raise ReviewerError(folder, f"has no rater named {rater!r}")
    if sample:
        if not sample.lists.get(rater):
            raise ReviewerError(
                folder, f"has no list for {rater}, only for {', '.join(sample.lists)}"
            )
        if changed := change_notices(work):
            raise ReviewerError(folder, f"cannot be packed. {changed[0]}")
        numbers = {item.recording for item in sample.lists[rater]}
        recordings = [each for each in recordings if each.number in numbers]
    labelled = []
    with replacing(out) as temporary, TemporaryDirectory(ignore_cleanup_errors=True) as name:
        stage = Path(name)
        for done, each in enumerate(recordings):
            progress(done / len(recordings) / 2)
            drawn = sample.recordings[each.number] if sample and each.number is not None else None
            options = drawn.read_options if drawn else None
            signal, is_study_file = _stage(each.path, options, rater, stage)
            labelled += [each.path.name] * is_study_file
            if drawn and signal != drawn.signal_hash:
                raise ReviewerError(each.path, "has changed since the sample was drawn: draw again")
        if sample:
            write_sample(stage, sample.for_rater(rater))
        if protocol := work.protocol.path:
            shutil.copyfile(protocol, stage / protocol.name)
        files = sorted(stage.iterdir())
        with zipfile.ZipFile(
            temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive:
            for done, file in enumerate(files):
                progress((1 + done / len(files)) / 2)
                archive.write(file, file.name)
    said = (
        f"{out.name} holds {counted(len(recordings), 'recording')} for {rater}. "
        "They are copied as they are, with any patient's name in their headers or file names: "
        "check those before you send it."
    )
    if labelled:
        said += (
            f" A study file's valid and artifact labels go with it ({some_of(labelled)}). "
            "Blinded mode hides them, but the rater could read them in the file."
        )
    return said


def _stage(path: Path, options: ReadOptions | None, rater: str, stage: Path) -> tuple[str, bool]:
    """Put a recording and the rater's review in `stage`.

    Returns the hash of its signal, and whether it is a study file.
    """
    if split_member(path)[1]:
        raise ReviewerError(
            path, "lies in an archive with others: unpack that into the study first"
        )
    recording = open_recording(path, options)
    with open_review(recording, rater) as review:
        assert review.store is not None
        contents = review.store.contents
    for file in _files_of(path):
        if not (link := stage / file.name).exists():
            try:
                link.symlink_to(file)
            except OSError:  # Windows allows links only to some users
                shutil.copyfile(file, link)
    try:
        alone = open_recording(stage / path.name, recording.options)
        is_whole = SignalMatcher(alone).matches(contents.header)
    except ReviewerError:
        is_whole = False
    if not is_whole:
        raise ReviewerError(
            path, "needs other files, which cannot be packed: save it as EDF or WFDB"
        )
    write_own_copy(contents, path.name, stage)
    return review.signal_hash, recording.is_study


def _files_of(path: Path) -> Iterator[Path]:
    """A WFDB record's annotations stay behind: they are someone's labels."""
    yield path
    if path.suffix.lower() == ".hea":
        for name in parts_of(path):
            if (part := path.with_name(Path(name).name)).is_file() and part != path:
                yield from _files_of(part)
    elif path.suffix.lower() in (".vhdr", ".tsv", ".gz"):
        stem = Path(path.name.removesuffix(".gz")).stem
        yield from filter(Path.is_file, (path.with_name(stem + suffix) for suffix in _BESIDE))


def unpack_package(package: Path, folder: Path) -> tuple[str, list[str]]:
    """Unpack into a new folder, or bring that of an earlier package up to date, keeping its labels.

    Returns the rater's name, and notices.
    """
    archive = unpacked(package)
    files = [file for file in archive.files if file.parent == archive.folder]
    reviews = [file for file in files if file.suffix == SUFFIX]
    others = [file for file in files if file not in reviews]
    protocol = find_protocol(archive.folder)
    settings = [file for file in others if file.name == SAMPLE_FILE or file == protocol]
    if not reviews or len(settings) == len(others):
        raise ReviewerError(package, "is not a rater's package: it lacks recordings or reviews")
    new, old = read_sample(archive.folder), read_sample(folder)
    if old and (old.scheme or not new or old.lists.keys() != new.lists.keys()):
        raise ReviewerError(
            folder, "holds a study, or another rater's package: choose a new folder"
        )
    for file in set(others) - set(settings):
        if (there := folder / file.name).exists() and not filecmp.cmp(file, there, shallow=False):
            raise ReviewerError(there, "differs from the package's, and stays: choose a new folder")
    notices = []
    if old and new and new.number < old.number:
        notices.append("The folder has a later list than this package, and keeps it.")
        others = [file for file in others if file not in settings]
    make_folder(folder)
    for file in others:
        target = folder / file.name
        if file == protocol and (earlier := find_protocol(folder)):
            target = earlier
            if not filecmp.cmp(file, earlier, shallow=False):
                _copy(earlier, kept := free_path(folder, earlier.name, ".bak"))
                notices.append(f"The protocol has changed. The earlier one is kept as {kept.name}.")
        if file in settings or not target.exists():
            _copy(file, target)
    taken = [store_copy(file, package, folder) for file in reviews]
    return taken[0].rater, notices + [text for each in taken for text in each.overruled]


def _copy(file: Path, target: Path) -> None:
    """Copy whole or not at all. `replacing` would refuse a protocol that has been read."""
    partial = target.with_name(f".{target.name}.part")
    try:
        shutil.copyfile(file, partial)
        rename_over(partial, target)
    except OSError as error:
        raise ReviewerError(target, f"cannot be written: {error.strerror}") from error
