from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox, QLabel

from algorithms.classes.result import N, S, V
from algorithms.synthetic import band_noise, synthetic_ecg
from reviewer.model.analysis import DetectOptions
from reviewer.model.labels import PeakLabel, Provenance
from reviewer.model.spans import Presence, SpanKind
from reviewer.model.stamps import How, Why
from reviewer.review.findings.combined import combine
from reviewer.review.findings.questions import Questions
from reviewer.ui.appearance import theme_of
from reviewer.ui.panels.holter.questions import question_from
from reviewer.ui.panels.registry import PANELS
from reviewer.view.found import Found
from tests.algorithms.hearts import heart, rhythm
from tests.holters import combined, list_review
from tests.recordings import write_edf
from tests.ui.gate import Gate
from tests.ui.user import pixels_of
from widgets.plots.symbols import Symbol

RATE_HZ = 250
SYMBOLS = "N" * 20 + "V" + "N" * 20 + "VV" + "N" * 110
TIMES_S = rhythm(SYMBOLS)


def caught_up(user):
    user.qtbot.waitUntil(lambda: user.services.document.fresh_found is not None, timeout=60_000)
    user.settle(20)


def letters(user):
    drawn = user.plots.ecg.over.drawing.letters
    return {each.symbol: np.round(each.x, 1).tolist() for each in drawn}


def captions(plot):
    return [each.text for layer in (plot.under, plot.over) for each in layer.drawing.captions]


def listing(user, kind):
    view = user.panel("events").view
    view.kind.setCurrentIndex(view.kind.findData(kind))
    user.settle()
    return view


def spans(user):
    return [(span.kind, span.presence) for span in user.review.labels.all_spans()]


def rmssd_ms(user):
    view = user.panel("hrv").view
    user.qtbot.waitUntil(view.tables[0].isEnabled, timeout=60_000)
    return [float(cell.replace(",", "")) for cell in view.tables[0].texts(2)[1:]]


@pytest.fixture
def open_ecg(launch, tmp_path):
    return lambda ecg: launch(write_edf(tmp_path / "holter.edf", RATE_HZ, ECG=ecg))


@pytest.fixture
def user(open_ecg):
    return open_ecg(heart(SYMBOLS)[1])


@pytest.fixture
def noisy(open_ecg):
    ecg = heart("N" * 200)[1]
    noise = band_noise(20 * RATE_HZ, RATE_HZ, (1, 25), np.random.default_rng(0))
    ecg[70 * RATE_HZ : 90 * RATE_HZ] = noise
    return open_ecg(ecg)


def test_a_class_is_drawn_as_automatic_until_it_is_labelled_and_again_after_undo(user):
    ventricular_s = pytest.approx(TIMES_S[[20, 41, 42]], abs=0.1)
    assert letters(user)[Symbol.AUTOMATIC_V] == ventricular_s
    assert pixels_of(user.plots.ecg, theme_of(user.services.settings).vermillion) > 5
    user.click(user.plots.ecg, TIMES_S[20])
    assert "Class V, ventricular: automatic, 9" in user.plots.beat_text.label.text()
    user.press("Shift+E")
    assert letters(user)[Symbol.LABELLED_S] == pytest.approx([TIMES_S[20]], abs=0.1)
    user.press("Ctrl+Z")
    caught_up(user)
    assert letters(user)[Symbol.AUTOMATIC_V] == ventricular_s
    user.press("Ctrl+R", "9")
    assert list(letters(user)) == [Symbol.AUTOMATIC_V], "the N's give way first"


def test_findings_that_an_edit_overtook_are_dropped(user, monkeypatch):
    gate, shown, document = Gate(), [], user.services.document
    monkeypatch.setattr(Found, "of", gate.before(Found.of))
    user.services.viewer.select(user.review.detections.positions[[20]])
    user.window.labeller.label_peaks(PeakLabel.SPURIOUS)
    user.qtbot.waitUntil(gate.is_reached)
    assert "updating" in user.plots.beat_text.label.text()
    document.found_changed.connect(lambda: shown.append(len(document.found.keys)))
    user.window.labeller.undo()
    gate.open()
    caught_up(user)
    assert shown == [len(SYMBOLS)]


def test_a_blinded_rater_sees_no_finding(noisy):
    noisy.press("Down")
    assert "unreadable?" in captions(noisy.plots.ecg)
    noisy.press("Ctrl+B", ".", "Shift+Q")
    noisy.services.viewer.go_to_time(80.0)
    noisy.settle(500)
    assert (noisy.services.document.found, noisy.services.overlays.offer) == (None, None)
    assert letters(noisy) == {}
    assert captions(noisy.plots.tachogram) == ["7.5 s", "4.3 s"], "only the intervals off the scale"


