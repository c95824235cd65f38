import json

import pytest


@pytest.fixture
def hrv(command):
    """Run `hrv`, which must succeed, and give its JSON."""

    def run(*words):
        status, out, err = command("hrv", *words, "--json")
        assert status == 0, err
        return json.loads(out)

    return run
