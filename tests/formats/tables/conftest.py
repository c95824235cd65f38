import pytest

from reviewer.formats.readers.registry import read_recording
from reviewer.model.recording import ReadOptions
from tests.formats.made_files import write


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        return read_recording(write(tmp_path / "table.csv", text, encoding), ReadOptions(**options))

    return read
