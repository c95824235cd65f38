"""Drawing a sample from the recordings in a study's folder, and adding to it."""

import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from algorithms.arrays import Progress, no_progress
from algorithms.flagging.registry import METHODS
from reviewer.errors import ReviewerError
from reviewer.formats.atomic import free_path, replacing
from reviewer.formats.protocol.file import protocol_for
from reviewer.model.analysis import DetectOptions
from reviewer.model.recording import Recording
from reviewer.model.truth import CONSENSUS
from reviewer.model.wording import counted, some_of
from reviewer.raters.study.drawing import Sharing, empty_sample, with_more
from reviewer.raters.study.sample import SampledRecording, Scheme, StudySample
from reviewer.raters.study.sample_file import SAMPLE_FILE, read_sample, write_sample
from reviewer.storage import review_lookup
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.study.stored_work import (
    change_notices,
    read_work,
    study_recordings,
)


class Drawn(NamedTuple):
    sample: StudySample
    notices: list[str]
    left_out: list[ReviewerError]
    """The recordings that could not be read, and so are not in the sample."""

    @property
    def in_words(self) -> str:
        lists = ", ".join(f"{rater} {len(own):,}" for rater, own in self.sample.lists.items())
        return f"{sample_in_words(self.sample)} Items, with repeats: {lists}."


def sample_in_words(sample: StudySample) -> str:
    """Say what was drawn. This is for whoever runs the study: it names the strata."""
    if (scheme := sample.scheme) is None:
        return "This folder is one rater's package."
    every = sample.recordings
    text = (
        f"{len(sample.drawn):,} of the {sum(each.epochs for each in every):,} epochs in "
        f"{counted(len(every), 'recording')} were drawn {scheme.in_words}."
    )
    if scheme.method:
        flags = [each.is_flagged for each in every]
        drawn = sum(bool(flags[item.recording][item.epoch]) for item in sample.drawn)
        text += f" They hold {drawn:,} of the {sum(int(own.sum()) for own in flags):,} flagged."
    return text


def draw_sample(
    folder: Path,
    scheme: Scheme,
    epochs: int,
    sharing: Sharing,
    *,
    replace_earlier: bool = False,
    read: Callable[[Path], Recording] = open_recording,
    options: DetectOptions | None = None,
    progress: Progress = no_progress,
) -> Drawn:
    """Freeze the recordings' detections in a review for each rater, then draw and store a sample.

    `epochs` is the number in all, or from each recording. The folder's protocol says how many
    raters get each. An earlier sample is kept under another name, and no label is touched.
    `read` opens each recording, and `options` are those that its reviews are opened with.
    """
    paths, file = study_recordings(folder), folder / SAMPLE_FILE
    sharing = _checked(folder, scheme, epochs, sharing)
    if file.exists() and not replace_earlier:
        raise ReviewerError(folder, "has a sample already: add to it, or replace it")
    earlier = None
    with suppress(ReviewerError):  # a damaged one is replaced too
        earlier = read_sample(folder)
    if earlier and earlier.scheme is None:
        raise ReviewerError(folder, "is a rater's package: draw in the study's own folder")
    recordings: dict[str, SampledRecording] = {}
    notices, left_out = [], []
    for done, path in enumerate(paths):
        progress(done / len(paths))
        try:
            recording = read(path)
            frozen, said = _frozen(
                recording,
                sharing.raters,
                scheme.method,
                options,
                lambda share, done=done: progress((done + share) / len(paths)),  # type: ignore[misc]
            )
        except ReviewerError as error:
            left_out.append(error)
            continue
        notices += [f"{path.name}: {notice}" for notice in said]
        if (first := recordings.setdefault(frozen.signal_hash, frozen)) is not frozen:
            notices.append(
                f"{path.name} has the same signal as {first.file_name}, and counts once."
            )
    if not recordings:
        raise left_out[0]
    empty = empty_sample(recordings.values(), scheme, earlier.number if earlier else 0)
    sample = with_more(empty, epochs, sharing)
    if file.exists():
        kept = free_path(folder, f"{file.stem}.replaced", file.suffix)
        with replacing(kept) as temporary:
            shutil.copyfile(file, temporary)
        notices.append(
            f"The earlier sample is kept as {kept.name}. Every label stays, and counts for the "
            "weighted estimates if its epoch is in the new sample. Make any packages again."
        )
    write_sample(folder, sample)
    return Drawn(sample, notices + _short_notices(empty, sample, epochs), left_out)


