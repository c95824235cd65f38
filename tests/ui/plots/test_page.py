"""The page of rows: what it shows, and every gesture in it."""

from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from reviewer.model.analysis import DetectOptions
from reviewer.model.edits import LabelCategory, LabelPeaks, SetNote
from reviewer.model.labels import PeakLabel
from reviewer.model.protocol import Category, Protocol
from reviewer.storage.preferences import Preferences
from reviewer.ui.appearance import theme_of
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording
from tests.recordings import RATE_HZ, spikes, steady, write_edf, write_study
from tests.ui.user import CTRL, LEFT, PLAIN, SHIFT, pixels_of
from widgets.plots.lanes import OTHERS


def right_click(user, plot, *at):
    """Gives whether the menu opened, and closes it."""
    pixel, target = user.pixel(plot, *at), plot.viewport()
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, pixel, target.mapToGlobal(pixel))
    QApplication.sendEvent(target, event)
    if menu := QApplication.activePopupWidget():
        menu.close()
    user.settle()
    return menu is not None


def test_each_beat_is_painted_in_its_own_row_under_its_clock_time(launch, tmp_path):
    beats_s = np.array([1, 12, 23, 34, 45, 56])
    ecg, start = spikes(beats_s, 60, heights=1.0), datetime(2020, 1, 1, 9, 30)
    user = launch(write_edf(tmp_path / "six.edf", start=start, ECG=ecg + steady() / 2))
    plot = user.plots.ecg
    assert [label.text[:8] for label in plot.margin.labels] == [f"09:30:{n}0" for n in range(6)]
    user.press("[", "[", "Ctrl+I")
    image = plot.grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
    grey = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)
    left = round(plot.view_box.x()) + 2
    for row, pixels in enumerate(np.array_split(grey[:, left : image.width()], 6)):
        tallest = (pixels < 50).sum(axis=0).argmax()
        assert 10 * tallest / plot.width_px == pytest.approx(row + 1, abs=0.06)


def test_the_ecg_has_two_fifths_of_a_small_window_beside_a_panel(user):
    user.window.resize(1366, 768)
    panel, plots = user.panel("epochs").widget, user.plots
    user.window.banner.dismiss()
    user.settle(50)
    assert panel.width() >= 230
    assert plots.ecg.width() * plots.ecg.height() >= 0.4 * 1366 * 768
    for part in (plots.lanes, plots.tachogram, plots.adrri, plots.poincare, plots.close_up):
        assert part.isVisible() and part.height() >= 44 and part.width() >= 150


def test_one_key_gives_a_strip_with_the_other_leads_lined_up_with_the_tachogram(launch, tmp_path):
    user = launch(write_edf(tmp_path / "two.edf", ECG1=steady(), ECG2=-steady()))
    ecg, tachogram = user.plots.ecg, user.plots.tachogram
    assert (ecg.rows.count, sum(curve.isVisible() for curve in ecg.curves)) == (6, 1)
    user.press("Ctrl+R")
    user.settle(50)
    assert (ecg.rows.count, sum(curve.isVisible() for curve in ecg.curves)) == (1, 2)
    assert ecg.to_pixel(45, 0).x() == pytest.approx(tachogram.to_pixel(45, 0).x(), abs=1)
    assert not Preferences.load().page_view


def test_drags_run_on_across_rows(user):
    ecg, viewer = user.plots.ecg, user.services.viewer
    user.drag(ecg, (21.2, 0.6), (8.8, 0.6), modifier=SHIFT)
    assert viewer.stretch_s == pytest.approx((8.8, 21.2), abs=0.02)
    assert user.selected_s() == np.arange(9.5, 21).tolist()
    user.drag(ecg, (38, 0.6), (43, 0.6), modifier=CTRL)
    ((start, (stop, _)),) = user.review.labels.unreadable.items()
    assert (start / RATE_HZ, stop / RATE_HZ) == pytest.approx((38, 43), abs=0.02)
    user.drag(ecg, (25, 0.6), (15, 0.6))
    assert viewer.viewport.start_s == pytest.approx(10, abs=0.02)


def test_a_stretch_with_no_beats_stays_drawn_until_escape(user):
    blue = theme_of(user.services.settings).blue
    user.drag(user.plots.tachogram, (30.6, 1000), (31.4, 1000), modifier=SHIFT)
    assert user.services.viewer.stretch_s == pytest.approx((30.6, 31.4), abs=0.15)
    assert user.selected_s() == [] and pixels_of(user.plots.ecg, blue) > 100
    assert right_click(user, user.plots.ecg, 31, 0.6) and user.services.viewer.stretch_s
    user.press("Esc")
    assert user.services.viewer.stretch_s is None and pixels_of(user.plots.ecg, blue) < 100


