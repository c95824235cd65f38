from datetime import datetime

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolTip

from reviewer.model.analysis import DetectOptions
from reviewer.model.labels import PeakLabel
from reviewer.ui.appearance import theme_of
from tests.recordings import faulty, steady, write_edf
from tests.ui.user import CTRL, SHIFT, pixels_of
from widgets.plots.interval_plots import round_ticks


@pytest.fixture
def user(user):
    """At the first faulty epoch, 120 to 180 s, following adarri."""
    user.services.settings.follow_method("adarri")
    user.press("Down", "Down")
    return user


def four_plots(user):
    return user.plots.ecg, user.plots.tachogram, user.plots.adrri, user.plots.poincare


@pytest.mark.parametrize("keys", [(), ("Ctrl+D",)])
def test_the_plots_are_really_painted_in_either_theme(user, keys):
    user.press(*keys)
    theme = theme_of(user.services.settings)
    assert pixels_of(user.plots.ecg, theme.background) > 50_000
    for plot in (user.plots.ecg, user.plots.tachogram, user.plots.adrri):
        assert pixels_of(plot, theme.trace) > 200
    assert pixels_of(user.plots.lanes, theme.vermillion) > 200
    assert pixels_of(user.plots.poincare, theme.blue) == 0
    assert pixels_of(user.plots.close_up, theme.trace) == 0, "it shows no beat that S would miss"
    user.press("F")
    assert pixels_of(user.plots.close_up, theme.trace) > 200
    assert pixels_of(user.plots.poincare, theme.blue) > 20


@pytest.mark.parametrize("which", range(4))
def test_a_point_picked_in_any_plot_is_marked_in_all(user, which):
    plot = four_plots(user)[which]
    key = user.review.detections.positions[np.abs(user.review.detections.times_s - 161.5).argmin()]
    (index,) = np.flatnonzero(plot.points.keys == key)
    user.click(plot, plot.points.x[index], plot.points.y[index])
    for each in (*four_plots(user), user.plots.close_up):
        assert each.points.keys[each.points.selected].tolist() == [key]


def test_the_lasso_selects_the_beats_inside_it(user):
    user.drag(user.plots.poincare, (420, 420), (420, 1200), (700, 1200), (700, 420))
    assert user.selected_s() == [140.5, 141.5]


def test_a_range_and_a_box_select_and_one_key_labels_all_of_it(user):
    user.drag(user.plots.tachogram, (125, 440), (175, 700), modifier=SHIFT)
    assert user.selected_s() == [140.0, 140.5]
    user.drag(user.plots.ecg, (150, 0.9), (153, 0.9), modifier=SHIFT)
    user.press("D")
    unsure = user.review.labels.peaks == PeakLabel.UNSURE
    assert user.review.detections.times_s[unsure].round(1).tolist() == [150.5, 151.5, 152.5]


def test_hovering_over_a_flag_gives_its_reason_with_numbers(user):
    QTest.mouseMove(user.plots.lanes, user.plots.lanes.to_pixel("adarri", 161.5).toPoint())
    user.settle()
    assert "adRRI 1000 ms &gt; 85 ms" in QToolTip.text()


def test_flags_follow_an_edit_and_the_zoom_stays(user):
    user.press("F", "+", "+")
    assert user.selected_s() == [140.0]
    span_s = user.services.viewer.viewport.span_s

    def is_flagged():
        lanes = user.plots.lanes.data
        return 2 in lanes.marks[lanes.names.index("adarri")][lanes.times_s < 150]

    assert is_flagged()
    user.press("S")
    user.qtbot.waitUntil(lambda: not is_flagged())
    assert user.services.viewer.viewport.span_s == span_s
    user.press("Ctrl+Z")
    user.qtbot.waitUntil(is_flagged)
    assert user.selected_s() == [140.0], "undo brings the selection back"


def test_dragging_a_threshold_changes_the_flags(user):
    user.drag(user.plots.adrri, (130, np.log10(85)), (130, np.log10(750)))
    assert user.review.settings("adarri")["peak_threshold_ms"] == pytest.approx(750, rel=0.15)
    user.press("F")
    assert user.selected_s() == [161.5]


def test_a_selected_peak_is_dragged_to_another_qrs_and_nudged_by_keys(user):
    user.click(user.plots.ecg, 161.5)
    user.drag(user.plots.ecg, (161.5,), (160.5, 0.5))
    assert user.selected_s() == [160.5]
    user.press("Left", "Alt+Right", "Alt+Right")
    assert [to.value - at for at, to in user.review.labels.moved.items()] == [2]


