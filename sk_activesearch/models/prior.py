"""A γ for each item, from a classifier or from the user's own scores."""

from typing import Any

import numpy as np
from sklearn.frozen import FrozenEstimator

from sk_activesearch.models.belief import Belief
from sk_activesearch.models.refit import RefitBelief


def check_prior(prior: Any) -> None:
    if hasattr(prior, "fit") and not hasattr(prior, "predict_proba"):
        raise ValueError(
            f"The prior, {type(prior).__name__}, has no predict_proba. Wrap it in "
            "sklearn.calibration.CalibratedClassifierCV."
        )


def learns_from_labels(prior: Any) -> bool:
    return hasattr(prior, "fit") and not isinstance(prior, FrozenEstimator)


def prior_of(prior: Any, gamma: float, belief: Belief, outsiders: Any = None) -> np.ndarray:
    """Return γ for each item of the belief's pool, or else for each row of ``outsiders``."""
    rows = belief.pool.X if outsiders is None else outsiders
    if learns_from_labels(prior) and len(set(belief.labels[belief.order])) == 2:
        model = RefitBelief(prior, belief.pool.X)
        model.observe(belief.order, belief.labels[belief.order])
        return model.probabilities_of(rows).astype(np.float64)
    if prior is None or learns_from_labels(prior):
        return np.full(rows.shape[0], float(gamma))
    if hasattr(prior, "predict_proba"):
        scores = prior.predict_proba(rows)[:, -1]
    elif callable(prior):
        scores = prior(rows)
    elif outsiders is None:
        scores = prior
    else:
        return np.full(rows.shape[0], float(gamma))
    scores = np.array(scores, dtype=np.float64)
    if scores.shape != (rows.shape[0],):
        raise ValueError(
            f"The prior has shape {scores.shape}, but needs one score for each of the pool's "
            f"{rows.shape[0]} items. Scores follow the rows of pool=, or of fit where it is given "
            "the whole pool; for a pool that changes, pass a function from rows to scores."
        )
    if not ((scores >= 0) & (scores <= 1)).all():
        raise ValueError(
            "The prior's scores must be probabilities, from 0 to 1. Rescale them so that their "
            "mean is near the share of targets that you expect."
        )
    return scores