def test_an_event_is_confirmed_only_in_view_and_its_stamp_says_how_and_why(user):
    view = listing(user, "couplet")
    user.press(".", "PgDown", "Y")
    assert not user.review.labels.peaks.any()
    assert user.services.viewer.viewport.shows(TIMES_S[41])
    user.press("Y")
    labels = user.review.labels
    assert np.flatnonzero(labels.peaks == PeakLabel.VENTRICULAR).tolist() == [41, 42]
    stamp = labels.stamps[labels.peak_stamps[41]]
    assert (stamp.provenance, stamp.how, stamp.why) == (Provenance.EXPERT, How.PROPOSAL, Why.QUEUE)
    assert stamp.proposed_by == stamp.chosen_by == "findings"
    assert view.table.texts(0)[2] == "labelled"
    user.press("Ctrl+Z", "K")
    assert not user.review.labels.peaks.any()
    assert view.question.text() == "No such event was found."


def test_the_keys_step_through_the_events_in_time_order(user):
    reached = []
    for key in ".", ".", ".", ".", ",":
        user.press(key)
        reached.append(user.services.overlays.offer.stretch_s)
    assert reached[0] < reached[1] < reached[2] == reached[3]
    assert reached[4] == reached[1]


def test_a_long_episode_of_af_is_shown_by_its_edges_and_left_out_of_hrv(open_ecg):
    symbols = "N" * 100 + "f" * 200 + "N" * 100
    user, times_s = open_ecg(heart(symbols)[1]), rhythm(symbols)
    view, viewer = listing(user, "af"), user.services.viewer
    user.press(".")
    assert viewer.viewport.cursor_s == pytest.approx(times_s[100], abs=8)
    for plot in (user.plots.ecg, user.plots.tachogram, user.plots.close_up):
        assert "atrial fibrillation?" in captions(plot)
    assert [each.dotted for each in user.plots.overview.data.spans if len(each.starts)] == [True]
    user.click_button(view.other_end)
    assert viewer.viewport.cursor_s == pytest.approx(times_s[300], abs=8)
    user.press("Y")
    assert spans(user) == [(SpanKind.ATRIAL_FIBRILLATION, Presence.PRESENT)]
    assert "atrial fibrillation" in captions(user.plots.ecg)
    assert rmssd_ms(user)[1] < 40
    assert "(AF) is left out" in user.panel("hrv").view.notes.toPlainText()


def test_a_real_pause_is_listed_and_the_queue_adds_no_beat_in_it(open_ecg):
    times_s = rhythm("N" * 100)
    times_s[50:] += 3
    user = open_ecg(synthetic_ecg(times_s, RATE_HZ, noise_mv=0.01))
    user.press("Q", "Y", "Y", "Y")
    assert not user.review.labels.added
    assert PeakLabel.SPURIOUS not in user.review.labels.peaks
    assert listing(user, "pause").table.texts(0)[1] == "Pause: 3.8 s"


def test_one_key_takes_the_queue_past_a_noisy_stretch(noisy):
    noisy.press("Q")
    assert "Y labels the whole stretch unreadable" in noisy.panel("queue").view.current_item.text()
    noisy.press("Y")
    assert noisy.review.labels.is_unreadable(RATE_HZ * np.arange(71, 90)).all()
    for _ in range(4):
        assert not 71 < noisy.selected_s()[0] < 89
        noisy.press("Y")
    assert not noisy.review.labels.added


def test_a_lost_lead_is_named_and_the_beats_are_marked_on_the_one_that_stands_in(launch, tmp_path):
    good = heart("N" * 150)[1]
    lost = good.copy()
    lost[20 * RATE_HZ : 50 * RATE_HZ] = 0
    user = launch()
    user.window.opener.detect_options = DetectOptions(channel="ECG1")
    user.open(write_edf(tmp_path / "two.edf", RATE_HZ, ECG1=lost, ECG2=good))
    user.window.traces.toggle(user.review.recording.channel("ECG2"))
    user.settle()
    assert "beats from ECG2: ECG1 is lost" in captions(user.plots.ecg)
    x, y = user.plots.ecg.points.x, user.plots.ecg.points.y
    assert y[(x > 22) & (x < 48)].max() < 0 < y[x < 18].min()
    user.click(user.plots.ecg, 35)
    assert user.plots.beat_text.label.text().startswith("Lead ECG2.")
    assert np.ptp(user.plots.close_up.curves[0].yData) > 0.5


