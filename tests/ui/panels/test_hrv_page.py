import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QFileDialog

from reviewer.ui.appearance import theme_of
from reviewer.ui.panels.hrv import study
from tests.outputs import rows_of
from tests.ui.gate import Gate
from tests.ui.shell.clipping import clipped_in
from tests.ui.user import pixels_of

REST, TILT = [980, 1020] * 200, [595, 605] * 250
TRENDS, WINDOWS, STUDY = 1, 3, 4


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    swaying = np.rint(800 + 30 * np.sin(np.arange(900) / 2)).astype(int)
    for name, intervals_ms in (("a", REST + TILT), ("b", swaying)):
        (tmp_path / "study" / f"{name}.txt").write_text("\n".join(map(str, intervals_ms)))
    return tmp_path / "study"


@pytest.fixture
def user(launch, folder):
    return launch(folder)


def page(user, tab=0):
    view = user.panel("hrv").view
    view.tabs.setCurrentIndex(tab)
    user.settle(250)
    return view


def row(table, title):
    return next(cells[1:] for n in range(table.rowCount()) if (cells := table.texts(n))[0] == title)


def name_next(user, name):
    user.answer_next_dialog(lambda box: box.findChild(QComboBox).setCurrentText(name))


def saving_to(monkeypatch, *paths):
    left = list(paths)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(left.pop(0)), ""))


def test_the_page_gives_the_commands_numbers_and_draws_them(user, command, folder):
    view = page(user)
    view.choices.recipe.setCurrentText("Short-term")
    view.choices.detrend.setChecked(True)
    assert user.panel("hrv").is_stale
    QTest.keyClicks(view.choices.bands, "0, 0.04, 0.2, 0.45")
    QTest.keyClick(view.choices.bands, Qt.Key.Key_Return)
    page(user)
    assert not user.panel("hrv").is_stale
    asked = "--clean auto --recipe short-term --detrend 500 --bands 0,0.04,0.2,0.45"
    printed = command("hrv", folder / "a.txt", *asked.split())[1].partition("\n\n")[0]
    shown = [table.texts(n) for table in view.tables for n in range(table.rowCount())]
    assert [[cells[0], cells[2]] for cells in shown] == [
        line.rsplit(maxsplit=1) for line in printed.splitlines()
    ]
    assert "removed by detrending" in view.tables[1].item(0, 2).toolTip()
    theme = theme_of(user.services.settings)
    assert pixels_of(view.histogram, theme.blue) > 50 < pixels_of(view.ellipse, theme.vermillion)


def test_bands_that_cannot_be_are_refused(user):
    bands = page(user).choices.bands
    QTest.keyClicks(bands, "0.4, 0.15")
    QTest.keyClick(bands, Qt.Key.Key_Return)
    assert ("four rising edges" in user.banner, bands.text()) == (True, "")


@pytest.mark.parametrize("size", [(1366, 740), (960, 540)])
def test_no_cell_is_cut_off(user, size):
    user.window.resize(*size)
    view = page(user)
    assert not view.tabs.currentWidget().horizontalScrollBar().isVisible()
    for table, plot in zip(view.tables, (view.histogram, view.spectra, view.ellipse), strict=True):
        assert not table.geometry().intersects(plot.geometry())
        assert table.horizontalHeader().length() <= table.viewport().width()
        assert table.verticalHeader().length() <= table.viewport().height()
        assert all(table.columnWidth(n) >= table.sizeHintForColumn(n) for n in range(4))
    for tab in range(view.tabs.count()):
        page(user, tab)
        assert clipped_in(user.window) == []


def test_windows_are_drawn_compared_removed_and_undone(user):
    user.services.viewer.select_stretch(0, 399)
    name_next(user, "<b>rest")
    user.press("Shift+I")
    view = page(user, TRENDS)
    name_next(user, "tilt")
    user.drag(view.trends[0], (410, 80), (500, 80), (690, 80))
    table = page(user, WINDOWS).windows.table
    assert table.headers()[1:] == ["Whole recording", "<b>rest", "tilt"]
    assert row(table, "RMSSD, ms")[1:] == ["40.0", "10.0"]
    view.windows.remove_menu.actions()[0].trigger()
    assert page(user, WINDOWS).windows.table.headers()[2:] == ["tilt"]
    user.press("Esc", "Ctrl+Z")
    assert len(page(user, WINDOWS).windows.table.headers()) == 4


def test_imported_windows_give_what_the_command_gives(user, command, folder, tmp_path, monkeypatch):
    windows, out = tmp_path / "w.csv", tmp_path / "out.csv"
    windows.write_text("name,start_s,stop_s\nrest,0.3,350.1\ntilt,420,700")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(windows), ""))
    user.click_button(page(user, WINDOWS).windows.from_file)
    saving_to(monkeypatch, out)
    user.click_button(page(user, WINDOWS).windows.save)
    asked = "--clean", "auto", "--short", "--windows", windows, "--summary", tmp_path / "cli.csv"
    command("hrv", folder / "a.txt", *asked)
    assert len(rows_of(out)) == 3
    assert rows_of(out) == rows_of(tmp_path / "cli.csv")


def test_a_study_gives_the_commands_summary_until_a_label_outdates_it(
    user, command, folder, tmp_path, monkeypatch
):
    tab = page(user, STUDY).study
    user.click_button(tab.start)
    saving_to(monkeypatch, tmp_path / "out.csv")
    user.click_button(tab.save)
    command("hrv", folder, "--clean", "auto", "--short", "--summary", tmp_path / "cli.csv")
    ours, theirs = (rows_of(tmp_path / name) for name in ("out.csv", "cli.csv"))
    assert (len(ours), ours) == (2, theirs)
    user.services.viewer.select([980])
    user.press("E")
    assert ("Out of date" in tab.state.text(), tab.save.isEnabled()) == (True, False)


def test_a_studys_names_can_be_codes(user, command, folder, tmp_path, monkeypatch):
    tab, key = page(user, STUDY).study, tmp_path / "key.csv"
    tab.coded.setChecked(True)
    saving_to(monkeypatch, key)
    user.click_button(tab.start)
    coded = json.loads(command("hrv", folder, "--json", "--pseudonyms", key)[1])
    shown = [tab.table.texts(n)[0].split()[0] for n in range(2)]
    assert shown == [record["recording"] for record in coded] != ["a", "b"]


@pytest.mark.parametrize(("act", "rows"), [("cancel", 0), ("blind", 0), ("next", 2)])
def test_acting_while_a_study_runs(user, monkeypatch, act, rows):
    tab, gate = page(user, STUDY).study, Gate()
    monkeypatch.setattr(study, "stored_snapshot", gate.before(study.stored_snapshot))
    tab.start.click()
    user.qtbot.waitUntil(gate.is_reached, timeout=60_000)
    user.qtbot.waitUntil(lambda: tab.progress.value() == 50)
    acts = {
        "cancel": tab.cancel.click,
        "blind": user.window.rater_switch.toggle_blind,
        "next": lambda: user.window.opener.step_recording(1),
    }
    acts[act]()
    gate.open()
    user.settle(250)
    assert (tab.table.rowCount(), tab.start.isEnabled()) == (rows, True)
