"""No name, note or date is in the bytes of anything that is written under codes."""

import csv
import re
import shutil
import zlib
from contextlib import suppress
from datetime import UTC, datetime

import h5py
import numpy as np
import pytest

from reviewer import DetectOptions, open_recording, open_review, read_truth
from reviewer.model.edits import Entry, LabelEpochs, LabelPeaks, LabelSpan, SetNote
from reviewer.model.labels import EpochLabel, PeakLabel
from reviewer.model.recording import BeatList, ReadOptions
from reviewer.model.spans import SpanKind
from reviewer.raters.choice import one_per_recording
from reviewer.review.reference import reference_edit
from reviewer.workflows.open_targets import resolve
from reviewer.workflows.pseudonyms.decoding import Names
from tests.holters import RATE_HZ
from tests.recordings import faulty, say, steady, write_edf
from tests.workflows.two_leads import CHEST, lead

NAMES = ("Quigley", "Müller", "Ulrich", "Wanda", "Xavier", "Yolanda", "Zebedee", "Ophelia")
NOTE = "Vandersloot"
VALID, ARTIFACT = EpochLabel.VALID, EpochLabel.ARTIFACT


@pytest.fixture
def study(tmp_path):
    """Two namesakes in folders named after them, two raters and an adjudicator."""
    paths = []
    for gain, folder in enumerate(["Quigley", "Müller"], 1):
        (tmp_path / folder).mkdir()
        ecg = gain * np.concatenate([steady(), faulty()])
        paths.append(path := write_edf(tmp_path / folder / "Ulrich.edf", **{"ECG Wanda": ecg}))
        with open_review(open_recording(path), "Xavier") as review:
            beats = BeatList(np.arange(120, 120 * 240, 240), 240.0)
            review.play(Entry("edit", reference_edit(review, beats, "Ulrich.atr")))
            first = review.detections.positions[0]
        window = LabelSpan(0, 900, SpanKind.WINDOW, f"{NOTE} tilts")
        say(path, "Xavier", LabelEpochs([0, 1], VALID), SetNote("peak", first, NOTE), window)
        say(path, "Yolanda", LabelEpochs([0, 1], ARTIFACT), SetNote("epoch", 0, NOTE))
        say(
            path,
            "consensus",
            LabelEpochs([0], VALID),
            LabelEpochs([1], ARTIFACT),
            window,
            signer="Zebedee",
        )
        say(
            path,
            "Xavier",
            LabelEpochs([1], EpochLabel.UNSURE),
            LabelPeaks([first], PeakLabel.OTHER),
        )
    return paths


def texts_in(path):
    """A file's name and bytes, with whatever in it is compressed or drawn as glyphs."""
    data = path.read_bytes()
    yield from (path.name.encode(), data)
    for match in re.finditer(rb"\x78[\x01\x5e\x9c\xda]", data):
        with suppress(zlib.error):
            inflated = zlib.decompressobj().decompress(memoryview(data)[match.start() :])
            # A PDF breaks a word where it kerns.
            yield from (inflated, re.sub(rb"\)[-\d.\s]+\(", b"", inflated))
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            items = [file]
            file.visititems(lambda name, item: items.append(item))
            for item in items:
                values = (
                    item[()] if isinstance(item, h5py.Dataset) and item.dtype.kind in "OS" else []
                )
                yield f"{item.name} {dict(item.attrs)} {np.ravel(values).tolist()}".encode()


def found_in(folder, words, suffix=""):
    texts = [
        t.lower() for path in folder.rglob(f"*{suffix}") if path.is_file() for t in texts_in(path)
    ]
    encodings = "utf-8", "utf-16-le", "utf-16-be", "latin-1"
    return {w for w in words if any(w.lower().encode(e) in t for e in encodings for t in texts)}


def export_everything(command, study, out, *options):
    for name, more in (("truth.h5", ["--tables", out / "tables"]), ("measures.mat", [])):
        status, _, errors = command(
            "export", *study, "--all-raters", "--out", out / name, *more, *options
        )
        assert status == 0, errors


