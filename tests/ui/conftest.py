import gc
import threading

import pytest

from tests.ui.user import User


@pytest.fixture
def launch(qtbot):
    """Opens windows, as a user starts the application; gives a `User` for each."""
    users, threads = [], threading.active_count()
    gc.disable()  # as in the application: Qt objects must not be collected by a worker

    def start(*paths):
        users.append(User(qtbot))
        if paths:
            users[-1].open(*paths)
        return users[-1]

    yield start
    for user in users:
        user.quit()
    users.clear()
    gc.enable()
    gc.collect()
    assert threading.active_count() <= threads, "a worker outlived its window"


@pytest.fixture
def user(launch, patient):
    return launch(patient)
