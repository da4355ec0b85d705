import _thread
import signal
import threading

import numpy as np
import pytest
from modAL.models import ActiveLearner
from sklearn.linear_model import LogisticRegression

from sk_activesearch import (
    ActiveSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    SearchTooLargeError,
)
from sk_activesearch.models.start import start_belief
from sk_activesearch.simulation.loop import Loop

X = np.random.default_rng(0).random((3000, 4))


def test_a_search_without_pruning_is_refused():
    model = PseudocountKNNClassifier().fit(X[:2], [0, 1])
    with pytest.raises(SearchTooLargeError, match=r"cannot finish.*Lower the horizon"):
        OptimalSearch(4, prune=False)(model, X[2:])
    with pytest.raises(SearchTooLargeError, match="cannot finish"):
        ActiveSearch(LogisticRegression(), OptimalSearch(4)).fit(X, X[:, 0] > 0.5)
    with pytest.raises(SearchTooLargeError, match="outcomes"):
        OptimalSearch(500)(model, X[2:])


def test_a_search_that_runs_out_of_time_leaves_the_model_as_it_was():
    belief = start_belief(PseudocountKNNClassifier(), X)
    belief.observe([0, 1], [0, 1])
    before = belief.probabilities()
    with pytest.raises(SearchTooLargeError, match=r"did not finish within max_time=0\.2"):
        Loop(belief, OptimalSearch(12, max_time=0.2), seed=0, pending=[5]).ask()
    assert np.array_equal(belief.probabilities(), before)
    assert np.array_equal(belief.counts().states, belief.labels)


def test_ctrl_c_ends_a_search_inside_modal(request):
    # A job that a shell starts in the background ignores the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    learner = ActiveLearner(PseudocountKNNClassifier(), OptimalSearch(2), X[:2], [0, 1])
    learner.query(X[2:])
    learner.query_strategy.set_params(horizon=12, max_time=20)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        learner.query(X[2:])


def test_threads_are_checked_and_optional_in_a_pickle():
    model, strategy = PseudocountKNNClassifier().fit(X[:2], [0, 1]), OptimalSearch(random_state=0)
    with pytest.raises(ValueError, match="n_jobs, unless it is -1, must be"):
        OptimalSearch(n_jobs=0)(model, X[2:])
    expected = strategy(model, X[2:])
    del vars(strategy)["n_jobs"]
    assert strategy(model, X[2:]) == expected
