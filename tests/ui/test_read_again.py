"""A wrong answer in the import dialog can be taken back."""

import numpy as np

from tests.formats.made_files import ecg_table, lines, write
from tests.recordings import spikes

COUNTS = np.rint(500 + 300 * spikes(np.arange(0.5, 20, 0.83), 20, 250)).astype(int)


def answer(user, kind=None, rate=""):
    def fill(dialog):
        dialog.kind.setCurrentIndex(max(dialog.kind.findData(kind), 0))
        dialog.rate.setText(rate)

    user.answer_next_dialog(fill)


def test_the_second_answer_is_the_one_remembered_and_no_label_is_lost(launch, tmp_path):
    user, path = launch(), write(tmp_path / "counts.txt", lines(*COUNTS))
    answer(user, "rr")
    user.open(path)
    user.press("V")
    assert user.review.recording.beats
    answer(user, "ecg", "250")
    user.choose("Read the file differently…")
    assert len(user.review.detections) == 24
    user.press("Ctrl+W")
    user.open(path)
    assert len(user.review.detections) == 24
    answer(user, "rr")
    user.choose("Read the file differently…")
    assert np.count_nonzero(user.review.labels.epochs) == 1
    user.press("Ctrl+W")
    user.open(path)
    assert user.review.recording.beats


def test_a_reading_that_was_never_asked_about_can_be_overruled(launch, tmp_path):
    user = launch(write(tmp_path / "a.csv", ecg_table(values=COUNTS)))
    answer(user, rate="200")
    user.choose("Read the file differently…")
    assert user.review.recording.leads[0].rate_hz == 200
    user.press("V", "Ctrl+W")
    user.open(tmp_path / "a.csv")
    assert "not used" in user.banner