def test_no_export_holds_a_name_a_note_or_a_date(command, study, tmp_path):
    secrets = {*NAMES[:-1], NOTE, f"{datetime.now(UTC):%Y-%m-%d}"}
    export_everything(command, study, tmp_path / "plain")
    assert found_in(tmp_path / "plain", secrets) == secrets, "the search must be able to find them"
    key = "--pseudonyms", tmp_path / "key.csv"
    export_everything(command, study, out := tmp_path / "coded", *key)
    assert command("analyze", *study, "--out", out, "--methods", "adarri", *key)[0] == 0
    alarm = "--type", "asystole", "--at", 60
    assert command("alarms", *study, "--out", out / "alarms.csv", *alarm, *key)[0] == 0
    assert command("holter", *study, "--out", out, *key)[0] == 0
    assert found_in(out, {*secrets, "Created on"}) == set()

    plain, coded = (read_truth(tmp_path / name / "truth.h5") for name in ("plain", "coded"))
    for before, after in zip(plain, coded, strict=True):
        assert np.array_equal(before.peak_artifact, after.peak_artifact)
        assert (out / f"{after.subject}.peaks.csv").exists()
        assert after.detections.channel in (out / f"{after.subject}.beats.csv").read_text()
    assert len({truth.subject for truth in coded}) == 2
    statuses = [one_per_recording(truths)[0][0].consensus for truths in (plain, coded)]
    assert [status.to_recheck for status in statuses] == [1, 1]


def test_notes_and_dates_are_kept_when_asked_for(command, study, tmp_path):
    options = "--pseudonyms", tmp_path / "key.csv", "--keep-notes", "--keep-dates"
    assert (
        command("export", study[0], "--all-raters", "--out", tmp_path / "out/t.h5", *options)[0]
        == 0
    )
    today = f"{datetime.now(UTC):%Y-%m-%d}"
    assert found_in(tmp_path / "out", [*NAMES, NOTE, today]) == {NOTE, today}


def test_the_key_is_added_to_even_after_excel_has_saved_it(command, study, tmp_path):
    key, out = study[0].with_name("key.csv"), tmp_path / "t.h5"
    command("export", study[0].parent, "--out", out, "--pseudonyms", key)
    first = read_truth(out)[0]
    rows = [";".join([*row, "é"]) for row in csv.reader(key.read_text("utf-8-sig").splitlines())]
    key.write_bytes("\r\n".join(rows).encode("cp1252"))
    assert command("export", study[0].parent, study[1], "--out", out, "--pseudonyms", key)[0] == 0
    again = read_truth(out)[0]
    assert (again.subject, again.consensus.raters) == (first.subject, first.consensus.raters)
    assert key.read_text("utf-8-sig").splitlines()[:-1] == rows


def test_a_key_is_never_written_over_and_no_other_file_is_taken_for_one(command, study, tmp_path):
    key, other = tmp_path / "key.csv", tmp_path / "other.csv"
    command("export", study[0], "--out", tmp_path / "t.h5", "--pseudonyms", key)
    other.write_text("a,b\n")
    before = key.read_bytes()
    assert "is a key to pseudonyms" in command("hrv", study[0], "--table", key)[2]
    status, _, errors = command(
        "export", study[0], "--out", tmp_path / "u.h5", "--pseudonyms", other
    )
    assert (status, "is not a key" in errors, (tmp_path / "u.h5").exists()) == (2, True, False)
    assert (key.read_bytes(), other.read_text()) == (before, "a,b\n")


