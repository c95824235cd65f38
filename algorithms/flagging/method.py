"""What a flagging method takes and gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from algorithms.arrays import Bools, Floats, Ints, Progress, Signal, no_progress
from algorithms.beats import Beats

SettingValue = float | bool | str


@dataclass(frozen=True)
class Setting:
    """A number in `low..high`, a switch or one of `choices`, by the type of its default."""

    name: str
    title: str
    default: SettingValue
    low: float = 0.0
    high: float = 0.0
    unit: str = ""
    choices: tuple[str, ...] = ()

    def checked(self, value: SettingValue) -> SettingValue:
        """The value, which may be typed text, in this setting's type."""
        if isinstance(self.default, bool):
            if str(value).lower() not in ("true", "false"):
                raise ValueError(f"{self.name} is {value!r}, expected true or false")
            return str(value).lower() == "true"
        if self.choices:
            if value not in self.choices:
                raise ValueError(f"{self.name} is {value!r}, expected {' or '.join(self.choices)}")
            return value
        if not self.low <= float(value) <= self.high:
            raise ValueError(f"{self.name} is {value}, expected {self.low:g} to {self.high:g}")
        return float(value)


@dataclass(frozen=True, eq=False)
class Context:
    """What is known of a recording besides its beats. It holds no labels and no epochs."""

    ecg: Signal | None = None
    segment_bounds: Ints | None = None
    """A row of start and stop position a segment. None: the whole of `ecg` is one."""
    age_years: float | None = None
    calibration: Any = None
    """What the method's own `calibrate` learnt from the whole recording."""
    progress: Progress = no_progress


@dataclass(frozen=True, eq=False)
class Flags:
    """A method's verdict, one value a beat."""

    flagged: Bools
    score: Floats
    """Higher is more suspect, NaN is undefined. ROC curves sweep it."""
    reason: Callable[[int], str]
    """Why the beat at this index is flagged, with its numbers."""
    flags_epoch: Bools | None = None
    """The beats that flag their epoch, where these are not simply `flagged`."""
    epoch_score: Floats | None = None
    """Each beat's bid for its epoch's score, where this is not `score`. The largest wins."""
    kinds: Ints | None = None
    """An index into `Method.kinds`, for methods that class their beats."""


@dataclass(frozen=True)
class Proposal:
    """A repair for the expert to accept or reject. All numbers are positions."""

    at: int
    reason: str
    remove: tuple[int, ...] = ()
    add: tuple[int, ...] = ()
    ectopic: tuple[int, ...] = ()
    """Real beats whose intervals should leave HRV."""


@dataclass(frozen=True)
class Method:
    """One row of the table of methods."""

    name: str
    title: str
    flag: Callable[..., Flags]
    """`flag(beats, context, **settings)`, on a whole recording or on any run of its beats."""
    settings: tuple[Setting, ...] = ()
    score_unit: str = ""
    reach_beats: int = 4
    """How far a beat sways the flags of others. After an edit only that much is redone."""
    calibrate: Callable[[Beats, Context], Any] | None = None
    propose: Callable[..., list[Proposal]] | None = None
    """`propose(beats, context, **settings)`, for methods that repair."""
    kinds: tuple[str, ...] = ()
    empty_epoch_score: float = np.nan
    """The score of an epoch with no beat. A number also flags it."""
    reads_ecg: bool = False

    def settings_with(self, chosen: Mapping[str, SettingValue]) -> dict[str, SettingValue]:
        """Every setting: those chosen, checked, and the defaults of the rest."""
        known = [setting.name for setting in self.settings]
        if unknown := sorted(set(chosen) - set(known)):
            raise ValueError(f"{self.name} has no setting {unknown[0]}; it has {', '.join(known)}")
        return {s.name: s.checked(chosen.get(s.name, s.default)) for s in self.settings}

    def calibrated(self, beats: Beats, context: Context) -> Context:
        """The context in which `flag` and `propose` judge any part of these beats."""
        learnt = self.calibrate(beats, context) if self.calibrate else None
        return replace(context, calibration=learnt)

    def run(self, beats: Beats, context: Context | None = None, **chosen: SettingValue) -> Flags:
        """Flag a whole recording."""
        context = self.calibrated(beats, context or Context())
        return self.flag(beats, context, **self.settings_with(chosen))
