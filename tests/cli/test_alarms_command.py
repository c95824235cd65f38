from tests import icu
from tests.outputs import rows_of


def decisions(path):
    return {row["record"]: (row["alarm"], row["keep"], row["reason"]) for row in rows_of(path)}


def test_alarms_are_decided_and_scored_and_the_headers_verdict_sways_nothing(command, tmp_path):
    for name, verdict in (("a", "False alarm"), ("b", "True alarm")):
        icu.write_record(tmp_path, name, icu.normal(), ["Asystole", verdict])
    icu.write_record(tmp_path, "c", icu.normal(), [])
    out = tmp_path / "out" / "alarms.csv"
    status, scores, error = command("alarms", tmp_path, "--at", 60, "--out", out)
    assert (status, "c.hea: names no alarm type: give --type" in error) == (2, True)
    found = decisions(out)
    assert found["a"] == found["b"]
    assert found["a"][:2] == ("asystole", "0")
    assert scores.splitlines()[-1].split() == ["overall", "2", "0.0", "100.0", "16.7"]


def test_no_time_is_guessed_for_a_record_that_is_not_the_challenges(command, tmp_path):
    record = icu.write_record(tmp_path, "a", icu.normal(), [])
    status, _, error = command("alarms", record, "--type", "VT", "--out", tmp_path / "out.csv")
    assert (status, "give --at" in error) == (2, True)


def test_a_whole_record_and_its_last_minute_get_the_same_decision(command, shared_data, tmp_path):
    whole = sorted((shared_data / "cinc2015").glob("*.hea"))
    cut = [shared_data / "cinc2015-last-minute" / path.name for path in whole]
    command("alarms", *whole, "--out", tmp_path / "whole.csv")
    command(
        "alarms",
        *filter(lambda path: path.exists(), cut),
        "--at",
        60,
        "--out",
        tmp_path / "cut.csv",
    )
    of_whole, of_cut = decisions(tmp_path / "whole.csv"), decisions(tmp_path / "cut.csv")
    assert len(of_cut) >= 5
    assert {name: of_whole[name][:2] for name in of_cut} == {
        name: row[:2] for name, row in of_cut.items()
    }
