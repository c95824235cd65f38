"""ADARRI or Berntson together with Clifford: methods AC and BC of Rebergen 2018."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from algorithms.arrays import Bools, Floats
from algorithms.beats import Beats
from algorithms.flagging.adarri import ADARRI, HIGHEST_THRESHOLD_MS
from algorithms.flagging.berntson import BERNTSON
from algorithms.flagging.clifford import CLIFFORD
from algorithms.flagging.method import Context, Flags, Method, Setting, SettingValue

_COMBINE = Setting("combine", "Combine with", "or", choices=("or", "and"))


def _adrri_score(first: Flags, clifford: Flags, either: bool) -> Floats:
    """Combine scores so that a ROC sweep moves ADARRI's threshold and keeps Clifford's flags."""
    if either:
        return np.where(clifford.flagged, first.score + HIGHEST_THRESHOLD_MS, first.score)
    return first.score * clifford.flagged


def _ratio_score(first: Flags, clifford: Flags, either: bool) -> Floats:
    return (np.fmax if either else np.minimum)(first.score, clifford.score)


def _with_clifford(first: Method, score: Callable[[Flags, Flags, bool], Floats]) -> Method:
    def flag(beats: Beats, context: Context, *, combine: str, **settings: SettingValue) -> Flags:
        one, other = (
            part.flag(beats, context, **{s.name: settings[s.name] for s in part.settings})
            for part in (first, CLIFFORD)
        )

        def joined(flagged: Bools) -> Bools:
            return flagged | other.flagged if combine == "or" else flagged & other.flagged

        return Flags(
            joined(one.flagged),
            score(one, other, combine == "or"),
            lambda index: "; ".join(f.reason(index) for f in (one, other) if f.flagged[index]),
            flags_epoch=None if one.flags_epoch is None else joined(one.flags_epoch),
        )

    return replace(
        first,
        name=f"{first.name}_{CLIFFORD.name}",
        title=f"{first.title} + {CLIFFORD.title}",
        flag=flag,
        settings=(*first.settings, *CLIFFORD.settings, _COMBINE),
        reach_beats=max(first.reach_beats, CLIFFORD.reach_beats),
    )


ADARRI_CLIFFORD = _with_clifford(ADARRI, _adrri_score)
BERNTSON_CLIFFORD = _with_clifford(BERNTSON, _ratio_score)
