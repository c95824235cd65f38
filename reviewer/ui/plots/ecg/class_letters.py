"""Each beat's class letter, as far as there is room."""

import numpy as np

from reviewer.model.labels import CLASS_OF, PeakLabel
from reviewer.ui.plots.scenes import PeakScene
from reviewer.view.document import Document
from widgets.plots.layer import Letters
from widgets.plots.symbols import LETTER_PX, Symbol

_NORMAL = Symbol.LABELLED_N, Symbol.AUTOMATIC_N


def class_letters(
    scene: PeakScene, document: Document, span_s: tuple[float, float], pixels: int
) -> list[Letters]:
    """Where they would run together the N's are left out, and then the rest.

    Labels are read from the scene, so that a new one shows before the findings have followed it.
    """
    peaks, inside = scene.peaks, scene.inside
    labels, times_s = peaks.labels[inside], peaks.times_s[inside]
    given = CLASS_OF[labels].astype(int)
    symbols = np.where(given > 0, Symbol.LABELLED_N - 1 + given, 0)
    if (found := document.findings_to_draw(span_s)) is not None:
        automatic = found.classes_of(peaks.keys[inside])
        is_open = (given == 0) & (labels != PeakLabel.SPURIOUS) & (labels != PeakLabel.UNSURE)
        is_open |= document.fresh_found is not None  # an old bulk "normal" is no class
        symbols = np.where(is_open & (automatic >= 0), Symbol.AUTOMATIC_N + automatic, symbols)
    room_s = LETTER_PX * (span_s[1] - span_s[0]) / pixels
    shown = symbols > 0
    for fewer in (shown & (symbols != _NORMAL[0]) & (symbols != _NORMAL[1]), shown & False):
        gaps_s = np.diff(times_s[shown])
        if 2 * np.count_nonzero(gaps_s < room_s) <= len(gaps_s) + 2:
            break
        shown = fewer
    present = np.flatnonzero(np.bincount(symbols[shown])).tolist()
    return [Letters(times_s[shown & (symbols == each)], Symbol(each)) for each in present]
