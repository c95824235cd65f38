"""Every device file and case opens, if need be by doing as the messages say, or is named."""

import json
import re

import pytest

REFUSED = {
    "kubios-results.txt": "Kubios report",
    "onerow.xlsx": "wider than a sheet",
    "truth_hang.h5": "damaged",
}
RIGHT = {
    "garmin.fit": {"beats": 147, "duration_s": 148.519},
    "polar.xdf": {"duration_s": 11_174 / 130.264, "segments": 1, "markers": 4},
    "hexoskin-ecg.wav": {"duration_s": 129},
    "hexoskin-rr.csv": {"beats": 142, "duration_s": 116.914},
    "movesense.csv": {"duration_s": 21_360 / 128},
    "twelve-lead.dcm": {"duration_s": 10},
    "muse.xml": {"duration_s": 10, "age_years": 50},
    "shimmer-exg.csv.gz": {"duration_s": (4688 + 2) / 512, "asked": ["--channel"]},
    "shimmer-gsr.csv": {"asked": ["--channel"]},
    "labchart-blocks.txt": {"segments": 3, "asked": ["--channel"]},
    "sub-02_task-a_physio.tsv.gz": {"asked": ["--channel"]},
    "kyto.csv": {"duration_s": 3216.485},
    "physiozoo-beats.txt": {"beats": 2709, "duration_s": 299.548},
    "d1_before_ecg.edf": {"ecg_channel": "ECG"},
    "biosemi_names.edf": {"ecg_channel": "EXG1", "asked": ["--channel"]},
    "bv.vhdr": {"ecg_channel": "ECG", "duration_s": 30},
    "labchart_units.txt": {"ecg_channel": "ECG"},
    "labchart_comment.txt": {"duration_s": 30, "segments": 1, "markers": 1},
    "samples_in_one_cell.csv": {"duration_s": 30, "asked": ["--rate"]},
    "adc_mains.txt": {"kind": "ecg", "asked": ["--kind", "--rate"]},
    "edfc_with_gap.edf": {"segments": 2, "duration_s": 100},
    "ecg_slash_date_day_gap.csv": {"segments": 2, "asked": ["--dates"]},
    "rr_slash_date_gap.csv": {"segments": 2, "asked": ["--dates"]},
    "rr_held_4hz.csv": {"beats": 201, "duration_s": 161.429},
    "rr_repeated_rows.csv": {"beats": 201},
    "rr_dropouts.txt": {"segments": 3},
    "rr_thousands_one_short.csv": {"duration_s": 266.901},
    "badfs.mat": {"asked": ["--rate"]},
    "peaks_plain.csv": {"asked": ["--rate"]},
    "peaks_thousands.csv": {"asked": ["--rate"]},
}


def follow(command, path):
    """Give each option that a message names, with the first value that it offers."""
    given = {}
    while True:
        status, out, error = command("info", path, "--json", *(w for o in given.items() for w in o))
        if not status:
            return {**json.loads(out), "asked": list(given)}
        if not (options := re.findall(r"(--\w+) ([\w]+)", error.rpartition(": give ")[2])):
            return {"refused": error, "asked": list(given)}
        for option, value in options:
            assert option not in given, error
            names = re.search(r"(?:though|there are) (.+?)(?:,| and | may be)", error)
            given[option] = names[1] if value == "NAME" else value.replace("HZ", "250")


def test_each_file_gives_its_reading_its_question_or_its_name(shared_data, command):
    paths = [*(shared_data / "devices").iterdir(), *(shared_data.parent / "cases").glob("*")]
    for path in sorted(path for path in paths if path.suffix not in (".md", ".json")):
        found = follow(command, path)
        if path.name in REFUSED:
            assert REFUSED[path.name] in found["refused"]
            continue
        expected = {"asked": [], **RIGHT.get(path.name, {})}
        assert found.get("reading"), (path.name, found)
        for key, value in expected.items():
            close = pytest.approx(value, abs=0.001) if key == "duration_s" else value
            assert found[key] == close, (path.name, key)
