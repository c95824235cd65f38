"""One rater's work on one recording."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Self

from algorithms.flagging.method import Context, SettingValue
from algorithms.flagging.registry import BUILT_IN, METHODS
from algorithms.species import HUMAN
from reviewer.errors import ReviewerError
from reviewer.model.alarms import Alarm, alarm_of
from reviewer.model.analysis import DetectOptions
from reviewer.model.detections import Detections
from reviewer.model.edits import Change, Edit, Entry, Patch
from reviewer.model.labels import Labels, Provenance, Stamp
from reviewer.model.protocol import NO_PROTOCOL, Protocol
from reviewer.model.recording import Recording
from reviewer.model.stamps import How, Route
from reviewer.review.copies import wording
from reviewer.review.copies.overruled import overruled
from reviewer.review.corrected_series import CorrectedSeries
from reviewer.review.flags.live_flags import LiveFlags
from reviewer.review.flags.method_runs import MethodRun, context_of
from reviewer.review.history import History
from reviewer.review.kept_results import KeptResults
from reviewer.review.snapshot import Snapshot
from reviewer.storage.file.contents import Contents
from reviewer.storage.review_file import ReviewFile
from reviewer.storage.state import ReviewState

_MAX_BEATS_TO_REFLAG = 400
_MAX_EDITS_TO_CATCH_UP = 30
_NO_ROUTE = Route()


class Review:
    """One rater's labels on one recording, with undo. Get one from `open_review`.

    Every edit is saved in the review file before the call returns, or else raises and changes
    nothing. With no `store` the review is in memory only. Close it, or use it in a `with` block, to
    release the file's lock.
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
        """The name that new labels are stamped with. In a consensus, the adjudicator's."""
        self.store = store
        self.state = store.state() if store else ReviewState()
        self.notices: list[str] = []
        """Messages for the user from opening this review."""
        self.on_news: Callable[[], object] = lambda: None
        """Called when `take_news` has something. The labels may have changed too."""
        self.blind = False
        self.must_be_blind = False
        """Whether the study's protocol forbids leaving blinded mode."""
        self.protocol: Protocol = NO_PROTOCOL
        """The study's protocol. It is false where there is none."""
        self.options = DetectOptions()
        """What it was opened with. Give the same to read the other raters' reviews alike."""
        self.unblinded: set[str] = set()
        """Raters known to have been unblinded, besides those in `state.unblinded`."""
        self.flags: dict[str, LiveFlags] = {}
        """The live flags of each method that has finished running, by name."""
        self.outdated = set(METHODS)
        """The methods whose flags a worker has yet to bring up to date."""
        self._changed_ranges: list[tuple[int, int] | None] = []
        """The positions between which each edit changed the beats; None for anywhere."""
        self._replay(entries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        kept = self.kept
        if self.store:
            self.store.close()
        # Only once all have run, since by then every lead that the key needs has been hashed.
        if kept and set(BUILT_IN) <= self.flags.keys() - self.outdated:
            with suppress(ReviewerError):  # the recording has gone
                states = {self.flags[n].run.inputs: self.flags[n].state for n in BUILT_IN}
                kept.put_for_series(self.corrections.whole(), states)

    @property
    def kept(self) -> KeptResults | None:
        """Where slow results are kept, if the recording is long and the review is stored."""
        if self.store is None or self.read_only:
            return None
        return KeptResults.of(self.recording, self.detections, self.signal_hash)

    def signed_by(self, signer: str) -> Self:
        """Stamp new labels with `signer` instead of the review's rater. Returns this review."""
        self.signer = signer
        return self

    @property
    def labels(self) -> Labels:
        return self.history.labels

    @property
    def read_only(self) -> str:
        """The reason why the review cannot be edited, or empty."""
        return self.store.read_only if self.store else ""

    @property
    def context(self) -> Context:
        """The ECG, segments and age that flagging methods are given."""
        return context_of(self.recording, self.detections, self.state.age_years)

    @property
    def alarm(self) -> Alarm | None:
        """The recording's ICU alarm, with any type or time that the user set, or None."""
        return alarm_of(self.recording, kind=self.state.alarm.kind, at_s=self.state.alarm.at_s)

    @property
    def was_unblinded(self) -> bool:
        """Whether the signer has seen this recording outside blinded mode."""
        return self.signer in self.state.unblinded or self.signer in self.unblinded

    def note_unblinded(self) -> None:
        """Record that the signer sees the recording unblinded: their later labels are not blind."""
        self.unblinded.add(self.signer)
        if self.signer not in self.state.unblinded:
            with suppress(ReviewerError):  # their next label records it too, or says why it cannot
                self.set_state(replace(self.state, unblinded=(*self.state.unblinded, self.signer)))

    def stamp(
        self,
        provenance: Provenance = Provenance.EXPERT,
        source: str = "",
        *,
        how: How = How.DIRECT,
        proposed_by: str = "",
        route: Route = _NO_ROUTE,
    ) -> Stamp:
        """Return a stamp for a label made now by `source`, which defaults to the signer."""
        now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        blind = self.blind and not self.was_unblinded
        stamp = Stamp(
            provenance, source or self.signer, now, blind, reblinded=self.blind and not blind
        )
        if not stamp.by_rater:
            return stamp
        return replace(
            stamp, how=how, proposed_by=proposed_by, why=route.why, chosen_by=route.method
        )

    def apply(
        self,
        title: str,
        changes: Iterable[Change],
        provenance: Provenance = Provenance.EXPERT,
        *,
        how: How = How.DIRECT,
        proposed_by: str = "",
        route: Route = _NO_ROUTE,
    ) -> None:
        """Apply and save the changes as one undo step named `title`.

        `how`, `proposed_by` and `route` go into the labels' `Stamp`. Raises ReviewerError, and
        changes nothing, if the review file cannot be written.

        Example::

            first_peak = review.detections.positions[0]
            review.apply("Mark spurious", [LabelPeaks([first_peak], PeakLabel.SPURIOUS)])
        """
        stamp = self.stamp(provenance, how=how, proposed_by=proposed_by, route=route)
        self.play(Entry("edit", Edit(title, tuple(changes), stamp)))

    def undo(self) -> Edit | None:
        """Undo the last edit and return it, or return None if there is none."""
        if edit := self.history.next_undo:
            self.play(Entry("undo"))
        return edit

    def redo(self) -> Edit | None:
        """Redo the last undone edit and return it, or return None if there is none."""
        if edit := self.history.next_redo:
            self.play(Entry("redo"))
        return edit

    def play(self, entry: Entry, **state: Any) -> None:
        """Apply a log entry, and save it in one transaction with the JSON values in `state`."""
        patch = self.history.play(entry, lambda: self._write([entry], state))
        self._note_sighted_labels([entry])
        self._follow(patch)
        self._take_in_arrivals()

    def give(self, edits: Sequence[Edit]) -> None:
        """Add edits made elsewhere. They keep their own stamps and cannot be undone."""
        entries = [Entry("base", edit) for edit in edits]
        self._write(entries, {})
        self._replay([*self.history.entries, *entries])
        self._take_in_arrivals()

    def set_state(self, state: ReviewState) -> None:
        """Save the parts of `state` that were replaced since `self.state`."""
        self.remember(**state.rows_changed_since(self.state))

    def remember(self, **state: Any) -> None:
        """Save JSON values by name in `self.state`; in memory only if the review is read-only."""
        if self.read_only:
            self.state = self.state.with_rows(state)
        else:
            self._write([], state)
            self._take_in_arrivals()

    def take_news(self) -> list[str]:
        """Return, once, what has happened to the file meanwhile, such as a merge."""
        if self.store is None:
            return []
        news, self.store.notices = self.store.notices, []
        return news

    def imported_labels(self) -> Labels:
        """Return the imported labels as they would stand if no rater had changed any."""
        return History(
            self.detections,
            self.history.entries,
            lambda edit: edit.stamp.provenance == Provenance.IMPORTED,
        ).labels

    def follow_protocol(self, protocol: Protocol) -> None:
        """Work under this protocol: its categories' labels take their present names."""
        self.protocol = protocol
        self._replay(self.history.entries)

    def set_blind(self, blind: bool) -> None:
        """Turn blinding on or off. While it is on, `labels` holds only the signer's own."""
        if self.must_be_blind and not blind:
            source = self.protocol.path or self.recording.path
            raise ReviewerError(source, "asks for blinded labelling")
        if blind != self.blind:
            self.blind = blind
            if not blind:
                self.note_unblinded()
            self._replay(self.history.entries)

    def settings(self, method: str) -> dict[str, SettingValue]:
        """Return a method's settings: the species' defaults, with this review's changes."""
        species, chosen = self.detections.species, self.state.settings.get(method)
        try:
            return species.settings(METHODS[method], chosen)
        except ValueError:  # stored by another version of a plug-in
            return species.settings(METHODS[method])

    def set_settings(self, method: str, chosen: Mapping[str, SettingValue]) -> None:
        """Save changes to a method's settings, and mark its flags as outdated."""
        settings = METHODS[method].settings_with({**self.settings(method), **chosen})
        self.set_state(replace(self.state, settings={**self.state.settings, method: settings}))
        self.outdated.add(method)

    def set_age(self, age_years: float | None) -> None:
        """Set the age that methods use. None restores the age in the file's header."""
        self.set_state(replace(self.state, age_years=age_years))
        self.outdated.update(METHODS)

    def snapshot(self) -> Snapshot:
        """Return a copy of the current labels and settings that later edits do not affect."""
        is_human = self.detections.species is HUMAN
        settings = {n: self.settings(n) for n in list(METHODS) if not (is_human and n in BUILT_IN)}
        return Snapshot(
            self.recording,
            self.detections,
            self.labels.copy(),
            self.signal_hash,
            self.rater,
            self.context,
            {**self.state.settings, **settings},
            self.alarm,
            {name: live.run for name, live in self.flags.items() if self._is_current(live.run)},
            len(self._changed_ranges),
            blind=self.blind,
            options=replace(self.options, protocol=self.protocol),
            kept=self.kept,
        )

    def adopt(self, live: LiveFlags, origin: Snapshot) -> None:
        """Install flags computed from the snapshot `origin`, and update them for later edits.

        The method stays in `outdated` if its settings, the age or too many beats have changed.
        """
        name, since = live.run.method.name, self._changed_ranges[origin.series_revision :]
        self.flags[name] = live
        local = [span for span in since if span is not None]
        if len(local) == len(since) <= _MAX_EDITS_TO_CATCH_UP and self._is_current(live.run):
            for start, stop in local:
                live.note_change(self.corrections, start, stop)
            self.outdated.discard(name)

    def give_up(self, method: str) -> None:
        """Drop the flags of a plug-in that failed. It is tried again when all flags are."""
        self.flags.pop(method, None)
        self.outdated.discard(method)

    def _is_current(self, run: MethodRun) -> bool:
        if run.method.name not in METHODS:  # read from a table
            return False
        same_age = run.context.age_years == self.context.age_years
        return same_age and run.result.settings == self.settings(run.method.name)

    def _is_visible(self, edit: Edit) -> bool:
        return not self.blind or edit.stamp.is_by(self.signer)

    def _replay(self, entries: Iterable[Entry]) -> None:
        self.history = History(self.detections, entries, self._is_visible, self.protocol.new_names)
        self._note_sighted_labels(self.history.entries)
        self._labels_changed()
        self._invalidate_flags()

    def _labels_changed(self) -> None:
        self.corrections = CorrectedSeries(self.detections, self.labels)

    def _follow(self, patch: Patch) -> None:
        """Bring the corrected series and the flags up to date with an edit."""
        if patch.changed_entries:
            self._labels_changed()
        if patch.disturbed:
            self._update_flags(patch.disturbed)

    def _note_sighted_labels(self, entries: Iterable[Entry]) -> None:
        stamps = (entry.edit.stamp for entry in entries if entry.edit)
        # Notes are carried between reviews under a stamp with no time, which says nothing of this.
        self.unblinded.update(s.rater for s in stamps if s.by_rater and s.time and not s.blind)

    def _write(self, entries: Sequence[Entry], state: Mapping[str, Any]) -> None:
        changed = self.state.with_rows(state)  # first: nothing may fail once the edit is stored
        if self.store:
            self.store.write(entries, state)
        self.state = changed

    def _take_in_arrivals(self) -> None:
        """Show the edits that the last write found in the file, made by another computer."""
        if (store := self.store) and store.arrived:
            arrived, store.arrived = store.arrived, None
            self._merge(store, *arrived)
        if store and store.notices:
            self.on_news()

    def _merge(self, store: ReviewFile, before: Contents, found: Contents) -> None:
        merged = store.contents
        ours = {n: row for n, row in merged.rows.items() if n in before.rows or n not in found.rows}
        lost = overruled([ours, found.rows], self.detections)
        self.state = self.state.with_rows(store.state())
        self._replay(store.entries())
        count = wording.edits(len(merged.rows) - len(ours))
        store.notices += [f"Merged {count} made elsewhere, found in {store.path.name}.", *lost]
        if lost := [sentence for sentence in lost if sentence not in self.state.overruled]:
            with suppress(ReviewerError):  # the edit itself is stored
                self.remember(overruled=sorted([*self.state.overruled, *lost]))

    def _update_flags(self, disturbed: Sequence[int]) -> None:
        start, stop = min(disturbed), max(disturbed) + 1
        touched = self.detections.between(start, stop)
        if touched.stop - touched.start > _MAX_BEATS_TO_REFLAG:
            self._invalidate_flags()
        else:
            self._changed_ranges.append((start, stop))
            for live in self.flags.values():
                live.note_change(self.corrections, start, stop)

    def _invalidate_flags(self) -> None:
        self._changed_ranges.append(None)
        self.outdated.update(METHODS)
