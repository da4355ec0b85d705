"""What every strategy shares."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator

from sk_activesearch._checks import check_count, draw_seed
from sk_activesearch.adapters.modal import refuse_retry
from sk_activesearch.graph.rows import n_rows
from sk_activesearch.kernels.hashing import shuffled_ranks
from sk_activesearch.models.belief import Belief
from sk_activesearch.strategies.binding import Binder
from sk_activesearch.strategies.matching import Habits

Picks = tuple[np.ndarray, np.ndarray]


def _no_items() -> np.ndarray:
    return np.empty(0, np.int64)


@dataclass(frozen=True)
class Request:
    """What a strategy is asked for, in terms of item numbers.

    Attributes
    ----------
    candidates : array of bool
        The items that may be picked now. There are at least ``n_instances``.
    n_instances : int
    seed : int
        The only source of randomness, so that the same labels give the same pick.
    pending : array of int
        Unlabelled items whose labels are on their way.
    skipped : array of int
        Unlabelled items that will never be labelled.
    remaining : int or None
        The queries left, counting these but not the pending ones; None if unknown.
    """

    candidates: np.ndarray
    n_instances: int
    seed: int
    pending: np.ndarray = field(default_factory=_no_items)
    skipped: np.ndarray = field(default_factory=_no_items)
    remaining: int | None = None


class Strategy(BaseEstimator, ABC):
    """Base of the query strategies. A subclass has ``random_state``, and defines :meth:`select`."""

    random_state: Any

    @abstractmethod
    def select(self, belief: Belief, request: Request) -> Picks:
        """Return the items to label next, best first, and a score for each."""

    def __call__(
        self,
        learner: Any,
        X_pool: Any,
        n_instances: int = 1,
        *,
        keeps_labeled: bool | None = None,
        pos_label: Any = None,
    ) -> Picks:
        """Choose rows of ``X_pool`` to label.

        Parameters
        ----------
        learner : modAL ``ActiveLearner`` or estimator
        X_pool : array, sparse matrix, DataFrame or list
            The candidates. They join the estimator's pool, if they are not in it yet.
        n_instances : int, default=1
        keeps_labeled : bool, optional
            Whether the labelled rows are still in ``X_pool``. By default this is inferred.
        pos_label : optional
            The label of the targets, for a classifier that has no such parameter.

        Returns
        -------
        indices : array of shape (n_instances,)
            Distinct positions in ``X_pool``, best first.
        scores : array of shape (n_instances,)
        """
        refuse_retry()
        belief, request, positions = self._bind(
            learner, X_pool, n_instances, keeps_labeled, pos_label
        )
        items, scores = self.select(belief, request)
        chosen = positions[items]
        offered = self._habits.offered
        offered[:] = dict.fromkeys([*offered, *chosen.tolist()])
        return chosen, scores

    def _bind(
        self,
        learner: Any,
        X_pool: Any,
        n_instances: int = 1,
        keeps_labeled: bool | None = None,
        pos_label: Any = None,
    ) -> tuple[Belief, Request, np.ndarray]:
        check_count(n_instances, "n_instances")
        if n_rows(X_pool) == 0:
            raise ValueError("X_pool is empty, so there is nothing left to query.")
        self._habits: Habits = getattr(self, "_habits", None) or Habits()
        seed = draw_seed(self.random_state)
        binder = Binder(self._habits, keeps_labeled, seed)
        belief = binder.bind(learner, X_pool, pos_label)
        candidates = binder.positions >= 0
        if n_instances > (n_candidates := int(candidates.sum())):
            raise ValueError(
                f"n_instances={n_instances} is more than the {n_candidates} unlabelled rows in "
                "X_pool. Ask for fewer"
                + (
                    ", or pass keeps_labeled=False if its other rows are twins of labelled ones."
                    if n_candidates < n_rows(X_pool)
                    else "."
                )
            )
        return belief, Request(candidates, int(n_instances), seed), binder.positions


def check_strategy(strategy: Any) -> None:
    if not isinstance(strategy, Strategy):
        raise TypeError(
            f"strategy must be one of sk_activesearch's, such as OptimalSearch(), not {strategy!r}."
        )


def seed_of(strategy: Any, fallback: Any) -> int:
    """Draw a seed from a strategy's own ``random_state``, or else from ``fallback``."""
    own_state = getattr(strategy, "random_state", None)
    return draw_seed(fallback if own_state is None else own_state)


def take_best(scores: np.ndarray, request: Request) -> Picks:
    """Pick the candidates of highest score, given for every item, breaking ties at random."""
    items = np.flatnonzero(request.candidates)
    cut = np.partition(scores[items], -request.n_instances)[-request.n_instances]
    items = items[scores[items] >= cut]
    ranks = shuffled_ranks(len(scores), request.seed)[items]
    items = items[np.lexsort((ranks, -scores[items]))[: request.n_instances]]
    return items, scores[items]


def queries_left(budget: int | None, belief: Belief, request: Request) -> int | None:
    """Return the queries that remain: by the campaign's count, or else by a strategy's budget."""
    check_count(budget, "budget", optional=True)
    if request.remaining is not None or budget is None:
        return request.remaining
    left = budget - len(belief.order) - len(request.pending)
    if left < 1:
        warnings.warn(
            f"budget={budget} is spent, as it counts the labels known at the start too, so the "
            "search is now greedy. Raise it to the number of labels that you will have in all.",
            stacklevel=2,
        )
    return left
