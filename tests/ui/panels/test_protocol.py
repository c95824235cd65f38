"""The protocol in the window, with real key presses."""

from dataclasses import replace

import pytest

from reviewer.formats.protocol.file import read_protocol, write_protocol
from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import LabelCategory, LabelEpochs, LabelPeaks
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.model.protocol import Category, Protocol
from reviewer.model.spans import Presence
from reviewer.review.progress import count_labels
from reviewer.ui.panels.registry import PROTOCOL
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from reviewer.workflows.reviews.finished import finished_recordings
from tests.recordings import steady, write_edf

YES, NO = Presence.PRESENT, Presence.DENIED
CATEGORIES = (
    Category("<b>Motion</b> & co", "4"),
    Category("Good", "F5", group="Quality", applies_to="epochs"),
    Category("Poor", "F6", group="Quality", applies_to="epochs"),
)
MOTION = CATEGORIES[0].name


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", ECG=steady(60))


def set_protocol(path, **entries):
    write_protocol(path.with_name("protocol.toml"), Protocol(epoch_seconds=20, **entries))


def answers(user, epoch):
    said = user.review.labels.categories
    return {name: each.value for (of, name), each in said.items() if of == epoch}


def test_keys_and_buttons_give_categories_to_epochs_and_stretches(launch, path):
    set_protocol(path, instructions="<i>Look</i>", categories=CATEGORIES, unmarked_means_no=True)
    user = launch(path)
    view = user.window.docks.presenter(PROTOCOL).view
    assert view.isVisible()
    assert view.instructions.text() == "<i>Look</i>"
    user.press("4", "F5", "F6")
    assert answers(user, 0) == {MOTION: YES, "Good": NO, "Poor": YES}
    assert [label.text() for label in view.answers] == ["✓ yes", "no", "✓ yes"]
    user.press("Ctrl+Z", "A", "V")
    assert answers(user, 0) == {MOTION: YES, "Good": YES, "Poor": NO}
    assert answers(user, 1) == {MOTION: NO}
    user.press("Ctrl+A")
    user.click_button(view.buttons[0])
    (span,) = user.review.labels.all_spans()
    assert (span.name, span.start, span.stop, answers(user, 2)) == (MOTION, 9600, 14_400, {})
    user.press("4")
    assert not user.review.labels.all_spans()
    assert user.panel("epochs").view.epochs.texts(0)[2] == f"artifact {MOTION}, Good"

    elsewhere = path.parent / "other"
    elsewhere.mkdir()
    user.open(write_edf(elsewhere / "b.edf", ECG=steady(20)))
    user.press("4")
    assert not user.review.labels.categories


def test_the_dialog_writes_the_file_and_a_renamed_category_keeps_its_labels(launch, path):
    user, refused = launch(path), []
    user.press("V")

    def fill(dialog):
        dialog.epoch_seconds.setText("30")
        row = dialog.table.add()
        row.name.setText('Mo"tion')
        row.key.setCurrentText("V")
        dialog.accept()
        refused.append(dialog.problem.text())
        row.key.setCurrentText("5")

    user.answer_next_dialog(fill)
    user.choose("Protocol…")
    assert "program's own keys" in refused[0]
    assert user.review.labels.epochs.tolist() == [EpochLabel.VALID] * 2
    assert "from 60 s epochs to 30 s epochs" in user.banner
    user.press("5")
    for name, formerly in (("Movement", 'Mo"tion'), ('Mo"tion', "Movement")):
        user.answer_next_dialog(lambda dialog, name=name: dialog.table.rows[0].name.setText(name))
        user.choose("Protocol…")
        assert answers(user, 0) == {name: YES}
        assert read_protocol(path.with_name("protocol.toml")).categories[0].formerly == (formerly,)


def test_a_blinded_study_is_left_only_to_adjudicate(launch, path):
    set_protocol(path, blind=True, raters_per_item=2, categories=CATEGORIES)
    for rater, given, denied in (("ann", "Good", "Poor"), ("bob", "Poor", "Good")):
        with open_review(open_recording(path), rater) as review:
            grade = LabelCategory([0], given), LabelCategory([0], denied, NO)
            review.apply("Label", [*grade, LabelEpochs([1] * (rater == "ann"), EpochLabel.VALID)])
    user = launch(review.store.path)
    assert user.review.blind
    assert user.review.rater != "bob"
    user.press("Ctrl+B")
    assert user.review.blind
    assert "protocol asks for blinded" in user.banner

    user.answer_next_question("Yes")
    user.choose("Adjudicate…")
    state = user.panel("raters").view.state
    assert "2 of 2 disagreements are open; 1 item still needs another rater" in state.text()
    user.press("W", "1")
    assert answers(user, 0) == {"Good": YES, "Poor": NO}
    user.click_button(user.panel("raters").view.adjudicate)
    user.press("V")
    assert user.review.blind
    assert user.review.labels.stamps[-1].reblinded


def test_a_broken_protocol_opens_no_review_and_is_not_written_over(launch, path):
    path.with_name("protocol.toml").write_text('[[category]]\nname = "a"\nkey = "S"\n')
    user = launch(path)
    assert user.review is None
    assert "protocol.toml: line 3" in user.banner
    user.choose("Protocol…")
    assert "text editor" in user.banner


def test_a_tick_needs_the_raters_own_labels_on_the_protocols_epochs(path, patient):
    def finished(changes, at):
        with open_review(open_recording(at), "ann") as review:
            review.apply("Label", changes(review))
            counts = count_labels(review.detections, review.labels)
            review.set_state(replace(review.state, counts=counts))
        return at in finished_recordings([at], "ann", DetectOptions())

    assert not finished(lambda r: [LabelPeaks(r.detections.positions, PeakLabel.TRUE)], patient)
    assert finished(lambda _: [LabelEpochs(range(4), EpochLabel.VALID)], patient)
    assert finished(lambda _: [LabelEpochs([0], EpochLabel.VALID)], path)
    set_protocol(path)
    assert finished_recordings([path, patient], "ann", DetectOptions()) == {patient}
