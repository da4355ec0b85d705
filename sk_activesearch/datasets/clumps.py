"""The problems on which looking ahead wins by any margin, and their exact model."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_consistent_length
from sklearn.utils.validation import check_is_fitted

from sk_activesearch._checks import check_count, check_share, draw_seed


def make_clumps(
    sizes: Any, probabilities: Any, *, random_state: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """Make a pool of clumps. The items of a clump share one label, independently of other clumps.

    Parameters
    ----------
    sizes : sequence of int
        The number of items in each clump.
    probabilities : float, or sequence of float
        The chance that a clump is made of targets: one for all, or one for each.
    random_state : int, RandomState or Generator, optional
        Draws the labels.

    Returns
    -------
    X : array of shape (n_items, 3)
        Each item's clump, that clump's probability, and the item's own row number, which keeps
        the rows distinct.
    y : array of shape (n_items,)

    Examples
    --------
    >>> from sk_activesearch.datasets import make_clumps
    >>> X, y = make_clumps([2, 1], [0.1, 0.15], random_state=0)
    >>> X
    array([[0.  , 0.1 , 0.  ],
           [0.  , 0.1 , 1.  ],
           [1.  , 0.15, 2.  ]])
    """
    if np.ndim(sizes) != 1 or not len(sizes):
        raise ValueError(f"sizes must list the size of each clump, as in [2, 1], not {sizes!r}.")
    if np.ndim(probabilities) == 0:
        probabilities = [probabilities] * len(sizes)
    if len(probabilities) != len(sizes):
        raise ValueError(
            f"There are {len(sizes)} sizes but {len(probabilities)} probabilities. Give one "
            "probability for each clump, or a single number for all."
        )
    for size, probability in zip(sizes, probabilities, strict=True):
        check_count(size, "Each size")
        check_share(probability, "Each probability", closed=True)
    chances = np.array(probabilities, dtype=float)
    is_target = np.random.default_rng(draw_seed(random_state)).random(len(sizes)) < chances
    clumps = np.repeat(np.arange(len(sizes)), sizes)
    X = np.column_stack([clumps, chances[clumps], np.arange(len(clumps))])
    return X, is_target[clumps].astype(np.int64)


class ClumpClassifier(ClassifierMixin, BaseEstimator):
    """The exact model of :func:`make_clumps`: one label settles its whole clump.

    It can be fitted on no rows at all, and then gives each clump its own probability.

    Attributes
    ----------
    classes_ : array
        Always 0 and 1.
    X_training, y_training : array
        The labelled rows, under modAL's names, so that a strategy can refit a bare classifier.

    Examples
    --------
    The lone item is the most probable, but two queries find more if they start in the clump.

    >>> from sk_activesearch import OptimalSearch
    >>> from sk_activesearch.datasets import ClumpClassifier, make_clumps
    >>> X, y = make_clumps([2, 1], [0.1, 0.15])
    >>> OptimalSearch(horizon=2).expected_targets(ClumpClassifier(), X)
    array([0.335, 0.335, 0.25 ])
    """

    def fit(self, X: Any, y: Any) -> Self:
        """Take in labelled rows of :func:`make_clumps`, with labels 0 and 1."""
        X, y = _check_rows(X), np.array(y)
        check_consistent_length(X, y)
        if not ((y == 0) | (y == 1)).all():
            raise ValueError("y must hold only 0 and 1. Leave the unlabelled rows out.")
        self.X_training, self.y_training, self.classes_ = X.copy(), y, np.array([0, 1])
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return the probabilities of 0 and of 1, for each row of ``X``."""
        check_is_fitted(self)
        clumps, p, _ = _check_rows(X).T
        # A batch imagines its pending items to be non-targets; a real target overrules that.
        for label in (0, 1):
            p = np.where(np.isin(clumps, self.X_training[self.y_training == label, 0]), label, p)
        return np.column_stack([1 - p, p])

    def predict(self, X: Any) -> np.ndarray:
        """Return the more probable class of each row of ``X``."""
        return self.predict_proba(X).argmax(axis=1)

    def max_prob_bound(self, X: Any, n_positives: int) -> float:
        """Bound the highest probability among the rows ``X`` after ``n_positives`` more targets."""
        check_count(n_positives, "n_positives", minimum=0)
        return 1.0 if n_positives else float(self.predict_proba(X)[:, 1].max())


def _check_rows(X: Any) -> np.ndarray:
    X = np.asarray(X, dtype=float)
    if X.ndim != 2 or X.shape[1] != 3:
        raise ValueError(f"X has shape {X.shape}. Pass rows of make_clumps, which have 3 columns.")
    return X
