"""One rater's work on one recording."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Self

from algorithms.flagging.method import Context, SettingValue
from algorithms.flagging.registry import METHODS
from reviewer.model.alarms import Alarm, alarm_of
from reviewer.model.detections import Detections
from reviewer.model.edits import Change, Edit, Entry, Patch
from reviewer.model.labels import Labels, Provenance, Stamp
from reviewer.model.recording import Recording
from reviewer.review.corrected_series import CorrectedSeries
from reviewer.review.history import History
from reviewer.review.live_flags import LiveFlags, follow
from reviewer.review.method_runs import MethodRun, context_of
from reviewer.review.snapshot import Snapshot
from reviewer.storage.review_file import ReviewFile
from reviewer.storage.state import ReviewState

_MOST_BEATS_TO_FOLLOW = 400
_MOST_EDITS_TO_CATCH_UP = 30


class Review:
    """Every edit is in the review file before the call returns, or raises and changes nothing.

    With no `store` the review lives in memory alone.
    """

    def __init__(
        self,
        recording: Recording,
        detections: Detections,
        signal_hash: str,
        rater: str,
        entries: Iterable[Entry] = (),
        store: ReviewFile | None = None,
    ) -> None:
        self.recording, self.detections, self.signal_hash = recording, detections, signal_hash
        self.rater = rater
        self.signer = rater
        """Who new labels are stamped with: in a consensus, the adjudicator."""
        self.store = store
        self.state = store.state() if store else ReviewState()
        self.notices: list[str] = []
        """What the user should be told of how this review was found."""
        self.blind = False
        self.flags: dict[str, LiveFlags] = {}
        """By method, for those that have finished."""
        self.outdated = set(METHODS)
        """The methods whose flags a worker has yet to bring up to date."""
        self._disturbances: list[tuple[int, int] | None] = []
        """The positions between which each edit changed the beats; None for anywhere."""
        self._replay(entries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self.store:
            self.store.close()

    def signed_by(self, signer: str) -> Self:
        self.signer = signer
        return self

    @property
    def labels(self) -> Labels:
        return self.history.labels

    @property
    def read_only(self) -> str:
        """The reason why no edit is taken, or empty."""
        return self.store.read_only if self.store else ""

    @property
    def context(self) -> Context:
        return context_of(self.recording, self.detections, self.state.age_years)

    @property
    def alarm(self) -> Alarm | None:
        return alarm_of(self.recording, kind=self.state.alarm.kind, at_s=self.state.alarm.at_s)

    def stamp(self, provenance: Provenance = Provenance.EXPERT, source: str = "") -> Stamp:
        now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        return Stamp(provenance, source or self.signer, now, self.blind)

    def apply(
        self, title: str, changes: Iterable[Change], provenance: Provenance = Provenance.EXPERT
    ) -> None:
        """Make the changes as one step of the undo history."""
        self.play(Entry("edit", Edit(title, tuple(changes), self.stamp(provenance))))

    def undo(self) -> Edit | None:
        if edit := self.history.next_undo:
            self.play(Entry("undo"))
        return edit

    def redo(self) -> Edit | None:
        if edit := self.history.next_redo:
            self.play(Entry("redo"))
        return edit

    def play(self, entry: Entry, **state: Any) -> None:
        """Store an entry, with `state` in the same commit, and carry it out."""
        patch = self.history.play(entry, lambda: self._write([entry], state))
        if patch.changed_entries:
            self.corrections = CorrectedSeries(self.detections, self.labels)
        if patch.disturbed:
            self._follow(patch)

    def give(self, edits: Sequence[Edit]) -> None:
        """Take in labels made elsewhere, under their own stamps and outside the undo history."""
        entries = [Entry("base", edit) for edit in edits]
        self._write(entries, {})
        self._replay([*self.history.entries, *entries])

    def set_state(self, state: ReviewState) -> None:
        """ReviewFile the parts of `state` that were replaced in this review's present one."""
        self.remember(**state.rows_changed_since(self.state))

    def remember(self, **state: Any) -> None:
        """Keep JSON values with the review. A read-only review keeps them in memory."""
        if self.read_only:
            self.state = self.state.with_rows(state)
        else:
            self._write([], state)

    def set_blind(self, blind: bool) -> None:
        """While blind, `labels` holds nothing but this rater's own."""
        if blind != self.blind:
            self.blind = blind
            self._replay(self.history.entries)

    def settings(self, method: str) -> dict[str, SettingValue]:
        return METHODS[method].settings_with(self.state.settings.get(method, {}))

    def set_settings(self, method: str, chosen: Mapping[str, SettingValue]) -> None:
        settings = METHODS[method].settings_with({**self.settings(method), **chosen})
        self.set_state(replace(self.state, settings={**self.state.settings, method: settings}))
        self.outdated.add(method)

    def set_age(self, age_years: float | None) -> None:
        """None goes back to the age in the file's header."""
        self.set_state(replace(self.state, age_years=age_years))
        self.outdated.update(METHODS)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            self.recording,
            self.detections,
            self.labels.copy(),
            self.signal_hash,
            self.rater,
            self.context,
            self.state.settings,
            self.alarm,
            {name: live.run for name, live in self.flags.items() if self._holds(live.run)},
            len(self._disturbances),
        )

    def adopt(self, live: LiveFlags, origin: Snapshot) -> None:
        """Take a worker's flags and catch them up. If too much has changed, they stay outdated."""
        name, since = live.run.method.name, self._disturbances[origin.series_revision :]
        self.flags[name] = live
        local = [span for span in since if span is not None]
        if len(local) == len(since) <= _MOST_EDITS_TO_CATCH_UP and self._holds(live.run):
            for start, stop in local:
                follow([live], self.corrections, start, stop)
            self.outdated.discard(name)

    def _holds(self, run: MethodRun) -> bool:
        same_age = run.context.age_years == self.context.age_years
        return same_age and run.result.settings == self.settings(run.method.name)

    def _is_visible(self, stamp: Stamp) -> bool:
        return not self.blind or (stamp.by_rater and stamp.rater == self.signer)

    def _replay(self, entries: Iterable[Entry]) -> None:
        self.history = History(self.detections, entries, self._is_visible)
        self.corrections = CorrectedSeries(self.detections, self.labels)
        self._outdate()

    def _write(self, entries: Sequence[Entry], state: Mapping[str, Any]) -> None:
        if self.store:
            self.store.write(len(self.history.entries), entries, state)
        self.state = self.state.with_rows(state)

    def _follow(self, patch: Patch) -> None:
        start, stop = min(patch.disturbed), max(patch.disturbed) + 1
        touched = self.detections.between(start, stop)
        if touched.stop - touched.start > _MOST_BEATS_TO_FOLLOW:
            self._outdate()
        else:
            self._disturbances.append((start, stop))
            follow(self.flags.values(), self.corrections, start, stop)

    def _outdate(self) -> None:
        self._disturbances.append(None)
        self.outdated.update(METHODS)
