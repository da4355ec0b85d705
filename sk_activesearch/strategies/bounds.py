"""Test by trial the bound that a user's model brings to the pruned search."""

from typing import Any

import numpy as np

from sk_activesearch._checks import check_count, draw_seed
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.kernels.lookahead import TOLERANCE
from sk_activesearch.models.refit import RefitBelief

_MAX_LABELS_AT_START = 20


def check_max_prob_bound(
    classifier: Any, X: Any, *, horizon: int = 3, n_trials: int = 100, random_state: Any = None
) -> None:
    """Raise a ValueError if labels are found after which a probability exceeds its bound.

    Each trial makes up some labels, asks for the bounds, and adds ``horizon - 1`` more labels as a
    search would. Passing is evidence, not proof.

    Parameters
    ----------
    classifier : estimator
        It has ``predict_proba`` and ``max_prob_bound``. Clones are fitted on the labels 0 and 1.
    X : rows that the classifier takes
        A sample of the pool. A small one puts more labels next to each other.
    horizon : int, default=3
        The longest horizon that you will search with.
    n_trials : int, default=100
    random_state : int, RandomState or Generator, optional

    Examples
    --------
    >>> from sk_activesearch import check_max_prob_bound
    >>> from sk_activesearch.datasets import ClumpClassifier, make_clumps
    >>> X, _ = make_clumps([3, 3, 1], 0.2)
    >>> check_max_prob_bound(ClumpClassifier(), X, random_state=0)
    """
    check_count(horizon, "horizon", minimum=2)
    check_count(n_trials, "n_trials")
    rng = np.random.default_rng(draw_seed(random_state))
    for _ in range(n_trials):
        belief = RefitBelief(classifier, X)
        if not belief.has_bound:
            raise TypeError(
                f"{type(classifier).__name__} has no max_prob_bound. Add the method, or for a "
                "Pipeline pass its last step and the transformed rows."
            )
        if len(belief) < horizon:
            raise ValueError(f"X has {len(belief)} rows. Give at least horizon={horizon}.")
        n_labels = rng.integers(min(len(belief) - horizon, _MAX_LABELS_AT_START) + 1)
        items = rng.choice(len(belief), n_labels, replace=False)
        belief.observe(items, rng.random(n_labels) < rng.random())
        _try_labels(belief, horizon, rng)


def _try_labels(belief: RefitBelief, horizon: int, rng: np.random.Generator) -> None:
    items = np.flatnonzero(belief.labels == UNLABELLED)
    start = {item: int(belief.labels[item]) for item in belief.order}
    bounds = [belief.ceiling(items, n) for n in range(horizon)]
    if not (np.diff([0, *bounds, 1]) >= -TOLERANCE).all():
        raise ValueError(
            f"With the labels {start}, max_prob_bound gives {bounds} for n_positives = 0, 1, ... "
            "It must lie between 0 and 1, and never fall as n_positives grows."
        )
    added: dict[int, int] = {}
    while True:
        p, n_positives = belief.probabilities()[items], sum(added.values())
        if p.max() > bounds[n_positives] + TOLERANCE:
            raise ValueError(
                f"With the labels {start}, max_prob_bound(X, {n_positives}) is "
                f"{bounds[n_positives]:.6g}. But after adding {added}, row {items[p.argmax()]} has "
                f"probability {p.max():.6g}. Raise the bound, or search with prune=False."
            )
        if len(added) == horizon - 1:
            return
        # A label beside the most probable item is the likeliest to lift it over the bound.
        leaders = items[np.argsort(-p)[:3]]
        item = int(rng.choice(leaders if rng.random() < 0.5 else items))
        added[item] = int(rng.integers(2))
        belief, items = belief.supposing(item, added[item]), items[items != item]
