import numpy as np
import pytest

from algorithms.statistics.kappa import (
    agreement_estimates,
    confusion_table,
)


def simulated(random, subjects, epochs, peaks, raters=2, spread=1.0):
    """Answers and clusterings where artifacts are rare, and hard epochs and subjects exist."""
    hard = random.normal(0, spread * 0.7, (subjects, 1, 1)) + random.normal(
        0, spread, (subjects, epochs, 1)
    )
    shape = (subjects, epochs, peaks)
    artifact = random.random(shape) < 1 / (1 + np.exp(2.8 - hard))
    slips = np.where(artifact, 0.12, 0.005) * np.exp(np.minimum(hard, 3) / 2)
    answers = artifact ^ (random.random((raters, *shape)) < slips)
    items = np.arange(artifact.size)
    return answers.reshape(raters, -1).astype(int), [items // peaks, items // (peaks * epochs)]


def coverage(trials, *design, clustered=True, **options):
    """The share of studies in which each figure's interval holds the population's value."""
    random = np.random.default_rng(0)
    population, _ = simulated(random, 200_000, 1, 5, **options)
    true = np.array(agreement_estimates(population, 2))[:, 0]
    hits = []
    for _ in range(trials):
        answers, clusterings = simulated(random, *design, **options)
        _, low, high = np.array(agreement_estimates(answers, 2, clusterings * clustered)).T
        hits.append((low <= true) & (true <= high))
    return np.mean(hits, axis=0)


def cohens_kappa(table):
    shares = table / table.sum()
    chance = shares.sum(axis=0) @ shares.sum(axis=1)
    return (np.trace(shares) - chance) / (1 - chance)


def fleiss_kappa(votes):
    raters = votes.sum(axis=1)
    observed = np.mean((votes * (votes - 1)).sum(axis=1) / (raters * (raters - 1)))
    chance = np.sum(np.mean(votes / raters[:, None], axis=0) ** 2)
    return (observed - chance) / (1 - chance)


def test_the_textbook_formulas_give_the_known_answers():
    assert cohens_kappa(np.array([[20, 5], [10, 15]])) == pytest.approx(0.4)
    assert fleiss_kappa(np.array([[3, 0], [2, 1], [0, 3]])) == pytest.approx(0.55)


def test_the_estimates_are_cohens_and_fleiss_kappa():
    random = np.random.default_rng(0)
    answers = np.where(random.random((3, 200)) < 0.6, random.integers(0, 4, 200), [[0], [1], [1]])
    expected = cohens_kappa(confusion_table(answers[0], answers[1], 4))
    assert agreement_estimates(answers[:2], 4)[0].value == pytest.approx(expected)
    answers[0, :50] = -1
    votes = (answers[..., None] == np.arange(4)).sum(axis=0)
    assert agreement_estimates(answers, 4)[0].value == pytest.approx(fleiss_kappa(votes))


def test_with_no_disagreement_the_interval_narrows_with_the_evidence():
    def kappa(artifacts, clusterings=()):
        return agreement_estimates(np.tile(np.arange(1000) < artifacts, (2, 1)), 2, clusterings)[0]

    few, many, bunched = kappa(3), kappa(100), kappa(100, [np.arange(1000) // 50])
    assert few.high == many.high == many.value == 1
    assert max(few.low, bunched.low) < 0.7 < 0.95 < many.low < 1
    assert np.isnan(kappa(0)).all()


def test_intervals_cover_only_because_they_allow_for_clusters():
    assert coverage(150, 12, 10, 60).min() > 0.88
    assert coverage(60, 12, 10, 60, clustered=False).min() < 0.7


def test_intervals_of_independent_items_are_not_needlessly_wide():
    assert 0.9 < coverage(200, 1, 400, 1, spread=0)[0] < 0.99
