"""What the replays of a search and of a survey share."""

import warnings
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.utils import Tags

from sk_activesearch._checks import check_count, draw_seed
from sk_activesearch.graph.rows import n_rows
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.models.labels import read_labels
from sk_activesearch.models.pipelines import pos_label_of
from sk_activesearch.models.start import start_belief
from sk_activesearch.simulation.loop import Loop, run
from sk_activesearch.strategies.base import Strategy, seed_of


class Replay(BaseEstimator, ABC):
    """Base of the estimators that replay a campaign on a pool whose labels are all known."""

    estimator: Any
    strategy: Any
    budget: int
    n_initial: int
    batch_size: int
    random_state: Any
    pos_label: Any
    progress: bool

    @abstractmethod
    def _default_estimator(self, seed: int) -> Any:
        """Return the estimator to use where none is given."""

    @abstractmethod
    def _default_strategy(self) -> Strategy:
        """Return the strategy to use where none is given."""

    def _is_done(self, loop: Loop) -> bool:
        """Look at the campaign before each batch and after the last; True ends it."""
        return False

    def fit(self, X: Any, y: Any, initial: Any = None) -> Self:
        """Replay a campaign, revealing each label of ``y`` only when it is asked for.

        Parameters
        ----------
        X : array, sparse matrix, DataFrame or list
            The pool.
        y : array of shape (n_items,)
            The label of every item. Here -1 is a class like any other.
        initial : array of int, optional
            The items that are known at the start. By default ``n_initial`` random targets.
        """
        check_count(self.budget, "budget")
        check_count(self.n_initial, "n_initial", minimum=0)
        check_count(self.batch_size, "batch_size")
        seed = draw_seed(self.random_state)
        estimator = self._default_estimator(seed) if self.estimator is None else self.estimator
        strategy = self._default_strategy() if self.strategy is None else self.strategy
        truth = self._read_truth(y, n_rows(X), estimator)
        self.initial_ = self._choose_initial(truth, initial, seed)

        belief = start_belief(clone(estimator), X)
        belief.observe(self.initial_, truth[self.initial_], handpicked=True)
        loop = Loop(belief, strategy, seed_of(strategy, seed), self.budget)
        run(loop, truth.__getitem__, self.batch_size, lambda: self._is_done(loop), self.progress)

        self.queried_ = np.array(belief.order[len(self.initial_) :], dtype=np.int64)
        self.labels_ = truth[self.queried_].astype(np.int64)
        self.initial_labels_ = truth[self.initial_].astype(np.int64)
        self.n_found_ = int(self.labels_.sum())
        self.n_items_, self.n_targets_ = len(truth), int(truth.sum())
        pool = vars(belief).get("pool")
        self.neighbor_algorithm_ = None if pool is None else pool.neighbor_algorithm
        return self

    def _read_truth(self, y: Any, n_items: int, estimator: Any) -> np.ndarray:
        pos_label = pos_label_of(estimator, self.pos_label)
        truth = read_labels(y, pos_label, unlabeled=None).codes
        if len(truth) != n_items:
            raise ValueError(f"X has {n_items} rows but y has {len(truth)}. Give one label a row.")
        if (truth == UNLABELLED).any():
            raise ValueError(
                f"A replay needs every label, but {np.sum(truth == UNLABELLED)} are missing. Drop "
                "those rows, or use Campaign to collect labels."
            )
        return truth

    def _choose_initial(self, truth: np.ndarray, initial: Any, seed: int) -> np.ndarray:
        if initial is not None:
            items = np.asarray(initial).reshape(-1)
            is_valid = items.dtype.kind in "iu" and ((items >= 0) & (items < len(truth))).all()
            if items.size and (not is_valid or len(set(items)) < len(items)):
                raise ValueError(f"initial must be distinct row numbers below {len(truth)}.")
            return items.astype(np.int64)
        targets = np.flatnonzero(truth)
        if len(targets) < self.n_initial:
            warnings.warn(
                f"The pool has {len(targets)} targets, fewer than n_initial={self.n_initial}, so "
                "the campaign starts from those. In a grid search, use stratified folds.",
                stacklevel=3,
            )
        return np.random.default_rng(seed).permutation(targets)[: self.n_initial]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.target_tags.required = True
        return tags
