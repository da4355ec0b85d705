"""The paper's toy problem."""

from typing import Any

import numpy as np

from sk_activesearch._checks import check_count, draw_seed

_CENTRES = np.array([[0, 0], [0, 1], [1, 0], [1, 1], [0.5, 0.5]])
_RADIUS = 0.25


def make_toy(n_samples: int = 250, *, random_state: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """Draw uniform points in the unit square; targets lie within ¼ of a corner or the centre.

    Parameters
    ----------
    n_samples : int, default=250
    random_state : int, RandomState or Generator, optional

    Returns
    -------
    X : array of shape (n_samples, 2)
    y : array of shape (n_samples,)
        1 for a target, 0 for another item. On average π/8 of the items, 39%, are targets.

    Examples
    --------
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> X.shape, y.shape
    ((250, 2), (250,))
    """
    check_count(n_samples, "n_samples")
    X = np.random.default_rng(draw_seed(random_state)).random((n_samples, 2))
    distances = np.linalg.norm(X[:, None] - _CENTRES, axis=2)
    return X, (distances.min(axis=1) <= _RADIUS).astype(np.int64)
