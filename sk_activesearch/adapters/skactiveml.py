"""The strategies as scikit-activeml pool strategies."""

import warnings
from typing import Any

import numpy as np
from sklearn.base import clone

from sk_activesearch._checks import check_count
from sk_activesearch.graph.rows import n_rows, row_keys, stack_rows, take_rows
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.kernels.hashing import pair_up
from sk_activesearch.models.labels import read_labels
from sk_activesearch.models.pipelines import pos_label_of
from sk_activesearch.models.start import start_belief
from sk_activesearch.strategies.base import Request, Strategy, check_strategy, seed_of

try:
    from skactiveml.base import SingleAnnotatorPoolQueryStrategy
    from skactiveml.utils import is_labeled
except ImportError as error:
    raise ImportError(
        "This adapter needs scikit-activeml. Install it with: pip install scikit-activeml"
    ) from error


class SkactivemlStrategy(SingleAnnotatorPoolQueryStrategy):
    """A strategy and its model, with the ``query`` method of a scikit-activeml pool strategy.

    Parameters
    ----------
    strategy : strategy
        Such as ``OptimalSearch()``.
    estimator : classifier or Pipeline
        A scikit-learn classifier, without scikit-activeml's wrapper. It need not be fitted.
    pos_label : optional
        The label of the targets. By default the estimator's, or else 1.
    missing_label : default=nan
        The value of ``y`` that marks an unlabelled row.
    random_state : int, RandomState or Generator, optional
        Seeds a strategy that has no seed of its own.

    Examples
    --------
    >>> import numpy as np
    >>> from sk_activesearch import OptimalSearch, PseudocountKNNClassifier
    >>> from sk_activesearch.adapters.skactiveml import SkactivemlStrategy
    >>> X = np.array([[0.0], [1.0], [2.1], [8.0], [9.0], [10.1]])
    >>> y = np.array([1, np.nan, np.nan, 0, np.nan, np.nan])
    >>> SkactivemlStrategy(OptimalSearch(), PseudocountKNNClassifier(n_neighbors=1)).query(X, y)
    array([1])
    """

    def __init__(
        self,
        strategy: Strategy,
        estimator: Any,
        *,
        pos_label: Any = None,
        missing_label: Any = np.nan,
        random_state: Any = None,
    ) -> None:
        super().__init__(missing_label=missing_label, random_state=random_state)
        self.strategy = strategy
        self.estimator = estimator
        self.pos_label = pos_label

    def query(
        self,
        X: Any,
        y: Any,
        candidates: Any = None,
        batch_size: int = 1,
        return_utilities: bool = False,
    ) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """Choose the items to label next.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or list
            The whole pool.
        y : array of shape (n_items,)
            Labels, with ``missing_label`` for the unlabelled rows.
        candidates : array of row numbers, or rows, optional
            What may be chosen now; by default every unlabelled row. Each row given stands for an
            equal unlabelled row of ``X``, or joins the pool if there is none left.
        batch_size : int, default=1
            Cut to the number of candidates, with a warning.
        return_utilities : bool, default=False

        Returns
        -------
        indices : array of shape (batch_size,)
            Positions in ``candidates`` if those are rows, and otherwise in ``X``. Best first.
        utilities : array of shape (batch_size, n_positions)
            Only if asked for. Row i holds the score of pick i; -inf for the other candidates,
            which a pruned search never scores; and NaN for what could not be chosen.
        """
        check_strategy(self.strategy)
        check_count(batch_size, "batch_size")
        codes = self._read_labels(y, n_rows(X))
        pool, offered = _place_candidates(X, codes == UNLABELLED, candidates)
        positions = np.full(n_rows(pool), -1)
        positions[offered[offered >= 0]] = np.flatnonzero(offered >= 0)
        batch_size = _cut_batch(batch_size, int(np.count_nonzero(offered >= 0)))

        belief = start_belief(clone(self.estimator), pool)
        labelled = np.flatnonzero(codes != UNLABELLED)
        belief.observe(labelled, codes[labelled])
        seed = seed_of(self.strategy, self.random_state)
        items, scores = self.strategy.select(belief, Request(positions >= 0, batch_size, seed))
        picks = positions[items]
        return (picks, _utilities(offered >= 0, picks, scores)) if return_utilities else picks

    def _read_labels(self, y: Any, n_items: int) -> np.ndarray:
        y = np.asarray(y)
        if y.shape != (n_items,):
            raise ValueError(f"X has {n_items} rows but y has shape {y.shape}. Give one a row.")
        pos_label = pos_label_of(self.estimator, self.pos_label)
        is_known = is_labeled(y, self.missing_label)
        codes = np.full(n_items, UNLABELLED, np.int8)
        codes[is_known] = read_labels(y[is_known], pos_label, unlabeled=None).codes
        return codes


def _place_candidates(X: Any, is_open: np.ndarray, candidates: Any) -> tuple[Any, np.ndarray]:
    """Return the pool, and the item on offer at each position that may be returned, or -1."""
    open_items = np.flatnonzero(is_open)
    if candidates is None:
        return X, np.where(is_open, np.arange(len(is_open)), -1)
    if n_rows(candidates) == 0:
        return X, np.empty(0, np.int64)
    if np.ndim(candidates) == 1 and np.asarray(candidates).dtype.kind in "biuf":
        items = np.asarray(candidates)
        if items.dtype.kind not in "iu" or not np.isin(items, open_items).all():
            raise ValueError(
                "candidates must be the whole numbers of unlabelled rows of X. Take them from "
                "skactiveml.utils.unlabeled_indices(y)."
            )
        offered = np.full(len(is_open), -1)
        offered[items] = items
        return X, offered
    if np.shape(candidates)[1:] != np.shape(X)[1:]:
        raise ValueError(
            f"candidates has shape {np.shape(candidates)} but X has {np.shape(X)}. Give rows like "
            "those of X, or row numbers."
        )
    slots = pair_up(row_keys(candidates), row_keys(X)[open_items])
    new = np.flatnonzero(slots < 0)
    offered = np.empty(len(slots), np.int64)
    offered[slots >= 0] = open_items[slots[slots >= 0]]
    offered[new] = len(is_open) + np.arange(len(new))
    return stack_rows([X, take_rows(candidates, new)]) if len(new) else X, offered


def _cut_batch(batch_size: int, n_candidates: int) -> int:
    if n_candidates == 0:
        raise ValueError("There is no unlabelled candidate, so there is nothing left to query.")
    if batch_size > n_candidates:
        warnings.warn(
            f"batch_size={batch_size} is more than the {n_candidates} candidates, so all of them "
            "are returned.",
            stacklevel=3,
        )
    return min(batch_size, n_candidates)


def _utilities(is_offered: np.ndarray, picks: np.ndarray, scores: np.ndarray) -> np.ndarray:
    utilities = np.tile(np.where(is_offered, -np.inf, np.nan), (len(picks), 1))
    for step, pick in enumerate(picks):
        utilities[step, pick] = scores[step]
        utilities[step + 1 :, pick] = np.nan
    return utilities
