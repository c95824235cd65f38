"""Find labels of a recording that its review lacks: left in another folder, or in a backup."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.model.recording import ReadOptions, Recording
from reviewer.review.copies import wording
from reviewer.review.copies.merging import is_work, merge
from reviewer.storage import backups, review_lookup
from reviewer.storage.file import database
from reviewer.storage.file.contents import Contents
from reviewer.storage.file.salvage import read_or_salvage
from reviewer.storage.log.rows import SECOND_NS, Row
from reviewer.storage.review_file import ReviewFile
from reviewer.storage.review_lookup import SignalMatcher

MENU_ENTRY = "File ▸ Earlier labels"


@dataclass(frozen=True)
class Offer:
    contents: Contents
    title: str
    read_options: ReadOptions | None = None
    """Set if the labels were made with the recording read at another rate: open it with these."""


def offers(matcher: SignalMatcher, rater: str | None, known_ids: Collection[str]) -> list[Offer]:
    """List the rater's stored work (anyone's, for None) beyond these rows, the fullest first."""
    found: list[Offer] = []
    for copy in sorted(_candidates(matcher, rater), key=lambda copy: -len(copy.rows)):
        new = {name for name, row in copy.rows.items() if name not in known_ids and is_work(row)}
        if not new or any(new <= offer.contents.rows.keys() for offer in found):
            continue
        rate_hz = copy.detections.timeline.rate_hz
        last = datetime.fromtimestamp(max(copy.rows[name].time_ns for name in new) // SECOND_NS)
        what = f"{wording.edits(len(new))} by {copy.header.rater} up to {last:%Y-%m-%d %H:%M}"
        if matcher.matches(copy.header):
            found.append(Offer(copy, f"{what}, {_where(matcher, copy)}"))
        elif matcher.matches(copy.header, rate_hz):
            title = f"{what}, made with the recording read at {rate_hz:g} Hz"
            found.append(Offer(copy, title, replace(copy.header.read_options, rate_hz=rate_hz)))
    return found


def offer_notices(
    matcher: SignalMatcher, rater: str | None, known_ids: Collection[str]
) -> list[str]:
    return [
        f"This signal has labels that are not used: {offer.title}. To use them, choose "
        f"{MENU_ENTRY} in the window"
        + (f", or give --rate {offer.read_options.rate_hz:g}." if offer.read_options else ".")
        for offer in offers(matcher, rater, known_ids)[:2]
    ]


def has_later_work_elsewhere(matcher: SignalMatcher, store: ReviewFile) -> bool:
    """Whether the rater last worked on this signal in another folder, such as on a memory stick."""
    header, known_ids = store.header, store.known_ids
    folders = matcher.backup_folders([header.channel])
    for path in backups.live_paths_elsewhere(folders, matcher.recording, header.rater):
        with suppress(ReviewerError):
            if review_lookup.listing(path).header.rater != header.rater:
                continue
            new = (row for name, row in read_or_salvage(path).rows.items() if name not in known_ids)
            if _last_edit_ns(new) > _last_edit_ns(store.contents.rows.values()):
                return True
    return False


def _last_edit_ns(rows: Iterable[Row]) -> int:
    return max((row.time_ns for row in rows if row.kind != "base"), default=0)


def bring_back(recording: Recording, offer: Offer) -> None:
    """Store the offer as a copy of the review, which is merged when that is next opened."""
    contents = offer.contents
    if contents.path.parent == recording.path.parent:
        return
    path = review_lookup.new_review_path(recording.path, contents.header.rater)
    database.create(path, replace(contents, state=replace(contents.state, local={})))


def _candidates(matcher: SignalMatcher, rater: str | None) -> Iterator[Contents]:
    paths = backups.every_path(matcher.backup_folders())
    for entry in review_lookup.listings(matcher.recording.path.parent):
        header = entry.header
        rate_hz = header.read_options.rate_hz
        if rate_hz and matcher.matches(header, rate_hz) and not matcher.matches(header):
            paths.insert(0, entry.path)
    for path in paths:
        with suppress(ReviewerError):
            copy = read_or_salvage(path)
            if copy.is_complete and rater in (None, copy.header.rater):
                yield _with_its_review(copy)


def _with_its_review(backup: Contents) -> Contents:
    """Another computer may have added to the review since this backup followed it."""
    with suppress(ReviewerError):
        if path := backups.review_of(backup):
            review = read_or_salvage(path)
            if review.is_complete and review.lineage == backup.lineage:
                merged = merge(backup, [backup, review]).contents
                return replace(merged, state=replace(merged.state, local=backup.state.local))
    return backup


def _where(matcher: SignalMatcher, copy: Contents) -> str:
    was: Path = backups.review_of(copy) or copy.path
    if was.exists() and was.parent != matcher.recording.path.absolute().parent:
        return f"in {was}"
    return f"in a backup of {was}"
