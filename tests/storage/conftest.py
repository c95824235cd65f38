import pytest

from tests.storage.computers import Computer


@pytest.fixture
def computer(tmp_path, monkeypatch):
    return lambda name, recording=None: Computer(tmp_path / name, monkeypatch, recording)


@pytest.fixture
def a(computer):
    return computer("a")


@pytest.fixture
def b(computer):
    return computer("b")
