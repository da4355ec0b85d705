"""The speed of exact and budgeted search on CiteSeer.

python -m benchmarks.lookahead {decisions,deep,cores,plain,campaign,modal}
"""

import json
import sys
import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator

from benchmarks.measure import peak_megabytes, print_header, print_row, seconds
from benchmarks.pools import data_folder, load
from sk_activesearch import (
    ActiveSearch,
    BudgetedSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    SearchTooLargeError,
)
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.models.start import start_belief
from sk_activesearch.strategies.base import Request

STATES = json.loads(
    (Path(__file__).parents[1] / "tests/reference/citeseer_states.json").read_text()
)


def stored_graph() -> sparse.csr_matrix:
    neighbors = np.load(data_folder() / "citeseer" / "citeseer.npz")["neighbors"].astype(np.int32)
    n, k = neighbors.shape
    return sparse.csr_matrix((np.ones(n * k), neighbors.ravel(), np.arange(n + 1) * k), (n, n))


def at_state(belief: Belief, state: dict[str, Any]) -> Belief:
    belief.observe(state["labeled"], load("citeseer")[1][state["labeled"]])
    return belief


def beliefs() -> list[Belief]:
    model, graph = PseudocountKNNClassifier(metric="precomputed"), stored_graph()
    found = [at_state(start_belief(model, graph), state) for state in STATES]
    for belief in found:
        for warm_up in (OptimalSearch(2), BudgetedSearch()):
            decide(warm_up, belief)
    return found


def decide(strategy: Any, belief: Belief, n_instances: int = 1, seed: int = 0) -> float:
    """Return the seconds for one decision, or infinity if it runs out of time."""
    request = Request(belief.labels < 0, n_instances, seed, remaining=501 - len(belief.order))
    try:
        return seconds(lambda: strategy.select(belief, request))
    except SearchTooLargeError:
        return np.inf


def report(name: str, times: Any) -> None:
    finished = f"{np.isfinite(times).sum()} of {len(times)}"
    print_row(name, *(f"{1e3 * f(times):.4g}" for f in (np.min, np.median, np.max)), finished)


def decisions() -> None:
    """Each decision has a new seed, so it pays for ordering the pool too."""
    states = beliefs()
    decide(OptimalSearch(6), states[-1])
    print_header(["policy", "best, ms", "median, ms", "worst, ms", "states finished"])
    for horizon in range(2, 7):
        report(f"ℓ = {horizon}", [decide(OptimalSearch(horizon), b, seed=horizon) for b in states])
    report("budgeted", [decide(BudgetedSearch(), b) for b in states])
    report("budgeted, 96 items", [decide(BudgetedSearch(), b, 96) for b in states])


def deep() -> None:
    states = beliefs()
    for horizon in (7, 8):
        report(f"ℓ = {horizon}", [decide(OptimalSearch(horizon, max_time=2), b) for b in states])


def cores() -> None:
    states = beliefs()
    print_header(["horizon", "one thread, s in all", "two threads", "same picks"])
    for horizon in (5, 6):
        times, picks = np.zeros(2), [[], []]
        for belief, place in product(states, (0, 1)):
            strategy = OptimalSearch(horizon, n_jobs=1 + place)
            began = time.perf_counter()
            picks[place].extend(strategy.select(belief, Request(belief.labels < 0, 1, 0))[0])
            times[place] += time.perf_counter() - began
        print_row(horizon, *times.round(2), f"{np.equal(*picks).sum()} of {len(states)}")


class WholePoolModel(BaseEstimator):
    """The same model as an ordinary classifier of item numbers, computed afresh at each fit."""

    classes_ = (0, 1)

    def __init__(self, get_followers: Any) -> None:
        self.get_followers = get_followers

    def fit(self, X: np.ndarray, y: np.ndarray) -> "WholePoolModel":
        edges = self.get_followers()[X[:, 0]].T
        self.s_, self.t_ = edges @ y, edges @ np.ones(len(y))
        return self

    def _p(self, X: np.ndarray, n_positives: int) -> np.ndarray:
        return ((0.1 + self.s_ + n_positives) / (1 + self.t_ + n_positives))[X[:, 0]]

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        p = self._p(X, 0)
        return np.column_stack([1 - p, p])

    def max_prob_bound(self, X: np.ndarray, n_positives: int) -> float:
        return float(self._p(X, n_positives).max())


def plain() -> None:
    followers = stored_graph().T.tocsr()
    model, items = WholePoolModel(lambda: followers), np.arange(followers.shape[0])[:, None]
    states = beliefs()
    print_header(["policy", "best, ms", "median, ms", "worst, ms", "states finished"])
    for horizon, n_states in ((2, 18), (3, 6)):
        strategy = OptimalSearch(horizon, max_time=15)
        slow = [decide(strategy, at_state(RefitBelief(model, items), s)) for s in STATES[:n_states]]
        report(f"ℓ = {horizon}, plain", slow)
        report(f"ℓ = {horizon}", [decide(strategy, b, seed=horizon) for b in states[:n_states]])


def campaign() -> None:
    X, y = load("citeseer")
    search = ActiveSearch(PseudocountKNNClassifier(), OptimalSearch(3), budget=2, random_state=0)
    print(f"graph and kernels: {seconds(lambda: search.fit(X, y)):.1f} s")
    search.set_params(budget=500)
    for seed in range(3):
        took = seconds(lambda: search.set_params(random_state=seed).fit(X, y))  # noqa: B023
        print(f"ActiveSearch, 500 queries at ℓ = 3: {took:.2f} s, {search.n_found_} targets")
    print(f"peak memory: {peak_megabytes():.0f} MB")


def modal() -> None:
    from modAL.models import ActiveLearner

    X, y = load("citeseer")
    start = np.random.default_rng(0).choice(np.flatnonzero(y), 1)
    strategy = OptimalSearch(3, random_state=0)
    learner = ActiveLearner(PseudocountKNNClassifier(), strategy, X[start], y[start])
    X, y = np.delete(X, start, axis=0), np.delete(y, start)

    def step() -> None:
        nonlocal X, y
        indices, rows = learner.query(X)
        learner.teach(rows, y[indices])
        X, y = np.delete(X, indices, axis=0), np.delete(y, indices)

    first, *rest = (seconds(step) for _ in range(500))
    print(f"modAL, ℓ = 3: first query and graph {first:.1f} s, the other 499 {sum(rest):.1f} s")
    print(f"{learner.y_training.sum() - 1} targets; peak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    parts = {f.__name__: f for f in (decisions, deep, cores, plain, campaign, modal)}
    parts[sys.argv[1] if len(sys.argv) > 1 else "decisions"]()
