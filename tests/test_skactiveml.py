"""The adapter, with the real scikit-activeml."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sk_activesearch import (
    ActiveSearch,
    BudgetedSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    RandomSampling,
    UncertaintySampling,
)
from sk_activesearch.datasets import make_toy

pytest.importorskip("skactiveml")
from skactiveml.pool import SubSamplingWrapper

from sk_activesearch.adapters.skactiveml import SkactivemlStrategy

X, truth = make_toy(60, random_state=0)
y = np.where(np.arange(60) < 10, truth, np.nan)
X.flags.writeable = y.flags.writeable = False
KNN = PseudocountKNNClassifier(5, weights="similarity")
SEARCH = SkactivemlStrategy(OptimalSearch(), KNN, random_state=0)


@pytest.mark.parametrize(
    "strategy", [OptimalSearch(1), OptimalSearch(3), UncertaintySampling(), RandomSampling()]
)
def test_a_loop_makes_the_picks_of_a_replay_even_among_twins(strategy):
    twins, oracle = np.vstack([X, X]), np.concatenate([truth, 1 - truth])
    model = PseudocountKNNClassifier(5)
    replay = ActiveSearch(model, strategy, budget=25, random_state=3).fit(twins, oracle)
    adapter = SkactivemlStrategy(strategy, model, random_state=3)
    known = np.full(120, np.nan)
    known[replay.initial_] = 1
    for expected in replay.queried_[:20]:
        (pick,) = adapter.query(twins, known)
        assert pick == expected
        known[pick] = oracle[pick]


@pytest.mark.parametrize("estimator", [KNN, LogisticRegression()])
@pytest.mark.parametrize("strategy", [OptimalSearch(1), BudgetedSearch(15), RandomSampling()])
def test_utilities_follow_the_batch(strategy, estimator):
    candidates = [50, 12, 31, 44, 20]
    picks, utilities = SkactivemlStrategy(strategy, estimator).query(X, y, candidates, 3, True)
    assert utilities.shape == (3, 60)
    np.testing.assert_array_equal(np.nanargmax(utilities, axis=1), picks)
    for step, row in enumerate(utilities):
        assert set(np.flatnonzero(~np.isnan(row))) == set(candidates) - set(picks[:step])


def test_the_utility_of_a_pick_is_the_best_expected_targets_among_the_candidates():
    values = OptimalSearch().expected_targets(clone(KNN).fit(X, y), X)
    candidates = np.argsort(values)[:20]
    (pick,), utilities = SEARCH.query(X, y, candidates, return_utilities=True)
    assert utilities[0, pick] == pytest.approx(values[candidates].max())


@pytest.mark.parametrize("container", [np.array, pd.DataFrame, sparse.csr_matrix])
@pytest.mark.parametrize("n_in_pool", [10, 45, 60])
def test_rows_as_candidates_are_found_in_the_pool_or_join_it(container, n_in_pool):
    items = np.arange(59, 9, -1)
    (expected,), by_number = SEARCH.query(X, y, items, return_utilities=True)
    pool, rows = container(X[:n_in_pool]), container(X[items])
    (pick,), by_row = SEARCH.query(pool, y[:n_in_pool], rows, return_utilities=True)
    assert items[pick] == expected
    assert by_row.shape == (1, 50)
    assert by_row[0, pick] == pytest.approx(by_number[0, expected])


@pytest.mark.parametrize(
    ("names", "missing", "pos_label"),
    [([0, 1], -1, None), ([-1, 1], 0, None), (["no", "hit"], "?", "hit"), (["z", "a"], None, "a")],
)
def test_missing_label(names, missing, pos_label):
    renamed = np.array([missing if np.isnan(label) else names[int(label)] for label in y])
    adapter = clone(SEARCH).set_params(missing_label=missing, pos_label=pos_label)
    np.testing.assert_array_equal(adapter.query(X, renamed, None, 4), SEARCH.query(X, y, None, 4))


def test_no_labels_yet():
    picks = SEARCH.query(X, np.full(60, np.nan), batch_size=60)
    assert sorted(picks) == list(range(60))


def test_texts_through_a_pipeline():
    texts = ["red apple", "red apple pie", "blue sky", "blue sky above"]
    model = make_pipeline(TfidfVectorizer(), PseudocountKNNClassifier(1))
    adapter = SkactivemlStrategy(OptimalSearch(1), model)
    known = [1, np.nan, 0, np.nan]
    assert adapter.query(texts, known).tolist() == [1]
    assert adapter.query(texts, known, candidates=[texts[3], texts[1]]).tolist() == [1]


def test_inside_a_wrapper_of_scikit_activeml():
    wrapper = SubSamplingWrapper(SEARCH, max_candidates=10, random_state=0)
    picks, utilities = wrapper.query(X, y, batch_size=2, return_utilities=True)
    np.testing.assert_array_equal(np.nanargmax(utilities, axis=1), picks)
    assert np.isnan(y[picks]).all()


def test_a_batch_is_cut_to_the_candidates():
    with pytest.warns(UserWarning, match="more than the 2 candidates"):
        assert sorted(SEARCH.query(X, y, [20, 30], batch_size=5)) == [20, 30]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"candidates": [0, 20]}, "unlabelled rows"),
        ({"candidates": [60]}, "unlabelled rows"),
        ({"candidates": np.isnan(y)}, "whole numbers"),
        ({"candidates": np.ones((3, 5))}, "rows like those of X"),
        ({"candidates": []}, "nothing left"),
        ({"y": truth}, "nothing left"),
        ({"y": y[:5]}, "60 rows"),
        ({"batch_size": 0}, "batch_size"),
    ],
)
def test_bad_queries_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        SEARCH.query(**{"X": X, "y": y, **arguments})
