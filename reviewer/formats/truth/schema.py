"""The constants of the ground-truth file. docs/ground-truth.md describes it in full."""

from enum import IntEnum

FORMAT = "ecg-reviewer-truth"
FORMAT_VERSION = 2


class Artifact(IntEnum):
    LEFT_OUT = -1
    VALID = 0
    ARTIFACT = 1