def test_a_beat_lands_exactly_where_it_is_dropped_or_shift_double_clicked(user):
    ecg, labels = user.plots.ecg, user.review.labels
    user.click(ecg, 34.5)
    user.drag(ecg, (34.5,), (34.57, 0.8))
    assert [to.value / RATE_HZ for to in labels.moved.values()] == pytest.approx([34.57], abs=0.01)
    QTest.mouseDClick(ecg.viewport(), LEFT, SHIFT, user.pixel(ecg, 52.8, 0.6))
    assert [at / RATE_HZ for at in user.review.labels.added] == pytest.approx([52.8], abs=0.01)


def test_a_double_click_in_the_close_up_is_where_its_first_click_was(user):
    user.click(user.plots.ecg, 34.5)
    close_up = user.plots.close_up
    assert close_up.time_axis.height() > 0
    pixel = user.pixel(close_up, 34.0, 0.6)
    QTest.mouseClick(close_up.viewport(), LEFT, SHIFT, pixel)
    user.settle()
    QTest.mouseDClick(close_up.viewport(), LEFT, SHIFT, pixel)
    assert [at / RATE_HZ for at in user.review.labels.added] == pytest.approx([34.0], abs=0.02)


def test_the_tip_of_a_beat_that_reaches_into_the_row_above_is_its_own(launch, tmp_path):
    beats_s = np.arange(0.5, 60, 1.1)
    ecg = spikes(beats_s, 60, heights=np.where(np.arange(len(beats_s)) == 20, 3.0, 1.0))
    user = launch(write_edf(tmp_path / "tall.edf", ECG=ecg))
    assert user.pixel(user.plots.ecg, 22.5, 1.5).y() < user.plots.ecg.height() / 3 - 8
    user.click(user.plots.ecg, 22.5, 1.5)
    assert user.selected_s() == [22.5]


def test_a_right_click_selects_what_it_points_at_unless_that_is_selected(user):
    ecg = user.plots.ecg
    user.click(ecg, 3.5)
    assert right_click(user, ecg, 44.5) and user.selected_s() == [44.5]
    user.click(ecg, 12.5, modifier=CTRL)
    assert right_click(user, ecg, 44.5) and user.selected_s() == [12.5, 44.5]
    assert right_click(user, user.plots.tachogram, 20.5) and user.selected_s() == [20.5]
    assert right_click(user, ecg, 50, 0.6) and user.selected_s() == []


def test_flags_are_on_the_trace_with_their_reasons_and_gone_when_blinded(user):
    def stripes_s():
        bands = [b for b in user.plots.ecg.under.drawing.bands if b.top == 0.05]
        return [
            round((a + z) / 2, 1) for b in bands for a, z in zip(b.starts, b.stops, strict=True)
        ]

    def tip_at(time_s):
        pixel = user.pixel(user.plots.ecg, time_s)
        QToolTip.showText(pixel, "none")
        event = QHelpEvent(QHelpEvent.Type.ToolTip, pixel, pixel)
        QApplication.sendEvent(user.plots.ecg.viewport(), event)
        return QToolTip.text()

    user.services.settings.follow_method("adarri")
    user.press("Down", "Down")
    assert {140.0, 161.5} <= set(stripes_s()) and 130.5 not in stripes_s()
    assert "adRRI 1000 ms" in tip_at(161.5)
    user.press("Up", *["Ctrl+Right"] * 2)
    assert user.services.viewer.viewport.epoch == 1
    red, _, blue, _ = (
        user.plots.ecg.grab().toImage().pixelColor(user.pixel(user.plots.ecg, 140.03, 0.6)).getRgb()
    )
    assert red > blue + 30, "it shows through the veil over the next epoch"
    user.press("Ctrl+B")
    user.services.viewer.go_to_epoch(2)
    user.settle()
    assert not stripes_s() and "adRRI" not in tip_at(161.5)


def test_intervals_are_written_where_they_fit_and_follow_an_edit(user):
    def written():
        return [text for each in user.plots.ecg.over.drawing.numbers for text in each.texts]

    assert written() == ["1000"] * 59
    user.click(user.plots.ecg, 30.5)
    user.press("S")
    assert written().count("2000") == 1
    user.press("Ctrl+R")
    assert written() == []


