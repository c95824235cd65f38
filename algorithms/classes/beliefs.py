"""What a few labels say about all the beats of a recording, on one question of yes or no.

The automatic chance is taken as off by an unknown amount, which is alike for beats that are alike:
a Gaussian process under a probit link, fitted one label at a time by matching moments.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Bools, Floats, Ints

Kernel = Callable[[Ints, Ints], Floats]
"""The covariance of the errors between two lists of beats, which broadcast against each other."""

LEAST_CHANCE = 0.002
_SLIPS = 0.002  # the share of labels that say nothing about other beats
_CHUNK_PAIRS = 2**17  # of a beat and an example; so many stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Belief:
    """The answer to one question for each beat, given the labels of the `examples`."""

    automatic: Callable[[Ints], Floats]
    """Gives the chance of yes that some beats have with no labels."""
    kernel: Kernel
    examples: Ints
    pulls: Floats
    """The weight of each example in the shift of other beats."""
    certainty: Floats
    """A matrix that gives the variance which the examples explain."""

    @classmethod
    def of(
        cls, automatic: Callable[[Ints], Floats], kernel: Kernel, examples: Ints, answers: Bools
    ) -> "Belief":
        """`answers` has a value for each example."""
        if not len(examples):  # which spares a recording with no labels the import of SciPy
            return cls(
                automatic, kernel, examples, np.zeros(0, np.float32), np.eye(0, dtype=np.float32)
            )
        from scipy.special import ndtr

        among = kernel(examples[:, None], examples).astype(float)
        means = probit(automatic(examples)) * np.sqrt(1 + among.diagonal())
        pulls, certainty = np.zeros(len(among)), np.zeros_like(among)
        for nth, sign in enumerate(np.where(answers, 1, -1)):
            new = -certainty @ among[nth]
            new[nth] += 1
            spread = np.sqrt(1 + among[nth] @ new)
            score = sign * (means[nth] + among[nth] @ pulls) / spread
            surprise = _density(score) / (_SLIPS / (1 - 2 * _SLIPS) + ndtr(score))
            pulls += sign * surprise / spread * new
            certainty += max(surprise * (surprise + score), 0) / spread**2 * np.outer(new, new)
        return cls(
            automatic, kernel, examples, pulls.astype(np.float32), certainty.astype(np.float32)
        )

    def chances(self, beats: Ints) -> Floats:
        """Return each beat's chance of yes. It is the automatic one far from every example."""
        from scipy.special import ndtr

        automatic = self.automatic(beats)
        if not len(self.examples):
            return automatic
        parts = np.array_split(beats, len(beats) * len(self.examples) // _CHUNK_PAIRS + 1)
        after = ndtr(np.concatenate([self._scores(part)[0] for part in parts]))
        before = automatic.clip(LEAST_CHANCE, 1 - LEAST_CHANCE)
        lowered, raised = after / before, (1 - after) / (1 - before)
        return np.where(after < before, automatic * lowered, 1 - (1 - automatic) * raised)

    def lessons(self, beats: Ints, effects: Floats) -> Floats:
        """Return how far a label on each of `beats` is expected to move results through others.

        `effects` has a row per beat: the change in each result if its answer is yes and not no.
        """
        scores, spreads, to_examples = self._scores(beats)
        slopes = (_density(scores) / spreads)[:, None]
        among = self.kernel(beats[:, None], beats) - to_examples @ self.certainty @ to_examples.T
        np.fill_diagonal(among, 0)
        return 2 * slopes * (among @ (slopes * effects).astype(np.float32))

    def _scores(self, beats: Ints) -> tuple[Floats, Floats, Floats]:
        to_examples, prior = self.kernel(beats[:, None], self.examples), self.kernel(beats, beats)
        explained = np.einsum("ij,ij->i", to_examples @ self.certainty, to_examples)
        spreads = np.sqrt(1 + np.maximum(prior - explained, 0))
        means = probit(self.automatic(beats)) * np.sqrt(1 + prior) + to_examples @ self.pulls
        return means / spreads, spreads, to_examples


def probit(chances: Floats) -> Floats:
    from scipy.special import ndtri

    return ndtri(chances.clip(LEAST_CHANCE, 1 - LEAST_CHANCE))


def _density(scores: Floats) -> Floats:
    return np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
