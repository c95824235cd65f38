import pytest

from tests.recordings import write_steady_beats


@pytest.fixture
def path(tmp_path):
    return write_steady_beats(tmp_path / "rr.txt")
