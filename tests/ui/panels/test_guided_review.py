import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from algorithms.synthetic import synthetic_ecg
from reviewer.model.analysis import DetectOptions
from reviewer.model.labels import EpochLabel, PeakLabel, Provenance
from tests.recordings import write_edf
from tests.ui.user import LEFT, PLAIN

BEATS_S = np.arange(1, 222) * 0.8
SYMBOLS = ["V" if n % 20 == 7 else "N" for n in range(len(BEATS_S))]


@pytest.fixture
def user(launch, tmp_path):
    """Another detector's peaks: it took a T wave at 24.3 s, and missed the beat at 80 s."""
    ecg = synthetic_ecg(BEATS_S, 250, duration_s=178, symbols=SYMBOLS, noise_mv=0.01)
    peaks = tmp_path / "peaks.csv"
    peaks.write_text(
        "time_s\n" + "\n".join(f"{t:.2f}" for t in sorted([*np.delete(BEATS_S, 99), 24.3]))
    )
    user = launch()
    user.window.opener.detect_options = DetectOptions(peaks_file=peaks)
    user.open(write_edf(tmp_path / "holter.edf", 250, ECG=ecg))
    return user


def test_the_queue_leads_to_the_errors_first_and_one_key_mends_each(user):
    user.press("Q", "Y", "Y", "K")
    user.settle(150)
    assert user.review.corrections.whole().beats.positions / 250 == pytest.approx(BEATS_S, abs=0.03)
    assert "The last 3 places held 2 errors" in user.panel("queue").view.tally.text()


def test_undo_brings_the_place_and_its_fix_back(user):
    user.press("Q")
    fix = user.services.overlays.offer.current
    user.press("Y", "Ctrl+Z")
    assert user.services.overlays.offer.current == fix
    user.press("Q")
    assert user.services.overlays.offer.current.at != fix.at, (
        "Q passes over a place with no verdict"
    )


def test_an_audit_bounds_the_errors_left_and_the_rest_is_accepted_in_bulk(user, monkeypatch):
    user.press("Q", "Y", "Y")
    view = user.panel("queue").view
    user.click_button(view.audit)
    user.press("Q")
    assert "judge this one first" in user.status
    user.press(*["K"] * 10)
    user.settle(150)
    assert "10 of 100 places judged" in view.audit_state.text()
    assert "0 errors. With 95% confidence, at most 55 of the other 209" in view.audit_state.text()
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    user.click_button(view.bulk)
    labels = user.review.labels
    provenance = labels.provenance_of(labels.peak_stamps)
    assert (np.sum(provenance == Provenance.EXPERT), np.sum(provenance == Provenance.BULK)) == (
        12,
        209,
    )
    assert labels.epochs.tolist() == [EpochLabel.ARTIFACT, EpochLabel.ARTIFACT, EpochLabel.VALID]


def test_a_family_is_selected_labelled_and_undone_in_one_step_each(user):
    grid = user.panel("families").view.families
    assert [tile.caption for tile in grid.tiles] == ["209", "11", "rest 1"]
    QTest.mouseClick(grid, LEFT, PLAIN, grid.box(1).center().toPoint())
    user.press("E")
    ventricular = user.review.labels.peaks == PeakLabel.VENTRICULAR
    assert user.review.detections.times_s[ventricular] == pytest.approx(BEATS_S[7::20])
    user.press("Ctrl+Z")
    assert not user.review.labels.peaks.any()
    user.services.viewer.select([round(24.3 * 250)])
    user.settle(100)
    assert [tile.selected for tile in grid.tiles] == [False, False, True]
