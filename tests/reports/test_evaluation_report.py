from dataclasses import replace

from reviewer.evaluation.cautions import size_cautions
from reviewer.evaluation.items import EvaluationOptions
from reviewer.evaluation.scoring import evaluate
from reviewer.evaluation.text_table import figure_text
from reviewer.formats.truth.file import write_truth
from reviewer.model.protocol import Category, Protocol
from reviewer.model.spans import Presence, SpanKey, SpanKind
from reviewer.model.stamps import Stamped
from reviewer.reports.evaluation_methods import methods_paragraph
from reviewer.reports.evaluation_opening import results, what_was_scored
from reviewer.reports.evaluation_report import write_report
from reviewer.version import VERSION
from tests.evaluation.figures import guided_subject
from tests.made_truths import noisy_subject
from tests.outputs import pages_of


def test_the_first_page_answers_and_the_figures_follow_in_order(command, patient, tmp_path):
    command("export", patient, "--suggested", "--out", tmp_path / "t.h5")
    assert command("evaluate", tmp_path / "t.h5", "--report", tmp_path / "r.pdf")[0] == 0
    pages = pages_of(tmp_path / "r.pdf")
    order = "What was scored", "4 epochs (all imported)", "Result", "Circular (*)", "to quote"
    assert sorted(order, key=pages[0].index) == list(order)
    figures = [f"(Figure {number})" for number in (1, 2, 3, 4)]
    assert sorted(figures, key=" ".join(pages).index) == figures


def test_someones_own_method_and_detector_are_in_the_result(command, tmp_path):
    truth = noisy_subject("山田", 0, rater="李伟")
    write_truth(tmp_path / "t.h5", [truth])
    rows = zip(truth.detections.times_s, truth.peak_artifact, strict=True)
    (tmp_path / "own.csv").write_text("time_s,flag\n" + "\n".join(f"{t},{f}" for t, f in rows))
    words = "--flags", f"mine={tmp_path / 'own.csv'}", "--peaks", f"theirs={tmp_path / 'own.csv'}"
    status, _, said = command("evaluate", tmp_path / "t.h5", *words, "--report", tmp_path / "r.pdf")
    assert status == 0, said
    first, *rest = pages_of(tmp_path / "r.pdf")
    for part in ("(山田)", "Labels by 李伟", "mine (run elsewhere", "Detectors, by F1", "theirs"):
        assert part in first
    assert "mine, with the highest mean of SE and SP, has SE 100.0% and SP 100.0%" in first
    assert "Detectors against the corrected beats" in " ".join(rest)


def test_where_a_method_chose_the_labels_the_result_gives_the_weighted_figures():
    evaluation = evaluate([guided_subject(f"s{seed}", seed) for seed in range(2)])
    weighted = evaluation.levels["peak"].weighted.methods["adarri"]
    said = results(evaluation)[1]
    assert f"SP {figure_text('sp', weighted.sp.value)}% (" in said
    assert ("weighted to whole recordings" in said, "highest" in said) == (True, False)
    assert "a random sample of 100 stood for" in methods_paragraph(evaluation)


def test_the_methods_give_the_versions_settings_and_protocol():
    protocol = Protocol("Sleep", blind=True, raters_per_item=2, categories=(Category("motion"),))
    truths = [replace(noisy_subject(f"s{seed}", seed), protocol=protocol) for seed in range(2)]
    evaluation = evaluate(truths, EvaluationOptions(2, without_bulk=True, seed=7))
    text = methods_paragraph(evaluation)
    for part in (
        *(f"ECG Reviewer {VERSION}", "NumPy", "2 recordings, 16 min", "1000 Hz", "by by_hand"),
        *("adarri (threshold_ms = 85)", "within 2 peaks", "bulk-accepted", "(seed 7)"),
        "“Sleep” set 2 raters an item; blinded labelling; the categories motion.",
    ):
        assert part in text
    assert "Protocol: Sleep" in what_was_scored(evaluation)


def test_the_protocols_categories_are_counted(tmp_path):
    protocol = Protocol(categories=(Category("体動"), Category("unused")))
    truth = replace(noisy_subject("s", 0), protocol=protocol)
    for epoch, said in enumerate([Presence.PRESENT] * 3 + [Presence.DENIED]):
        truth.labels.categories[epoch, "体動"] = Stamped(said, 1)
    truth.labels.spans[SpanKey(SpanKind.CATEGORY, "体動", Presence.PRESENT, 0)] = Stamped(2500, 1)
    write_report(tmp_path / "r.pdf", evaluate([truth]))
    assert "体動 3 2 1 1 2.5 unused 0 0 0 0 0.0" in " ".join(pages_of(tmp_path / "r.pdf"))


def test_a_result_from_few_artifacts_or_recordings_says_so(command, patient, tmp_path):
    command("export", patient, "--out", tmp_path / "t.h5")
    command("evaluate", tmp_path / "t.h5", "--report", tmp_path / "r.pdf")
    assert "SE rests on only 2 artifact epochs and SP" in pages_of(tmp_path / "r.pdf")[0]
    truths = [noisy_subject(f"s{seed}", seed) for seed in range(5)]
    assert "come from only 4" in " ".join(size_cautions(evaluate(truths[:4])))
    assert size_cautions(evaluate(truths)) == []