def add_to_sample(
    folder: Path,
    epochs: int,
    sharing: Sharing,
    options: DetectOptions | None = None,
    progress: Progress = no_progress,
) -> Drawn:
    """Draw more epochs by the stored scheme, and put them at the ends of these raters' lists."""
    work = read_work(folder, progress=progress)
    if (earlier := work.sample) is None or earlier.scheme is None:
        raise ReviewerError(folder, "has no sample to add to: draw one in the study's own folder")
    if changed := change_notices(work):
        raise ReviewerError(folder, f"cannot be added to. {changed[0]}")
    sharing = _checked(folder, earlier.scheme, epochs, sharing)
    sample = with_more(earlier, epochs, sharing)
    if len(sample.drawn) == len(earlier.drawn):
        raise ReviewerError(folder, "has no epoch left to draw")
    for each, stored in zip(earlier.recordings, work.recordings, strict=False):
        if new := [rater for rater in sharing.raters if rater not in stored.reviews]:
            _frozen(open_recording(stored.path, each.read_options), new, "", options, no_progress)
    write_sample(folder, sample)
    notices = _short_notices(earlier, sample, epochs)
    if later := [each.path.name for each in work.recordings if each.number is None]:
        notices.append(f"Not in the sample: {some_of(later)}. Replace it to take them in.")
    return Drawn(sample, notices, [])


def _checked(folder: Path, scheme: Scheme, epochs: int, sharing: Sharing) -> Sharing:
    """Refuse what cannot be drawn, before any slow work. Returns the protocol's sharing."""
    needed = protocol_for(folder).raters_per_item
    raters = tuple(dict.fromkeys(filter(None, map(str.strip, sharing.raters))))
    here = (e for e in review_lookup.listings(folder) if e.path.parent == folder)
    known = {*raters, *(entry.header.rater for entry in here)}
    alike = [(one, other) for one in raters for other in review_lookup.spelled_alike(one, known)]
    shares = sharing.overlap, sharing.repeats, scheme.flagged_share
    faults = {
        f"needs {needed} raters an item by its protocol: name at least {needed}"
        if needed > 1
        else "needs a rater: name at least one": len(raters) < needed,
        f"cannot have a rater named {CONSENSUS}: that name is kept for the adjudicated labels": (
            CONSENSUS in map(str.casefold, raters)
        ),
        f"would have {' and '.join(alike[0] if alike else ())} as two raters: spell them alike": (
            bool(alike)
        ),
        f"cannot be stratified by {scheme.method}: the methods are {', '.join(METHODS)}": (
            bool(scheme.method) and scheme.method not in METHODS
        ),
        "needs an epoch from each stratum: draw more": epochs < 1 + bool(scheme.method),
        "was given a share outside 0 to 1": not all(0 <= share <= 1 for share in shares),
    }
    for cause, applies in faults.items():
        if applies:
            raise ReviewerError(folder, cause)
    return replace(sharing, raters=raters, raters_per_item=needed)


def _frozen(
    recording: Recording,
    raters: Sequence[str],
    method: str,
    options: DetectOptions | None,
    progress: Progress,
) -> tuple[SampledRecording, list[str]]:
    """Start or find each rater's review, and describe what they share. Also returns notices."""
    frozen, notices = None, list(recording.warnings)
    for rater in raters:
        with open_review(recording, rater, options, progress=progress) as review:
            notices += [notice for notice in review.notices if notice not in notices]
        if frozen is None:
            frozen = SampledRecording.of(recording.path.name, review.signal_hash, review.detections)
            if method:
                frozen = frozen.with_flags(review.snapshot().run(method).result.epoch_flags)
        elif frozen.difference(review.signal_hash, review.detections):
            raise ReviewerError(
                recording.path,
                f"has other detections or epochs for {rater} than for {raters[0]}: set them in the "
                "protocol, or detect again alike",
            )
    assert frozen is not None
    return replace(
        frozen, read_options=recording.options, has_own_epochs=recording.is_study
    ), notices


def _short_notices(before: StudySample, after: StudySample, epochs: int) -> list[str]:
    scheme, notices = after.scheme, []
    asked = epochs * (len(after.recordings) if scheme and scheme.per_recording else 1)
    if (drawn := len(after.drawn) - len(before.drawn)) < asked:
        notices.append(f"There were only {drawn:,} epochs to draw, of the {asked:,} asked for.")
    if idle := [rater for rater, items in after.lists.items() if not items]:
        notices.append(f"No epoch was left for {some_of(idle)}.")
    return notices
