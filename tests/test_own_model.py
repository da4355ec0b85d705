"""A user's own model and bound in the pruned search."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import BernoulliNB

from sk_activesearch import (
    ActiveSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    check_max_prob_bound,
)
from sk_activesearch.datasets import make_toy

X, y = make_toy(40, random_state=0)


@pytest.fixture(scope="module")
def KernelVote():
    return runpy.run_path(Path(__file__).parents[1] / "examples" / "own_model.py")["KernelVote"]


def test_a_bound_saves_fits_and_changes_no_pick(KernelVote):
    fits = []

    class Counted(KernelVote):
        def fit(self, X, y):
            fits.append(len(y))
            return super().fit(X, y)

    picks, n_fits = {}, {}
    for prune in (True, False):
        fits.clear()
        search = ActiveSearch(Counted(0.3), OptimalSearch(2, prune), budget=8, random_state=0)
        picks[prune], n_fits[prune] = search.fit(X, y).queried_.tolist(), len(fits)
    assert picks[True] == picks[False]
    assert n_fits[True] < n_fits[False] / 2


def test_the_nearest_neighbour_bound_passes():
    model = PseudocountKNNClassifier(5, pool=X, weights="similarity")
    assert check_max_prob_bound(model, X, n_trials=20, random_state=0) is None


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        (lambda model, X, n: model._after(X, n / 2).max(), "has probability"),
        (lambda model, X, n: 1.0 if n else model._after(X, 0).mean(), "has probability"),
        (lambda model, X, n: 1.0 if n == 0 else model._after(X, n).max(), "never fall"),
        (lambda model, X, n: np.nan, "between 0 and 1"),
    ],
)
def test_a_wrong_bound_is_caught(KernelVote, bound, message):
    wrong = type("Wrong", (KernelVote,), {"max_prob_bound": bound})
    with pytest.raises(ValueError, match=message):
        check_max_prob_bound(wrong(0.3), X, random_state=0)


def test_a_model_in_which_a_non_target_raises_a_probability_is_caught():
    class Hopeful(BernoulliNB):
        def max_prob_bound(self, X, n_positives):
            return 1.0 if n_positives else self.predict_proba(X)[:, 1].max()

    with pytest.raises(ValueError, match=r"max_prob_bound\(X, 0\)"):
        check_max_prob_bound(Hopeful(binarize=0.5), X, random_state=0)


def test_what_cannot_be_checked_is_refused(KernelVote):
    with pytest.raises(TypeError, match="no max_prob_bound"):
        check_max_prob_bound(LogisticRegression(), X)
    with pytest.raises(ValueError, match="at least horizon=3"):
        check_max_prob_bound(KernelVote(), X[:2])
