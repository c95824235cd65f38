"""Let beats follow the expert's corrections of similar beats in the same recording."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Ints
from algorithms.classes.network import softmax
from algorithms.classes.result import LETTERS, BeatClasses, N, S

_MOST_EXAMPLES_A_KIND = 24
_CHUNK_BEATS = 20_000
_SHAPE_WIDTH = 0.3
_TIMING_WIDTH = 0.1
_SHAPE_PULL = 4.0
_JOINT_PULL = 6.0
_FLOOR = 1e-3
_ANCHORS = 3
_ANCHOR_CONFIDENCE = 0.75
_PREVAILING = 0.25


def adapt(classes: BeatClasses, indices: ArrayLike, codes: ArrayLike) -> BeatClasses:
    """Give the beats at `indices` the classes in `codes`, and move similar beats towards them.

    Pass the classes as `classify_beats` gave them, with every label so far: confirmations count
    too, and hold their lookalikes in place. Beats that were not judged teach and learn nothing.
    """
    at, given = np.asarray(indices, np.int64), np.asarray(codes, np.int64)
    if at.shape != given.shape or ((given < 0) | (given >= len(LETTERS))).any():
        raise ValueError(f"expected a class from 0 to 3 for each of {at.size} beats, got {given}")
    chances = classes.chances.copy()
    examples = _examples(classes, at, given)
    if len(examples):
        anchors = _anchors(classes, at)
        taught = classes[np.append(at[examples], anchors)]
        pulls = _pulls(taught, np.append(given[examples], classes.codes[anchors]))
        for start in range(0, len(classes), _CHUNK_BEATS):
            part = classes[start : start + _CHUNK_BEATS]
            factors = np.exp(np.clip(_shifts(_kernels(part, taught), pulls), -30, 30))
            moved = part.chances * factors + _FLOOR * np.maximum(factors - 1, 0)
            moved /= moved.sum(axis=1, keepdims=True) + 1e-30
            chances[start : start + _CHUNK_BEATS] = moved * part.judged[:, None]
    chances[at] = np.eye(len(LETTERS))[given]
    return classes.with_chances(chances)


def _examples(classes: BeatClasses, at: Ints, given: Ints) -> Ints:
    """Choose a bounded number of the labels for each pair of automatic and given class."""
    kinds = np.where(classes.judged[at], classes.codes[at] * len(LETTERS) + given, -1)
    chosen = [np.empty(0, np.int64)]
    for kind in np.unique(kinds[kinds >= 0]):
        members = np.flatnonzero(kinds == kind)
        members = members[np.argsort(at[members])]
        chosen.append(members[:: -(-len(members) // _MOST_EXAMPLES_A_KIND)])
    return np.concatenate(chosen)


def _anchors(classes: BeatClasses, labelled: Ints) -> Ints:
    """Choose a few beats of each prevailing class to count as confirmed.

    Without them, one label on a beat that looks like the rest would turn the whole recording.
    """
    free = classes.confidence > _ANCHOR_CONFIDENCE
    free[labelled] = False
    chosen = [np.empty(0, np.int64)]
    for code in range(len(LETTERS)):
        members = np.flatnonzero(free & (classes.codes == code))
        if len(members) > _PREVAILING * len(classes):
            chosen.append(members[(2 * np.arange(_ANCHORS) + 1) * len(members) // (2 * _ANCHORS)])
    return np.concatenate(chosen)


def _kernels(beats: BeatClasses, taught: BeatClasses) -> tuple[Floats, Floats]:
    """Return how alike each beat and example are: in shape, and in both shape and timing."""
    timing = np.exp(-np.minimum(_distances(beats.timing, taught.timing) / _TIMING_WIDTH**2 / 2, 30))
    if not beats.outlines.shape[1]:
        return np.zeros_like(timing), timing
    # A large beat varies more than a small one.
    sizes = [np.einsum("ij,ij->i", each.outlines, each.outlines) for each in (beats, taught)]
    scale = (sizes[0][:, None] + sizes[1] + 0.02) * _SHAPE_WIDTH**2
    shape = np.exp(-np.minimum(_distances(beats.outlines, taught.outlines) / scale, 30))
    return shape, shape * timing


def _distances(points: Floats, others: Floats) -> Floats:
    squares = np.einsum("ij,ij->i", points, points)[:, None] + np.einsum("ij,ij->i", others, others)
    return np.maximum(squares - 2 * points @ others.T, 0)


def _shifts(kernels: tuple[Floats, Floats], pulls: Floats) -> Floats:
    """Return the change in each class's log odds. Shape alone does not tell S from N."""
    shape, joint = kernels
    shared = pulls.copy()
    shared[:, [N, S]] = pulls[:, [N, S]].sum(axis=1, keepdims=True)
    return _SHAPE_PULL * shape @ shared + _JOINT_PULL * joint @ pulls


def _pulls(taught: BeatClasses, given: Ints) -> Floats:
    """Fit a kernel logistic regression on top of the automatic log odds, by damped descent."""
    kernels = _kernels(taught, taught)
    start, wanted = np.log(taught.chances + _FLOOR), np.eye(len(LETTERS), dtype=np.float32)[given]
    rate = 1 / (1 + (_SHAPE_PULL * kernels[0] + _JOINT_PULL * kernels[1]).sum(axis=1)[:, None] / 2)
    pulls = np.zeros_like(wanted)
    for _ in range(200):
        pulls += rate * (wanted - softmax(start + _shifts(kernels, pulls)) - pulls)
    return pulls
