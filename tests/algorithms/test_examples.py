import doctest
from importlib import import_module

import pytest


@pytest.mark.parametrize(
    "name", ["beats", "matching", "classes.classify", "detection.detector", "flagging.method"]
)
def test_the_examples_in_docstrings_are_true(name):
    results = doctest.testmod(import_module(f"algorithms.{name}"))
    assert results.attempted
    assert not results.failed
