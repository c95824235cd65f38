"""A small distribution with entry points, installed for the length of one test."""

import sys
import tomllib
from contextlib import contextmanager

from algorithms import DETECTORS, METHODS
from reviewer.formats.outside import plugins
from tests.manual import examples

FAULTY = """
import numpy as np
from algorithms import Detector, Flags, Method

def method(flag):
    return Method("any", "Faulty", lambda beats, context: flag(beats))

def scribble(beats):
    beats.positions[:] = 0
    return Flags([0] * len(beats), [0] * len(beats), lambda index: 1 / 0)

def only_whole(beats):
    assert len(beats) > 50, "too few beats"
    return Flags(beats.rri_ms > 1200, beats.rri_ms, str)

raises = method(lambda beats: 1 / 0)
exits = method(lambda beats: exit(3))
nothing = method(lambda beats: None)
short = method(lambda beats: Flags(np.zeros(3, bool), np.zeros(3), str))
shares = method(lambda beats: Flags(np.full(len(beats), 0.5), beats.rri_ms, str))
scribbles, fragile = method(scribble), method(only_whole)
seconds = Detector("any", "Faulty", {}, lambda ecg, rate_hz: [0.5, 1.3])
beyond = Detector("any", "Faulty", {}, lambda ecg, rate_hz: [10**9])
print("imported")
"""


@contextmanager
def installed(folder, monkeypatch, methods=None, detectors=None):
    """The manual's example package, with these entry points into `faulty` beside its own."""
    page = "docs/your-own-method.md"
    points = tomllib.loads(examples(page, "toml")[0])["project"]["entry-points"]
    points["ecg_reviewer.methods"] |= methods or {}
    points["ecg_reviewer.detectors"] |= detectors or {}
    info = folder / "my_ecg-1.0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-ecg\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n" + "".join(f"{name} = {value}\n" for name, value in own.items())
            for group, own in points.items()
        )
    )
    (folder / "my_ecg.py").write_text(examples(page, "python")[0])
    (folder / "faulty.py").write_text(FAULTY)
    before = [(registry, set(registry)) for registry in (METHODS, DETECTORS)]
    with monkeypatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setattr(plugins, "_loaded", set())
        try:
            yield
        finally:
            for registry, names in before:
                for name in set(registry) - names:
                    del registry[name]
            for module in ("my_ecg", "faulty"):
                sys.modules.pop(module, None)
            plugins.report_to()
