"""The constants of the ground-truth file. docs/ground-truth.md describes it in full."""

from enum import IntEnum

import numpy as np

FORMAT = "ecg-reviewer-truth"
FORMAT_VERSION = 1


class Verdict(IntEnum):
    """A peak's `label` column: its `PeakLabel` without the class."""

    UNREVIEWED = 0
    TRUE = 1
    SPURIOUS = 2
    UNSURE = 3


class BeatClass(IntEnum):
    NONE = 0
    NORMAL = 1
    SUPRAVENTRICULAR = 2
    VENTRICULAR = 3
    OTHER = 4


class Artifact(IntEnum):
    LEFT_OUT = -1
    VALID = 0
    ARTIFACT = 1


# Both are indexed by `PeakLabel`.
VERDICT_OF = np.array([0, 1, 1, 1, 1, 2, 3], np.int8)
CLASS_OF = np.array([0, 1, 2, 3, 4, 0, 0], np.int8)
