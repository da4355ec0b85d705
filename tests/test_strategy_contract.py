"""What every strategy must do."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

from sk_activesearch import (
    BudgetedSearch,
    OptimalSearch,
    OptimalSurvey,
    PseudocountKNNClassifier,
    RandomSampling,
    UncertaintySampling,
    clear_cache,
)

STRATEGIES = [
    OptimalSearch(1),
    OptimalSearch(3),
    BudgetedSearch(),
    OptimalSurvey(),
    OptimalSurvey(2, shortlist=2),
    UncertaintySampling(),
    RandomSampling(),
]
X = np.random.default_rng(0).random((40, 3))
Y = (X[:, 0] > 0.6).astype(int)


@pytest.fixture(params=STRATEGIES, ids=repr)
def strategy(request):
    return clone(request.param).set_params(random_state=0)


def fitted(rows=X[:6], labels=Y[:6], **params):
    return PseudocountKNNClassifier(**{"n_neighbors": 5, **params}).fit(rows, labels)


def assert_valid(picks, n_instances, n_rows):
    indices, scores = picks
    assert indices.shape == scores.shape == (n_instances,)
    assert len(set(indices) & set(range(n_rows))) == n_instances
    assert np.isfinite(scores).all()


def assert_same(picks, others):
    assert picks[0].tolist() == others[0].tolist()
    assert picks[1] == pytest.approx(others[1])


def test_no_labels_yet(strategy):
    assert_valid(strategy(PseudocountKNNClassifier(5), X, 2), 2, 40)
    assert_valid(strategy(fitted(X, np.full(40, -1)), X, 2), 2, 40)


@pytest.mark.parametrize("label", [0, 1])
def test_one_class_only(strategy, label):
    assert_valid(strategy(fitted(labels=[label] * 6), X[6:], 2), 2, 34)


def test_string_labels(strategy):
    words = np.where(Y[:6], "active", "inactive")
    picks = strategy(fitted(labels=words, pos_label="active"), X[6:], 3)
    assert_same(picks, strategy(fitted(), X[6:], 3))


@pytest.mark.parametrize("rows", [np.ones((40, 2)), np.arange(40.0)[:, None]])
def test_ties_do_not_reward_a_sorted_file(strategy, rows):
    model = PseudocountKNNClassifier(50)
    picks = [strategy.set_params(random_state=seed)(model, rows)[0][0] for seed in range(40)]
    assert 10 <= np.sum(np.array(picks) < 20) <= 30
    assert len(set(picks)) > 10


def test_a_batch_equal_to_the_pool(strategy):
    assert_valid(strategy(fitted(), X[6:14], 8), 8, 8)


def test_a_batch_larger_than_the_pool_or_an_empty_pool(strategy):
    with pytest.raises(ValueError, match="n_instances=9 is more than the 8"):
        strategy(fitted(), X[6:14], 9)
    with pytest.raises(ValueError, match="empty"):
        strategy(fitted(), X[:0])
    with pytest.raises(ValueError, match="n_instances must be"):
        strategy(fitted(), X, 0)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_features_that_are_not_finite(strategy, bad):
    rows = X[6:].copy()
    rows[3, 1] = bad
    with pytest.raises(ValueError, match="NaN or infinity, first in row 3"):
        strategy(fitted(), rows)


def test_more_neighbours_than_items(strategy):
    assert_valid(strategy(fitted(n_neighbors=500), X[6:], 2), 2, 34)
    assert_valid(strategy(PseudocountKNNClassifier(), X[:1]), 1, 1)


def test_read_only_arrays(strategy):
    rows, labels = X.copy(), Y.copy()
    rows.flags.writeable = labels.flags.writeable = False
    assert_same(strategy(fitted(rows[:6], labels[:6]), rows[6:]), strategy(fitted(), X[6:]))


def test_a_shuffled_dataframe_index(strategy):
    frame = pd.DataFrame(X, np.random.default_rng(1).permutation(40), ["a", "b", "c"])
    picks = strategy(fitted(frame.iloc[:6]), frame.iloc[6:], 3)
    assert_same(picks, strategy(fitted(), X[6:], 3))


def test_sparse_rows(strategy):
    rows = sparse.csc_array(X)
    assert_valid(strategy(fitted(rows[:6]), rows[6:], 3), 3, 34)


def test_labelled_rows_left_in_the_pool_are_not_offered(strategy):
    indices, _ = strategy(fitted(), X, 34)
    assert set(indices) == set(range(6, 40))


def test_the_pick_does_not_depend_on_what_is_cached(strategy):
    warm = [strategy(fitted(X[:n], Y[:n]), X[n:]) for n in (4, 5, 6)][-1]
    clear_cache()
    assert_same(warm, clone(strategy)(fitted(), X[6:]))


def test_pickled_half_way(strategy):
    def go_on(strategy, model, known, n_queries):
        for _ in range(n_queries):
            rest = np.setdiff1d(np.arange(40), known)
            known = [*known, rest[strategy(model, X[rest])[0][0]]]
            model.fit(X[known], Y[known])
        return known

    model = fitted()
    known = go_on(strategy, model, list(range(6)), 4)
    saved = pickle.dumps((strategy, model))
    expected = go_on(strategy, model, known, 4)
    clear_cache()
    assert go_on(*pickle.loads(saved), known, 4) == expected
