"""What is in view is worked out before the rest of a long recording."""

import numpy as np
import pytest

from algorithms.flagging.method import FLAGGED
from reviewer import AddBeats, DetectOptions, LabelPeaks, PeakLabel, open_recording, open_review
from reviewer.review.snapshot import Snapshot
from reviewer.ui.workers import previewer
from reviewer.view import preview
from reviewer.view.preview import Preview
from tests.algorithms.hearts import heart, rhythm
from tests.recordings import write_edf
from tests.ui.gate import Gate
from widgets.plots.symbols import Symbol

RATE_HZ = 250
SYMBOLS = "N" * 20 + "V" + "N" * 380 + "V" + "N" * 100
TIMES_S = rhythm(SYMBOLS)


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A recording whose review lacks beats 30 and 410."""
    monkeypatch.setattr(previewer, "FEWEST_BEATS", 0)
    monkeypatch.setattr(preview, "_REACH_S", 40.0)
    ecg, peaks = heart(SYMBOLS)[1], tmp_path / "peaks.csv"
    peaks.write_text("time_s\n" + "\n".join(f"{t:.3f}" for t in np.delete(TIMES_S, [30, 410])))
    path = write_edf(tmp_path / "long.edf", RATE_HZ, ECG=ecg[: len(ecg) // RATE_HZ * RATE_HZ])
    open_review(open_recording(path), "ann", DetectOptions(peaks_file=peaks)).close()
    return path


@pytest.fixture
def held(launch, path, monkeypatch):
    """A window whose worker stands before `shape`, and so before the findings."""
    user, gate, live_flags = launch(), Gate(), Snapshot.live_flags
    waiting = gate.before(live_flags)
    monkeypatch.setattr(
        Snapshot,
        "live_flags",
        lambda *given: (waiting if given[1] == "shape" else live_flags)(*given),
    )
    user.window.opener.open([path])
    user.qtbot.waitUntil(gate.is_reached, timeout=60_000)
    yield user, gate
    gate.open()


def drawn(user):
    """The times of the V's and of the flags of `shape`, to the second."""
    letters, lanes = user.plots.ecg.over.drawing.letters, user.plots.lanes.data
    v_s = [at for each in letters if each.symbol == Symbol.AUTOMATIC_V for at in each.x]
    flagged_s = lanes.times_s[lanes.marks[lanes.names.index("shape")] == FLAGGED]
    return np.rint(v_s).tolist(), np.rint(flagged_s).tolist(), "shape" in lanes.unknown


def test_the_view_is_classed_and_flagged_wherever_it_goes_and_the_whole_then_agrees(held):
    user, gate = held
    document, viewer = user.services.document, user.services.viewer
    for v, after_gap in ((20, 31), (401, 411)):
        viewer.move(viewer.bounds.framed(viewer.viewport, TIMES_S[v] - 10, 30))
        expected = [round(TIMES_S[v])], [round(TIMES_S[after_gap])], False
        user.qtbot.waitUntil(lambda expected=expected: drawn(user) == expected, timeout=60_000)
    assert document.found is None and "shape" not in user.review.flags
    gate.open()
    user.qtbot.waitUntil(lambda: document.found is not None, timeout=60_000)
    user.settle(20)
    assert document.preview is None and drawn(user) == expected


def test_blinding_takes_the_preview_away(held):
    user, _ = held
    document = user.services.document
    user.qtbot.waitUntil(lambda: document.preview is not None, timeout=60_000)
    user.qtbot.keySequence(user.window, "Ctrl+B")
    user.qtbot.waitUntil(lambda: document.blind)
    user.qtbot.wait(300)
    assert document.preview is None and not user.plots.ecg.over.drawing.letters


@pytest.mark.parametrize("start_s", [0, 200, 380, 5000])
def test_its_marks_are_those_of_the_whole_run_with_the_edits(path, start_s):
    with open_review(open_recording(path), "ann") as review:
        keys = review.detections.positions
        review.apply(
            "Edits", [LabelPeaks(keys[[9, 260]], PeakLabel.SPURIOUS), AddBeats(keys[[470]] + 90)]
        )
        snapshot = review.snapshot()
        early = Preview.of(snapshot, (start_s, start_s + 20), ["shape"], lambda done: None)
        peaks = review.corrections.between(*review.detections.timeline.positions_at(early.span_s))
        expected = snapshot.live_flags("shape").marks(peaks)
        assert early.marks_at("shape", peaks.keys).tolist() == expected.tolist()
        assert (FLAGGED in expected) == (start_s < 5000)
