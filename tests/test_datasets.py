"""The toy, and the clump problems with their answers in closed form."""

import numpy as np
import pytest
from modAL.models import ActiveLearner

from benchmarks.paper.theorem import advantage, expected_found, limit
from sk_activesearch import ActiveSearch, OptimalSearch
from sk_activesearch.datasets import ClumpClassifier, make_clumps, make_toy


def test_toy_targets_fill_the_centre_and_the_corners():
    X, y = make_toy(20_000, random_state=0)
    assert y.mean() == pytest.approx(np.pi / 8, abs=0.015)
    to_corner = np.hypot(*np.minimum(X, 1 - X).T)
    to_centre = np.hypot(*(X - 0.5).T)
    np.testing.assert_array_equal(y, np.minimum(to_corner, to_centre) <= 0.25)
    np.testing.assert_array_equal(make_toy(20_000, random_state=0)[0], X)


def test_a_clump_shares_one_label_drawn_with_its_probability():
    _, y = make_clumps([3] * 4000, [0.1, 0.7] * 2000, random_state=0)
    by_clump = y.reshape(-1, 3)
    assert (by_clump == by_clump[:, :1]).all()
    assert by_clump[:, 0].reshape(-1, 2).mean(axis=0) == pytest.approx([0.1, 0.7], abs=0.03)


@pytest.mark.parametrize(
    ("sizes", "probabilities", "message"),
    [
        (3, 0.1, "size of each clump"),
        ([], 0.1, "size of each clump"),
        ([2, 0], 0.1, "at least 1"),
        ([2, 1], [0.1], "2 sizes but 1 probabilities"),
        ([2], 1.5, "from 0 to 1"),
    ],
)
def test_bad_clumps_are_refused(sizes, probabilities, message):
    with pytest.raises(ValueError, match=message):
        make_clumps(sizes, probabilities)


def test_the_clump_model_refuses_other_data():
    X, _ = make_clumps([2], 0.1)
    with pytest.raises(ValueError, match="only 0 and 1"):
        ClumpClassifier().fit(X, [1, -1])
    with pytest.raises(ValueError, match="rows of make_clumps"):
        ClumpClassifier().fit(X[:, :2], [1, 1])


@pytest.mark.parametrize(("epsilon", "delta"), [(0.1, 0.15), (0.01, 0.011), (0.4, 0.5)])
def test_a_pair_and_a_lone_item(epsilon, delta):
    problem = [2, 1], [epsilon, delta]
    assert expected_found(*problem, horizon=1, budget=2) == pytest.approx(epsilon + delta)
    farsighted = 2 * epsilon + (1 - epsilon) * delta
    assert expected_found(*problem, horizon=2, budget=2) == pytest.approx(farsighted)


@pytest.mark.parametrize(("t", "prune"), [(2, False), (3, False), (3, True), (5, True)])
def test_t_clumps_of_size_t(t, prune):
    epsilon = 0.2
    formula = sum(epsilon * (1 - epsilon) ** (i - 1) * (t - i + 1) for i in range(1, t + 1))
    X, _ = make_clumps([t] * t, epsilon)
    _, (score,) = OptimalSearch(horizon=t, prune=prune)(ClumpClassifier(), X)
    assert score == pytest.approx(formula)
    assert expected_found([t] * t, [epsilon] * t, horizon=1, budget=t) == pytest.approx(formula)


@pytest.mark.parametrize("horizon", [1, 2])
def test_the_advantage_of_a_longer_horizon_grows_with_the_budget(horizon):
    small, large = (advantage(horizon, t) for t in (4, 10))
    assert large > 1.9 * small > 1.9
    assert [small, large] == pytest.approx([limit(horizon, 4), limit(horizon, 10)], rel=0.02)


@pytest.mark.parametrize(("horizon", "first_clump"), [(1, 1), (2, 0)])
def test_every_way_of_searching_starts_from_no_labels(horizon, first_clump):
    X, y = make_clumps([2, 1], [0.1, 0.15], random_state=0)
    strategy = OptimalSearch(horizon)
    replay = ActiveSearch(ClumpClassifier(), strategy, budget=2, n_initial=0).fit(X, y)
    learner = ActiveLearner(ClumpClassifier(), strategy)
    picks = [replay.queried_[0], learner.query(X)[0][0], strategy(ClumpClassifier(), X)[0][0]]
    assert X[picks, 0].tolist() == [first_clump] * 3


def test_a_known_target_leads_to_its_clump():
    X, _ = make_clumps([3, 3], [0.1, 0.3])
    learner = ActiveLearner(ClumpClassifier(), OptimalSearch())
    learner.teach(X[:1], np.array([1]))
    for model in (learner, ClumpClassifier().fit(X[:1], [1])):
        (pick,), (score,) = OptimalSearch()(model, X)
        assert pick in (1, 2)
        assert score == pytest.approx(2)
