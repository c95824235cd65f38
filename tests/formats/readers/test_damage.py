"""Cut and corrupted files give a sound recording or an error of the reader's own wording."""

import subprocess
import sys

import pytest

from reviewer.errors import ReviewerError
from reviewer.formats.readers.registry import read_recording
from tests.manual import ROOT


def test_damage_gives_a_result_or_a_clear_error_within_the_caps():
    run = subprocess.run(
        [sys.executable, "-m", "tests.formats.fuzz"], cwd=ROOT, capture_output=True
    )
    assert run.returncode == 0, (run.stdout[-2000:], run.stderr[-2000:])


def test_a_cut_or_garbled_biopac_file_is_refused(tmp_path, shared_data):
    raw = (shared_data / "devices" / "biopac.acq").read_bytes()
    for changed, cause in ((raw[:-500_000], "truncated"), (raw[:3000] + raw[3001:], "damaged")):
        (tmp_path / "a.acq").write_bytes(changed)
        with pytest.raises(ReviewerError, match=cause):
            read_recording(tmp_path / "a.acq")
