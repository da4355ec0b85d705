"""The approximate inference, checked against plain simulation of the model that it claims."""

import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from sk_activesearch import OptimalSurvey, ProportionEstimator
from sk_activesearch.kernels.probit import add_label_covariance
from sk_activesearch.models.proportion_posterior import BASE_RATE_SD, STRENGTH_WEIGHTS, STRENGTHS
from sk_activesearch.strategies.base import Request

BASE_RATE = 0.3
TINY = np.array([0.0, 0.1, 0.25, 0.3, 2.0, 2.2, 5.0, 9.0])[:, None]


def belief_of(X, known, base_rate=BASE_RATE):
    y = np.full(len(X), -1)
    y[list(known)] = list(known.values())
    return ProportionEstimator(base_rate=base_rate, unlabeled=-1).fit(X, y).fitted_belief()


def draw_labels(X, n_draws, rng):
    cells = belief_of(X, {}).cells
    strength = rng.choice(STRENGTHS, (n_draws, 1), p=STRENGTH_WEIGHTS)
    constant = rng.normal(ndtri(BASE_RATE), BASE_RATE_SD, (n_draws, 1)) * np.hypot(1, strength)
    weights = strength * rng.normal(size=(n_draws, cells.features.shape[1]))
    latent = constant + weights @ cells.features[cells.of_item].T
    return (latent + rng.normal(size=latent.shape) > 0).astype(int)


class Enumeration:
    """Every labelling of the tiny pool, with its frequency in a million draws from the model."""

    def __init__(self):
        self.worlds = np.array(list(itertools.product([0, 1], repeat=len(TINY))))
        draws = draw_labels(TINY, 1_000_000, np.random.default_rng(0))
        self.frequencies = np.bincount(draws @ 2 ** np.arange(len(TINY))[::-1])

    def chances(self, known):
        fits = (self.worlds[:, list(known)] == list(known.values())).all(axis=1)
        return self.frequencies * fits / (self.frequencies @ fits)

    def moments(self, known):
        chances, counts = self.chances(known), self.worlds.sum(axis=1)
        return chances @ counts, chances @ (counts - chances @ counts) ** 2

    def variance_after(self, item, known, horizon):
        p = self.chances(known) @ self.worlds[:, item]
        after = [self.least_variance({**known, item: label}, horizon - 1) for label in (0, 1)]
        return (1 - p) * after[0] + p * after[1]

    def least_variance(self, known, horizon):
        if horizon == 0:
            return self.moments(known)[1]
        rest = set(range(len(TINY))) - set(known)
        return min(self.variance_after(item, known, horizon) for item in rest)


@pytest.fixture(scope="module")
def exact():
    return Enumeration()


# The tolerances are set by {0: 0, 6: 0}: a Gaussian overstates the tail after one class only.
STATES = [{}, {0: 1}, {0: 0, 6: 0}, {1: 1, 4: 0}, {0: 1, 2: 1, 5: 0, 7: 0}]


@pytest.mark.parametrize("known", STATES, ids=str)
def test_moments_agree_with_enumeration(exact, known):
    belief = belief_of(TINY, known)
    mean, variance = exact.moments(known)
    assert belief.estimate().count_mean == pytest.approx(mean, abs=0.03)
    assert belief.estimate().count_var == pytest.approx(variance, rel=0.07)
    is_open = belief.labels < 0
    expected = exact.chances(known) @ exact.worlds
    assert belief.probabilities()[is_open] == pytest.approx(expected[is_open], abs=0.01)


@pytest.mark.parametrize("horizon", [1, 2, 3])
@pytest.mark.parametrize("known", STATES, ids=str)
def test_the_pick_leaves_the_least_variance(exact, known, horizon):
    belief = belief_of(TINY, known)
    request = Request(belief.labels < 0, 1, seed=0)
    (item,), (score,) = OptimalSurvey(horizon, pick="best").select(belief, request)
    before = exact.moments(known)[1]
    fall = before - exact.variance_after(item, known, horizon)
    assert fall == pytest.approx(before - exact.least_variance(known, horizon), rel=0.03)
    assert score == pytest.approx(fall, rel=0.12)


@pytest.mark.parametrize("sd", [0.3, 1.0, 4.0])
def test_the_series_agrees_with_the_bivariate_normal(sd):
    design = np.array([[1.0, 0.0], [0.9, 0.4], [-0.8, 0.5], [0.1, 1.0]])
    mean, cov, found = np.array([-1.0, 0.5]), sd**2 * np.eye(2), np.zeros((4, 4))
    p = add_label_covariance(design, mean, cov, 1.0, found)
    latent = design @ cov @ design.T
    assert p == pytest.approx(ndtr(design @ mean / np.sqrt(1 + latent.diagonal())))
    for i, j in zip(*np.tril_indices(4), strict=True):
        pair = stats.multivariate_normal(cov=latent[np.ix_([i, j], [i, j])] + np.eye(2), seed=0)
        both = pair.cdf(design[[i, j]] @ mean)
        assert found[i, j] == pytest.approx(both - p[i] * p[j], rel=0.03, abs=1e-4)


def test_intervals_cover_at_their_rates():
    rng = np.random.default_rng(0)
    X = np.repeat(rng.random((40, 2)), 100, axis=0)
    levels, hits = np.array([0.5, 0.8, 0.95]), []
    for y in draw_labels(X, 600, rng):
        known = {item: y[item] for item in rng.choice(len(X), 60, replace=False)}
        intervals = map(belief_of(X, known).estimate().count_interval, levels)
        hits.append([low <= y.sum() <= high for low, high in intervals])
    standard_errors = np.sqrt(levels * (1 - levels) / len(hits))
    assert (np.abs(np.mean(hits, axis=0) - levels) < 3 * standard_errors).all()
