import json
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import BaseEstimator

from sk_activesearch import BudgetedSearch, OptimalSearch, PseudocountKNNClassifier
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.models.start import start_belief
from sk_activesearch.simulation.loop import Loop
from sk_activesearch.strategies import compiled
from tests.oracle import Oracle, as_graph, nearest, told, unlabelled

REFERENCE = Path(__file__).parent / "reference"


def decay(distances):
    return 10 / (10 + distances)


@pytest.mark.parametrize("case", json.loads((REFERENCE / "lookahead_cases.json").read_text()))
@pytest.mark.parametrize("prune", [True, False])
def test_matches_the_authors_toolbox(case, prune):
    X, y = np.array(case["X"]), np.full(len(case["X"]), np.nan)
    y[case["labeled"]] = case["labels"]
    weights = "uniform" if case["weights"] == "uniform" else decay
    model = PseudocountKNNClassifier(case["n_neighbors"], case["gamma"], weights=weights).fit(X, y)
    rest, expected = X[case["unlabeled"]], case["expected_targets"]
    strategy = OptimalSearch(case["horizon"], prune)

    assert model.predict_proba(rest)[:, 1] == pytest.approx(case["probability"], abs=1e-9)
    assert strategy.expected_targets(model, rest) == pytest.approx(expected, abs=1e-9)
    (pick,), (score,) = strategy(model, rest)
    assert [score, expected[pick]] == pytest.approx([max(expected)] * 2, abs=1e-9)


def test_matches_the_authors_toolbox_on_citeseer(data_folder):
    stored = np.load(data_folder / "citeseer" / "citeseer.npz")
    truth, neighbors = stored["y"], stored["neighbors"].astype(int)
    graph = as_graph(neighbors, np.ones(neighbors.shape))
    for state in json.loads((REFERENCE / "citeseer_states.json").read_text()):
        y = np.full(len(truth), np.nan)
        y[state["labeled"]] = truth[state["labeled"]]
        model = PseudocountKNNClassifier(metric="precomputed").fit(graph, y)
        for horizon, expected in state["best_expected_targets"].items():
            assert OptimalSearch(int(horizon))(model, graph)[1] == pytest.approx(expected, abs=1e-9)


class ByRefitting(BaseEstimator):
    """The oracle's model as an ordinary classifier of item numbers, to take the plain path."""

    classes_ = (0, 1)

    def __init__(self, make_oracle):
        self.make_oracle = make_oracle

    def fit(self, X, y):
        self.labels_ = np.full(len(self.make_oracle().neighbors), -1)
        self.labels_[X[:, 0]] = y
        return self

    def predict_proba(self, X):
        p = self.make_oracle().p(tuple(self.labels_))[X[:, 0]]
        return np.column_stack([1 - p, p])

    def max_prob_bound(self, X, n_positives):
        oracle, p = self.make_oracle(), self.predict_proba(X)[:, 1]
        gain = n_positives * oracle.weights.max()
        return ((oracle.strength * p + gain) / (oracle.strength + gain)).max()


