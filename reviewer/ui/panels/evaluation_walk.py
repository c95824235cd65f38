"""The walk through a method's false positives or false negatives."""

from collections.abc import Mapping
from pathlib import Path

from reviewer.evaluation.levels import Case, Cases
from reviewer.model.recording import Recording
from reviewer.ui.session import Session
from reviewer.workflows.truth_import import find_recording
from widgets.panels.evaluation_view import WalkBar


class Walk:
    """Its cases stay as they were at the start, so relabelling one skips no other."""

    def __init__(self, session: Session, bar: WalkBar) -> None:
        self._session, self._bar = session, bar
        self._cases: Cases | None = None
        self._paths: dict[str, Path] = {}
        self._title, self._nth = "", 0
        bar.stepped.connect(self.step)
        bar.done.clicked.connect(self.stop)

    def start(self, title: str, cases: Cases, paths: Mapping[str, Path]) -> None:
        self.stop()
        if len(cases):
            self._title, self._cases, self._paths, self._nth = title, cases, dict(paths), 0
            self.step(0)

    def stop(self) -> None:
        self._cases = None
        self._bar.hide()

    def step(self, step: int) -> None:
        cases = self._cases
        if cases is None:
            self._session.told.emit("Click a count of FP or FN in the evaluation first.")
        elif not 0 <= self._nth + step < len(cases):
            self._session.told.emit("There is no further case.")
        else:
            self._nth += step
            case = cases[self._nth]
            text = f"{self._title} {self._nth + 1:,} of {len(cases):,}, in {case.truth.subject}"
            self._bar.show_case(text, self._nth, len(cases))
            self._open(case)

    def _open(self, case: Case) -> None:
        session, truth = self._session, case.truth
        path = self._paths[truth.signal_hash]

        def found(recording: Recording | None) -> None:
            if recording is None:
                session.told.emit(
                    f"Open {truth.file_name}, or put it in {path.parent}, to see this case."
                )
            else:
                session.open_then(recording.path, lambda: self._show(case))

        session.jobs.cancel("case")
        if session.review is not None and session.review.signal_hash == truth.signal_hash:
            self._show(case)
        else:
            folders = list(dict.fromkeys(each.parent for each in (path, *session.study)))
            session.jobs.run(
                "case",
                lambda _: find_recording(truth, folders),
                found,
                title="Finding the recording",
            )

    def _show(self, case: Case) -> None:
        """By time where the open review has other detections than the ground truth."""
        session, theirs = self._session, case.truth.detections
        if (review := session.review) is None:
            return
        if case.position is None:
            start_s = float(theirs.epoch_spans_s[case.epoch, 0])
            same = len(review.detections.epochs) == len(theirs.epochs)
            session.go_to_epoch(case.epoch if same else session.ground.epoch_at(start_s))
        elif review.detections.index_of(case.position) >= 0:
            session.select([case.position])
        else:
            session.go_to_time(theirs.timeline.time_s(case.position))