def test_hrv_is_right_by_default_and_nothing_is_green_while_ectopic_beats_are_open(user):
    is_normal = np.array(list(SYMBOLS)) == "N"
    nn_ms = np.where(is_normal[1:] & is_normal[:-1], 1000 * np.diff(TIMES_S), np.nan)
    user.press("R", "R", "R")
    raw, cleaned, edited = rmssd_ms(user)
    assert cleaned == pytest.approx(np.sqrt(np.nanmean(np.diff(nn_ms) ** 2)), rel=0.03)
    assert raw == edited > 2 * cleaned
    notes = user.panel("hrv").view.notes.toPlainText()
    assert "5 for ectopic beats" in notes
    assert "Edited, Raw: Still in the series: ectopic beats" in notes
    caught_up(user)
    orange = theme_of(user.services.settings).orange
    user.qtbot.waitUntil(lambda: pixels_of(user.plots.overview, orange) > 100)  # drawn after a rest
    unsettled_s = user.services.document.found.unsettled_s
    assert unsettled_s == pytest.approx(TIMES_S[[20, 41, 42]], abs=0.05)
    user.services.viewer.select(user.review.detections.positions[[20, 41, 42]])
    user.window.labeller.label_peaks(PeakLabel.VENTRICULAR)
    assert user.window.docks.presenter(PANELS["hrv"]).is_stale, "the old figures are marked"
    caught_up(user)
    assert not user.plots.overview.data.unsettled.any()
    assert rmssd_ms(user)[2] == pytest.approx(cleaned, abs=0.1)


def test_q_finds_the_ectopic_beats_that_an_import_calls_normal(launch, tmp_path):
    symbols = ("N" * 39 + "V") * 6 + "N" * 60
    path = tmp_path / "beats.csv"
    path.write_text("time_s,label\n" + "".join(f"{t:.3f},N\n" for t in rhythm(symbols)))
    user = launch(path)
    user.press("Q")
    view = user.panel("queue").view
    assert view.leeway.text().startswith("Not settled")
    assert pixels_of(user.plots.overview, theme_of(user.services.settings).green) == 0
    assert "Shift+K says: this beat and 5 like it are" in view.current_item.text()
    user.press("Shift+K")
    labels = user.review.labels
    changed = np.flatnonzero(labels.peaks != PeakLabel.NORMAL)
    assert changed.tolist() == list(range(39, 240, 40))
    assert labels.stamps[labels.peak_stamps[39]].how == How.FAMILY
    assert view.leeway.text().startswith("Within 5%")
    assert pixels_of(user.plots.overview, theme_of(user.services.settings).green) > 1000
    user.press("Ctrl+Z")
    assert "this beat and 5 like it" in view.current_item.text()


@pytest.mark.parametrize("beats", [0, 1, 2, "noise"])
def test_with_nothing_to_judge_every_panel_says_why(open_ecg, beats):
    if beats == "noise":
        ecg = band_noise(30 * RATE_HZ, RATE_HZ, (1, 25), np.random.default_rng(0))
    else:
        ecg = synthetic_ecg(1.0 + np.arange(beats), RATE_HZ, duration_s=12, noise_mv=0.005 * beats)
    user = open_ecg(ecg)
    reason = user.services.document.found.reason
    assert reason
    user.press("Q", "Shift+Q")
    assert user.panel("queue").view.current_item.text() == reason
    events = user.panel("events").view
    assert reason in events.question.text() + events.summary.text()
    assert "research tool" in events.summary.text()
    hrv = user.panel("hrv").view
    user.qtbot.waitUntil(lambda: reason in hrv.notes.toPlainText(), timeout=60_000)
    assert hrv.tables[0].texts(2)[2] == "-"
    title = user.panel("families").view.family_pager.title.text()
    assert title == reason or "at least 3" in title
    assert not user.banner


def test_an_animals_rate_is_noticed_and_detect_again_takes_the_species(launch, tmp_path):
    beats = 300
    human = synthetic_ecg(rhythm("N" * beats), 250, noise_mv=0.01)
    user = launch(write_edf(tmp_path / "mouse.edf", 2000, ECG=human))
    assert "looks like a mouse's" in user.banner
    assert "File ▸ Detect again" in user.banner
    user.answer_next_dialog(lambda box: box.findChildren(QComboBox)[-1].setCurrentText("mouse"))
    user.choose("Detect again…")
    assert len(user.review.detections) == pytest.approx(beats, abs=10)
    assert user.window.status.facts.text().startswith("mouse")


