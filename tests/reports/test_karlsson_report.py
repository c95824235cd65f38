import json

import numpy as np
import pytest
from scipy import stats

from reviewer.reports.karlsson.cohort import Subject
from tests.outputs import rows_of, text_of

AGES = {"Quigley": 8, "李伟": 14.9, "Ulrich": 50, "Wanda": 62, "Xavier": 75, "Yvonne": ""}


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "rr").mkdir()
    for seed, name in enumerate(AGES):
        random = np.random.default_rng(seed)
        rri_ms = 800 + (60 - 8 * seed) * np.sin(1.3 * np.arange(770)) + random.normal(0, 8, 770)
        rri_ms[100:102] += [-330, 330]
        (folder / f"{name}.txt").write_text("\n".join(f"{ms:.0f}" for ms in rri_ms))
    rows = [f"{name};{age}" for name, age in {"Subject": "Age", **AGES}.items()]
    (tmp_path / "ages.csv").write_text("\n".join(rows), "utf-8")
    return folder


def run(command, folder, *options):
    out = folder.with_name("out")
    outputs = "--report", out / "k.pdf", "--tables", out, "--ages", folder.with_name("ages.csv")
    status, printed, said = command("karlsson", folder, "--json", *outputs, *options)
    assert status == 0, said
    return json.loads(printed), out


def test_the_tables_follow_from_the_subjects_and_the_report_holds_them(command, folder):
    data, out = run(command, folder)
    assert data["age_groups"] == {"1-14": 2, "15-24": 0, "25-49": 0, "50-75": 3, "other": 1}
    old = [each["indices"] for each in data["recordings"] if each["age_group"] == "50-75"]
    before, after = (
        np.log10([own["edited"][by]["hf_ms2"] for own in old]) for by in ("none", "age")
    )

    def row(name, **wanted):
        (found,) = (r for r in rows_of(out / f"{name}.csv") if wanted.items() <= r.items())
        return found

    of_old = {"index": "hf_ms2", "age_group": "50-75"}
    mean = row("table1", **of_old, preparation="edited_filtered")
    assert [float(mean["mean"]), float(mean["sd"])] == pytest.approx(
        [after.mean(), after.std(ddof=1)], abs=1e-5
    )
    test = row("table2", **of_old, first="edited", second="edited_filtered")
    interval = stats.ttest_rel(before, after).confidence_interval(0.9)
    assert [float(test["low"]), float(test["high"])] == pytest.approx(interval, abs=1e-5)
    assert row("table3", index="sdnn_ms", age_group="15-24", preparation="edited")["mean"] == ""
    effect = row("anova", index="hf_ms2", effect="age_group")
    assert (effect["n"], effect["df"], effect["error_df"]) == ("5", "1", "3")
    text = text_of(out / "k.pdf")
    order = [f"({kind} {number})" for kind in ("Table", "Figure") for number in (1, 2, 3)]
    assert sorted(order, key=text.index) == order
    for part in (
        *("These age groups are empty: 15-24, 25-49 years", "no labelled beat: 6 of 6", "李伟"),
        *(
            f"{after.mean():.2f} ({after.std(ddof=1):.2f})",
            f"({interval[0]:.3f}, {interval[1]:.3f})",
        ),
    ):
        assert part in text


def test_under_codes_no_output_holds_a_name(command, folder, tmp_path):
    data, out = run(command, folder, "--pseudonyms", tmp_path / "key.csv")
    text = f"{data} {text_of(out / 'k.pdf')} {[rows_of(path) for path in out.glob('*.csv')]}"
    assert [name for name in AGES if name in text] == []
    assert all(row["pseudonym"] in text for row in rows_of(tmp_path / "key.csv"))
    assert data["age_groups"]["50-75"] == 3


def test_a_recording_too_short_for_a_spectrum_gives_a_report_that_says_so(command, tmp_path):
    (tmp_path / "rr.txt").write_text("800\n810\n" * 20)
    outputs = "--report", tmp_path / "k.pdf", "--tables", tmp_path / "t"
    assert command("karlsson", tmp_path / "rr.txt", *outputs)[0] == 0
    assert "Left out: 1 of 1 recordings" in text_of(tmp_path / "k.pdf")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,years\nWanda,3", "names the columns subject and age"),
        ("subject,age\nWanda,old", "row 2: 'old' is no age"),
        ("subject,age\nWanda,3\nWanda,4", "row 3 gives its subject a second age"),
    ],
)
def test_a_faulty_table_of_ages_gets_one_line(command, folder, tmp_path, table, cause):
    (tmp_path / "ages.csv").write_text(table)
    status, _, said = command("karlsson", folder, "--ages", tmp_path / "ages.csv")
    assert (status, said.count("\n"), "ages.csv" in said, cause in said) == (2, 1, True, True)


def test_the_age_groups_are_the_papers():
    ages = 0.9, 1, 14.9, 15, 24.9, 25, 49.9, 50, 75.9, 76, None
    groups = [Subject("", age, {}, {}, True).group for age in ages]
    assert groups == ["other", *np.repeat(["1-14", "15-24", "25-49", "50-75"], 2), "other", "other"]


def test_lost_signal_in_the_edited_data_is_named_and_can_be_left_out(command, tmp_path):
    (tmp_path / "rr.txt").write_text("800\n810\n" * 200 + "4000\n" + "800\n810\n" * 200)
    kept, cut = (
        json.loads(command("karlsson", tmp_path / "rr.txt", "--json", *options)[1])
        for options in ([], ["--longest-seconds", 2])
    )
    assert ["of up to 4 s" in str(data["notes"]) for data in (kept, cut)] == [True, False]
    indices = cut["recordings"][0]["indices"]
    assert indices["edited"]["none"]["rmssd_ms"] == pytest.approx(10)
    assert indices["unedited"] == kept["recordings"][0]["indices"]["unedited"]