def test_a_missed_beat_is_added_from_the_keyboard(user):
    user.click(user.plots.ecg, 161.5)
    user.press("M")
    assert user.selected_s() == [160.5]
    user.press("Backspace")
    assert not user.review.labels.added


def test_an_added_beat_snaps_to_an_inverted_qrs(launch, tmp_path):
    user = launch(write_edf(tmp_path / "inverted.edf", ECG=-steady()))
    user.click(user.plots.ecg, 30.5)
    user.press("S")
    user.double_click(user.plots.close_up, 30.56, 0.9)
    assert user.selected_s() == [30.5]
    assert PeakLabel.SPURIOUS not in user.review.labels.peaks


def test_an_unreadable_span_is_dragged_and_cleared(user):
    user.drag(user.plots.ecg, (130, 0.9), (135, 0.9), modifier=CTRL)
    ((start, (stop, _)),) = user.review.labels.unreadable.items()
    assert (start / 240, stop / 240) == pytest.approx((130, 135), abs=0.1)
    user.click(user.plots.ecg, 132.5)
    user.press("X")
    assert not user.review.labels.unreadable


def test_a_label_that_contradicts_the_peaks_is_pointed_out(user):
    user.press("F", "S", "V")
    assert "Epoch 3: Labelled valid, but it has 1 spurious peak" in user.banner


def test_a_lane_is_switched_off_and_a_setting_changed_in_the_methods_panel(user):
    view = user.panel("methods").view
    view.lanes["clifford"].click()
    view.inputs["adarri", "epoch_threshold_ms"].setValue(1500)
    user.settle()
    assert "clifford" not in user.plots.lanes.data.names
    assert not user.review.flags["adarri"].run.result.epoch_flags.any()


def test_gain_inversion_and_paper_grid_change_the_picture(user):
    def tip():
        return float(np.median(user.plots.ecg.points.y))

    upright = tip()
    user.press("[")
    assert 0.5 < tip() < upright
    user.press("I")
    assert tip() < 0.5
    user.press("P")
    assert pixels_of(user.plots.ecg, theme_of(user.services.settings).paper) > 2000


def test_the_axis_gives_clock_time_and_go_to_takes_it(launch, tmp_path):
    start = datetime(2020, 1, 1, 23, 58)
    user = launch(write_edf(tmp_path / "night.edf", start=start, ECG=steady(300)))
    user.answer_next_dialog(lambda dialog: dialog.setTextValue("00:01:30"))
    user.press("G")
    assert user.services.viewer.viewport.cursor_s == 210
    assert user.plots.adrri.time_axis.tickStrings([210], 1, 5) == ["d2 00:01:30"]


def test_a_wide_view_keeps_every_tip_and_the_density_image_takes_a_lasso(
    launch, tmp_path, monkeypatch
):
    monkeypatch.setattr("reviewer.ui.plots.scenes._MOST_PEAKS", 1500)
    ecg = np.concatenate([np.tile(steady(), 20), faulty(), np.tile(steady(), 19)])
    user = launch()
    user.window.opener.detect_options = DetectOptions("pan_tompkins")  # it misses the faded beat
    user.open(write_edf(tmp_path / "long.edf", ECG=ecg))
    user.services.settings.follow_method("adarri")
    user.press("9")
    assert user.services.viewer.viewport.span_s == (0, 2400)
    (trace,) = user.window.traces.between((0, 2400), 700)
    assert trace.values.reshape(-1, 2).max(axis=1).min() > 0.9
    assert pixels_of(user.plots.poincare, theme_of(user.services.settings).blue) > 0
    user.drag(user.plots.poincare, (900, 1700), (900, 2050), (1100, 2050), (1100, 1700))
    assert user.selected_s() == [1241.5]
    user.press("0", "Shift+W")
    assert np.ptp(user.plots.tachogram.view_box.viewRange()[0]) == pytest.approx(600)


def test_the_segments_table_sorts_and_steps_the_plots(user):
    table = user.panel("segments").view.table
    user.press("J")
    assert 140 <= user.selected_s()[0] <= 142
    table.horizontalHeader().setSortIndicator(
        3, table.horizontalHeader().sortIndicatorOrder().DescendingOrder
    )
    user.click_row(table, 0)
    assert table.texts(0)[3] == "1000 ms"
    assert user.selected_s() == [161.5]


def test_an_interval_axis_always_has_a_scale():
    for low_ms in range(0, 3000, 50):
        for high_ms in range(low_ms + 100, 3300, 50):
            assert 2 <= len(round_ticks((low_ms, high_ms))[0]) <= 5