def launch_mouse(launch, path, species="mouse"):
    if not path.exists():
        write_edf(path, 6 * RATE_HZ, ECG=heart(SYMBOLS * 6)[1])
    user = launch()
    user.window.opener.detect_options = DetectOptions(species=species)
    user.open(path)
    return user


def test_a_mouses_spectra_reach_to_its_own_hf_and_its_review_keeps_the_species(launch, tmp_path):
    user = launch_mouse(launch, tmp_path / "mouse.edf")
    rmssd_ms(user)
    view = user.panel("hrv").view
    assert view.spectra.view_box.viewRange()[0] == pytest.approx([0, 5])
    assert list(view.spectra.under.drawing.rules[0][0]) == [0.152, 1.24]
    assert view.after.view_box.viewRange()[1] == pytest.approx([0, 5])
    user.quit()
    assert "--species rat is not used" in launch_mouse(launch, tmp_path / "mouse.edf", "rat").banner


def test_a_mouses_event_is_shown_close_enough_to_see_its_beats(launch, tmp_path):
    user = launch_mouse(launch, tmp_path / "mouse.edf")
    caught_up(user)
    user.press(".")
    assert user.services.viewer.viewport.width_s == pytest.approx(5)


def test_a_lone_event_is_asked_again_after_a_visit_to_the_queue(user):
    caught_up(user)
    listing(user, "couplet")
    user.press(".", "Q", ".", "Y")
    assert np.flatnonzero(user.review.labels.peaks == PeakLabel.VENTRICULAR).tolist() == [41, 42]


def test_the_window_gives_the_share_of_time_that_the_command_gives(noisy, command):
    rmssd_ms(noisy)
    said = command("hrv", noisy.review.recording.path, "--clean", "auto")[2]
    share = said.partition("Unreadable ECG is left out")[2].splitlines()[0]
    assert f"left out{share}" in noisy.panel("hrv").view.notes.toPlainText()


def test_confirming_beats_of_two_classes_gives_each_its_own():
    symbols = "N" * 60 + "AVA" + "N" * 60
    review = list_review(rhythm(symbols), symbols)
    result = combined(review)
    doubt = next(each for each in Questions(result).first(20) if len(each.keys) == 3)
    question = question_from(doubt, result, [])
    assert "left out as supraventricular or ventricular" in question.text
    review.apply("", question.yes.changes)
    result = combined(review)
    assert result.classes.codes[59:64].tolist() == [N, S, V, S, N]
    assert result.stated.seen[60:63].all()


@pytest.mark.parametrize(("between", "label"), [(True, "SPURIOUS"), (False, "OTHER")])
def test_y_removes_an_unclassifiable_detection_only_if_it_lies_between_two_beats(between, label):
    times_s = rhythm("N" * 120)
    times_s = np.insert(times_s, 60, times_s[59] + 0.4) if between else times_s
    review = list_review(times_s)
    found = combined(review).findings
    found.classes.chances[:] = [1, 0, 0, 0]
    found.classes.chances[60] = [0.3, 0, 0, 0.7]
    result = combine(review.snapshot(), replace(found, classes=found.classes[:]))
    doubt = next(each for each in Questions(result).first(200) if each.keys == (result.keys[60],))
    review.apply("", question_from(doubt, result, []).yes.changes)
    assert review.labels.peaks[60] == PeakLabel[label]


def test_k_on_a_confirmed_couplet_says_that_it_takes_the_class_back_and_does(user):
    caught_up(user)
    view = listing(user, "couplet")
    user.press(".", "Y", ".")
    assert "takes back the class" in view.question.text()
    user.press("K")
    caught_up(user)
    assert "1 V, 2 Q" in view.summary.text()


def test_a_queue_whose_work_was_cancelled_says_so_and_starts_again(launch, tmp_path, monkeypatch):
    user, gate = launch(), Gate()
    monkeypatch.setattr(Found, "of", gate.before(Found.of))
    user.window.opener.open([write_edf(tmp_path / "a.edf", RATE_HZ, ECG=heart(SYMBOLS)[1])])
    user.qtbot.waitUntil(gate.is_reached, timeout=60_000)
    user.qtbot.keySequence(user.window, "Shift+Q")

    def says(words):
        view = user.window.docks.panel(PANELS["queue"]).view
        return any(words in each.text() for each in view.findChildren(QLabel))

    user.qtbot.waitUntil(lambda: says("being judged"))
    user.window.status.cancel.click()
    user.qtbot.waitUntil(lambda: says("was stopped"))
    gate.open()
    user.press("Q")
    caught_up(user)
    assert not says("was stopped") and not says("being judged")