def test_the_other_methods_share_a_lane_that_opens_to_all(user):
    lanes, methods = user.plots.lanes, user.services.settings.methods
    user.press("Down", "Down")
    few = lanes.data
    assert len(few.names) == 4 and few.titles[0] == methods["adarri"].short_title
    QTest.mouseClick(lanes, LEFT, PLAIN, QPoint(20, lanes.height() - 4))
    user.settle(50)
    assert lanes.data.names == (*methods, OTHERS) and lanes.height() >= 9 * len(methods)
    rest = [name not in few.names for name in lanes.data.names]
    assert few.marks[-1].any()
    assert np.array_equal(few.marks[-1] == 2, (lanes.data.marks[rest] == 2).any(axis=0))
    QTest.mouseMove(lanes, QPoint(20, 4))
    assert methods["adarri"].explanation[:20] in QToolTip.text()


def test_a_pause_off_the_tachograms_scale_is_marked_with_its_length(launch, tmp_path):
    (tmp_path / "rr.txt").write_text(
        "\n".join(["800", "810"] * 15 + ["4600"] + ["800", "810"] * 30)
    )
    user = launch(tmp_path / "rr.txt")
    user.press("Ctrl+T", "Shift+G", "Shift+B")  # they need an ECG, and do no harm without
    assert "4.6 s" in [caption.text for caption in user.plots.tachogram.over.drawing.captions]
    assert user.plots.ecg.rows.count == 1 and user.plots.scale_line.text() == ""


def test_blinded_study_epochs_of_any_length_look_alike(launch, tmp_path):
    Preferences(blind=True, paper_speed_mm_s=25).save()
    user = launch(write_study(tmp_path / "p.mat", [steady()], [steady(17)]))
    for key in ("Ctrl+T", "Down"):
        user.press(key)
        assert user.plots.ecg.rows.count == 6
        assert not any(":" in label.text for label in user.plots.ecg.margin.labels)
        assert user.plots.scale_line.text() == "baseline filter"


def test_a_mouse_gets_shorter_rows_and_a_closer_close_up(launch, tmp_path):
    user = launch()
    user.window.opener.detect_options = DetectOptions(species="mouse")
    user.open(write_edf(tmp_path / "mouse.edf", 6 * RATE_HZ, ECG=steady()))
    user.press("Right", "Right")
    assert user.plots.ecg.rows.row_s == pytest.approx(10 / 6)
    assert len(user.plots.close_up.points.keys) == 3


def test_an_epochs_category_is_a_bar_in_its_colour(user):
    user.review.follow_protocol(
        Protocol("trial", categories=(Category("paced", colour="#00ff00"),))
    )
    user.services.editor.apply("paced", [LabelCategory([1], "paced")])
    user.settle()
    assert pixels_of(user.plots.ecg, "#00ff00") == 0
    user.press("Down")
    assert pixels_of(user.plots.ecg, "#00ff00") > 6 * user.plots.ecg.width_px


def test_the_close_ups_text_is_never_cut_off(user):
    user.press("Right")
    key = int(user.services.viewer.viewport.selection[0])
    user.services.editor.apply("Note", [SetNote("peak", key, "a long note " * 80)])
    user.settle(50)
    label = user.plots.beat_text.label
    assert label.height() >= label.heightForWidth(label.width()) > user.plots.beat_text.height()


def test_raters_marks_stand_clear_above_the_beat_in_its_row(launch, tmp_path):
    path = write_edf(tmp_path / "two.edf", ECG=steady())
    for rater, label in (("ann", PeakLabel.SPURIOUS), ("bob", PeakLabel.VENTRICULAR)):
        with open_review(open_recording(path), rater) as review:
            review.apply("Edit", [LabelPeaks(review.detections.positions[34:35], label)])
    user = launch(path)
    user.click_button(user.panel("raters").view.adjudicate)
    plot = user.plots.ecg
    ann, bob = (
        plot.to_pixel(marks.x[0], marks.y[0])
        for marks in plot.over.drawing.marks
        if not marks.on_trace
    )
    beat, above = user.pixel(plot, 34.5), user.pixel(plot, 24.5, 0)
    assert above.y() < ann.y() < bob.y() - 7 < beat.y() - 14 and abs(ann.x() - beat.x()) <= 1