@st.composite
def problems(draw, max_items):
    """A pool on a coarse grid, so that twins and ties abound."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = draw(st.integers(2, max_items))
    X = rng.integers(0, draw(st.sampled_from([2, 5, 100])), (n, 2)) * 7.0
    neighbors, distances = nearest(X, draw(st.integers(1, 6)))
    weights = draw(st.sampled_from([np.ones_like, decay, lambda d: 3.0 * (d < 10)]))
    gamma = draw(st.sampled_from([0.0, 0.05, 0.3, 1.0, None]))
    prior = rng.choice([0.02, 0.1, 0.4], n) if gamma is None else None
    strength = draw(st.sampled_from([1.0, 0.3, 4.0]))
    labels = rng.choice([-1, -1, -1, 0, 1], n)
    labels[0], labels[1] = -1, rng.integers(2)
    model = PseudocountKNNClassifier(
        neighbors.shape[1],
        gamma or 0.0,
        weights=weights,
        metric="precomputed",
        prior=prior,
        prior_strength=strength,
        unlabeled=-1,
    )
    oracle = Oracle(neighbors, weights(distances), prior if gamma is None else gamma, strength)
    return model, as_graph(neighbors, distances), oracle, tuple(labels.tolist())


def ask(belief, labels, strategy, n_instances=1, **options):
    known = np.flatnonzero(np.array(labels) >= 0)
    belief.observe(known, np.array(labels)[known])
    return Loop(belief, strategy, seed=0, **options).ask(n_instances)


def refitting(oracle):
    return RefitBelief(ByRefitting(lambda: oracle), np.arange(len(oracle.neighbors))[:, None])


@settings(max_examples=150)
@given(problems(11), st.integers(1, 6))
def test_pruned_and_unpruned_agree_with_the_definition(problem, horizon):
    model, graph, oracle, labels = problem
    horizon = min(horizon, 4) if len(unlabelled(labels)) > 6 else horizon
    expected = oracle.value(horizon, labels)
    for prune in (True, False):
        (pick,), (score,) = ask(start_belief(model, graph), labels, OptimalSearch(horizon, prune))
        assert [score, oracle.q(horizon, pick, labels)] == pytest.approx([expected] * 2, abs=1e-9)


@settings(max_examples=60)
@given(problems(60), st.integers(2, 5))
def test_pruning_changes_nothing_on_larger_pools(problem, horizon):
    model, graph, _, labels = problem
    horizon = min(horizon, 4) if len(labels) > 25 else horizon
    pruned, full = (
        ask(start_belief(model, graph), labels, OptimalSearch(horizon, prune))
        for prune in (True, False)
    )
    assert pruned[1] == pytest.approx(full[1], abs=1e-9)
    assert pruned[0] == full[0]


@settings(max_examples=30)
@given(problems(7), st.integers(1, 3), st.booleans())
def test_plain_recursion_agrees_with_the_definition(problem, horizon, prune):
    _, _, oracle, labels = problem
    _, (score,) = ask(refitting(oracle), labels, OptimalSearch(horizon, prune))
    assert score == pytest.approx(oracle.value(horizon, labels), abs=1e-9)


@settings(max_examples=100)
@given(problems(40), st.integers(1, 45))
def test_budgeted_search_agrees_with_the_definition(problem, left):
    model, graph, oracle, labels = problem
    scores = {x: oracle.budgeted(left - 1, x, labels) for x in unlabelled(labels)}
    for belief in (start_belief(model, graph), refitting(oracle)):
        (pick,), (score,) = ask(belief, labels, BudgetedSearch(), remaining=left)
        assert [score, scores[pick]] == pytest.approx([max(scores.values())] * 2, abs=1e-9)


@settings(max_examples=30)
@given(problems(10))
def test_a_batch_takes_its_earlier_items_for_failures(problem):
    model, graph, oracle, labels = problem
    belief = start_belief(model, graph)
    items, scores = ask(belief, labels, OptimalSearch(2), 3)
    assert belief.probabilities() == pytest.approx(oracle.p(labels))
    for item, score in zip(items, scores, strict=True):
        assert [score, oracle.q(2, item, labels)] == pytest.approx([oracle.value(2, labels)] * 2)
        labels = told(labels, item, 0)


@settings(max_examples=40)
@given(problems(12), st.integers(0, 3), st.randoms(use_true_random=False))
def test_the_probability_bound_holds(problem, n_positives, random):
    model, graph, oracle, labels = problem
    bound = model.fit(graph, labels).max_prob_bound(graph[unlabelled(labels)], n_positives)
    assert n_positives or bound == pytest.approx(oracle.p(labels)[unlabelled(labels)].max())
    later = random.sample(unlabelled(labels), len(unlabelled(labels)))
    for count, x in enumerate(later[:-1]):
        labels = told(labels, x, int(count < n_positives))
        assert oracle.p(labels)[unlabelled(labels)].max() <= bound + 1e-12


def test_a_deep_search_that_needs_a_thread_and_the_whole_order_is_exact():
    X = np.random.default_rng(0).random((70, 2))
    model = PseudocountKNNClassifier(3, 0.3, weights="similarity").fit(X, [0] + [-1] * 69)
    pruned, full = (OptimalSearch(4, prune, random_state=0)(model, X) for prune in (True, False))
    assert pruned[1] == pytest.approx(full[1], abs=1e-9)


@settings(max_examples=60)
@given(problems(60), st.integers(2, 5), st.integers(1, 4))
def test_threads_and_a_short_order_change_no_pick(problem, horizon, n_jobs):
    model, graph, _, labels = problem
    expected = ask(start_belief(model, graph), labels, OptimalSearch(horizon, n_jobs=1), 2)
    with patch.multiple(compiled, _NODES_WITHOUT_THREAD=1, _N_LEADERS_AT_FIRST=1):
        found = ask(start_belief(model, graph), labels, OptimalSearch(horizon, n_jobs=n_jobs), 2)
    assert found[0].tolist() == expected[0].tolist()
    assert found[1] == pytest.approx(expected[1], abs=1e-9)


def test_trying_only_the_neighbours_of_outstanding_items_misses_nothing():
    # In many dimensions some items have no followers: probable ones then keep the bounds high.
    for seed in range(300):
        rng = np.random.default_rng(seed)
        X, labels = rng.normal(size=(90, 20)), rng.choice([-1, 0, 1], 90, p=[0.9, 0.07, 0.03])
        weights = rng.choice(["uniform", "similarity"])
        model = PseudocountKNNClassifier(int(rng.integers(2, 7)), 0.15, weights=weights)
        pruned, full = (
            ask(start_belief(model, X), labels, OptimalSearch(2 + seed % 2, prune))
            for prune in (True, False)
        )
        assert pruned[0] == full[0]
        assert pruned[1] == pytest.approx(full[1], abs=1e-9)


def test_the_horizon_is_cut_to_the_budget():
    X = np.random.default_rng(0).random((30, 2))
    model = PseudocountKNNClassifier(4).fit(X, [1, 0] + [-1] * 28)
    assert OptimalSearch(4, budget=4)(model, X)[1] == OptimalSearch(2)(model, X)[1]
    with pytest.warns(UserWarning, match="budget=2 is spent"):
        assert OptimalSearch(4, budget=2)(model, X)[1] == OptimalSearch(1)(model, X)[1]