def test_with_its_key_ground_truth_finds_its_recordings_and_raters(command, study, tmp_path, home):
    key, out = tmp_path / "key.csv", tmp_path / "sent" / "t.h5"
    command("export", *study, "--all-raters", "--out", out, "--pseudonyms", key)
    reviews = sorted(tmp_path.rglob("*.ecgreview"))
    assert resolve([out], ReadOptions(), "Xavier").study == study
    assert [path for path in tmp_path.rglob("*.ecgreview") if path not in reviews] == []
    for path in reviews:
        path.unlink()
    shutil.rmtree(home)
    assert "open both files together" in resolve([out], ReadOptions(), "Xavier").notices[0]
    assert resolve([out, key], ReadOptions(), "Xavier").study == study
    with open_review(open_recording(study[1]), "Yolanda", write=False) as review:
        stamp = review.labels.stamps[review.labels.epoch_stamps[0]]
        assert (review.labels.epochs[0], stamp.rater) == (ARTIFACT, "Yolanda")
        assert (review.detections.channel, review.was_unblinded) == ("ECG Wanda", True)


def test_no_report_table_or_figure_holds_a_name(command, study, tmp_path):
    def evaluate(truth, out, *options):
        outputs = "--report", out / "report.pdf", "--tables", out, "--figures", out
        status, printed, errors = command("evaluate", truth, "--json", *outputs, *options)
        assert status == 0, errors
        (out / "printed.json").write_text(printed, "utf-8")
        return sorted(path.name for path in out.iterdir())

    truth = study[0].with_name("Ophelia.h5")
    command("export", *study, "--all-raters", "--out", truth)
    plain = evaluate(truth, tmp_path / "plain")
    coded = evaluate(truth, tmp_path / "coded", "--pseudonyms", tmp_path / "key.csv")
    assert found_in(tmp_path / "plain", NAMES) >= {"Quigley", "Ulrich", "Xavier", "Wanda"}
    today = [f"{datetime.now():%Y-%m-%d}", f"D:{datetime.now():%Y%m%d}"]
    assert found_in(tmp_path / "coded", [*NAMES, NOTE, *today]) == set()
    assert coded == plain, "the example strip is still found"
    for kind in (".pdf", ".svg", ".csv"):
        assert found_in(tmp_path / "plain", ["Ulrich"], kind), f"the search is blind to {kind}"


def test_a_lead_that_stood_in_for_a_lost_one_goes_by_a_code_too(command, tmp_path):
    leads = {"ECG Wanda": lead(lost="flat"), "ECG Ophelia": lead(CHEST)}
    path = write_edf(tmp_path / "two.edf", RATE_HZ, **leads)
    open_review(open_recording(path), "ann", DetectOptions(channel="ECG Wanda")).close()
    out, key = tmp_path / "out", ("--pseudonyms", tmp_path / "key.csv")
    export_everything(command, [path], out, *key)
    assert command("holter", path, "--out", out, *key)[0] == 0
    assert found_in(out, NAMES) == set()
    (truth,) = read_truth(out / "truth.h5")
    assert truth.detections.borrowed[0].channel in next(out.glob("*.beats.csv")).read_text()
    assert Names([truth]).restored(truth).detections.borrowed[0].channel == "ECG Ophelia"


def test_agreement_is_printed_under_codes(command, study, tmp_path):
    def names_printed(*options):
        status, printed, _ = command("agree", truth, *options)
        assert status == 0
        return {name for name in NAMES if name in printed}

    command("export", *study, "--all-raters", "--out", truth := tmp_path / "t.h5")
    for form in ([], ["--json"]):
        assert names_printed(*form) >= {"Xavier", "Yolanda"}
        assert names_printed(*form, "--pseudonyms", tmp_path / "key.csv") == set()


def test_a_key_among_the_outputs_is_warned_of(command, study, tmp_path):
    command("export", study[0], "--out", truth := tmp_path / "t.h5")
    out = tmp_path / "out"
    for words in (("holter", study[0], "--out"), ("evaluate", truth, "--tables")):
        assert "take it out" in command(*words, out, "--pseudonyms", out / "key.csv")[2]
        assert "take it out" not in command(*words, out, "--pseudonyms", tmp_path / "key.csv")[2]
