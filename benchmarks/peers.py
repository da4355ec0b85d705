"""What a user would otherwise run: greedy classifiers, in modAL's own ActiveLearner."""

from typing import Any

import numpy as np
from modAL.models import ActiveLearner
from scipy import sparse
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import scale
from sklearn.svm import LinearSVC

import sk_activesearch  # noqa: F401 - mends modAL

N_PRESUMED_NEGATIVE = 100


def _greedy(learner: ActiveLearner, X: Any, is_open: np.ndarray, n: int, rng: Any) -> Any:
    model = learner.estimator
    is_linear = hasattr(model, "decision_function")
    scores = model.decision_function(X) if is_linear else model.predict_proba(X)[:, 1]
    items = rng.permutation(np.flatnonzero(is_open))
    items = items[np.argsort(-scores[items], kind="stable")[:n]]
    return items, scores[items]


def run_peer(
    peer: str, X: Any, y: np.ndarray, start: int, budget: int, batch_size: int, seed: int
) -> int:
    """Return the targets that a peer finds when it is refitted after each batch.

    Logistic regression always sees fresh random rows presumed negative. The others see them only
    until they have a real negative, since they cannot be fitted to one class.
    """
    rng = np.random.default_rng(seed)
    model = {
        "forest": RandomForestClassifier(random_state=seed),
        "svm": LinearSVC(class_weight="balanced", random_state=seed),
        "logistic": LogisticRegression(class_weight="balanced", solver="liblinear"),
    }[peer]
    if peer != "forest" and not sparse.issparse(X):
        X = scale(X.astype(float))
    learner = ActiveLearner(model, _greedy)
    is_open = np.arange(len(y)) != start
    while (n_left := budget + 1 - np.sum(~is_open)) > 0:
        known = np.flatnonzero(~is_open)
        n_presumed = N_PRESUMED_NEGATIVE if peer == "logistic" or y[known].all() else 0
        presumed = rng.choice(np.flatnonzero(is_open), n_presumed, replace=False)
        learner.fit(X[np.append(known, presumed)], np.append(y[known], np.zeros(n_presumed, int)))
        items, _ = learner.query(X, is_open, min(batch_size, n_left), rng)
        is_open[items] = False
    return int(y[~is_open].sum()) - 1
