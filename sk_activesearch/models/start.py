"""From any estimator and a pool to a belief with no labels yet."""

from typing import Any

from sk_activesearch.graph.pool import Pool
from sk_activesearch.models.base import PoolClassifier
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.pipelines import flatten, split_unsupervised
from sk_activesearch.models.refit import RefitBelief


def start_belief(estimator: Any, X: Any) -> Belief:
    """Bind any estimator to a pool, fitting a pipeline's unsupervised steps once, on all of it."""
    model, X = split_unsupervised(estimator, X)
    if isinstance(model, PoolClassifier):
        return model.start_belief(Pool.of(model.check_rows(X)))
    if isinstance(flatten(model)[1], PoolClassifier):
        raise ValueError(
            f"{type(flatten(model)[0][0]).__name__} needs labels, so it would move the neighbour "
            "graph at each query. Remove it, or fit it on other data and wrap it in "
            "sklearn.frozen.FrozenEstimator."
        )
    return RefitBelief(model, X)
