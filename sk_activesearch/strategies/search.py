"""Strategies that find targets."""

from dataclasses import replace
from typing import Any

import numpy as np

from sk_activesearch._checks import check_count
from sk_activesearch.models.counts import Counts
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.strategies import compiled, plain
from sk_activesearch.strategies.limits import Deadline, SearchTooLargeError
from sk_activesearch.strategies.lookahead import LookaheadStrategy, Pick

_LEAST_SECONDS_PER_FIT = 1e-5
_MAX_HORIZON = 24
_LOOKAHEAD_WITHOUT_BUDGET = 20


class OptimalSearch(LookaheadStrategy):
    """Query the item that is expected to yield the most targets over the next ``horizon`` queries.

    The score is Q(ℓ, x, D), exactly. It counts future targets only. In a batch, D also holds the
    earlier items as imagined non-targets.

    Parameters
    ----------
    horizon : int, default=2
        The number of queries to plan, cut to those that remain. 1 is greedy.
    prune : bool, default=True
        Skip items that provably cannot be best. This changes the time, not the score.
    budget : int, optional
        The number of labels that you will have in the end, counting those known at the start.
        ``ActiveSearch`` and ``Campaign`` use their own instead.
    random_state : int, RandomState or Generator, optional
        Breaks ties.
    max_time : float or None, default=30
        Seconds that one pick may take, after which :class:`SearchTooLargeError` is raised.
    n_jobs : int, optional
        Threads for a long compiled search; -1 is all cores. By default two. The pick is the same.

    Examples
    --------
    >>> import numpy as np
    >>> from sk_activesearch import OptimalSearch, PseudocountKNNClassifier
    >>> X = np.array([[0.0], [1.0], [2.1], [8.0], [9.0], [10.1]])
    >>> model = PseudocountKNNClassifier(n_neighbors=1).fit(X, [1, -1, -1, 0, -1, -1])
    >>> OptimalSearch(horizon=2)(model, X)
    (array([1]), array([0.8975]))
    """

    n_jobs: int | None = None  # A pickled strategy may lack it.

    def __init__(
        self,
        horizon: int = 2,
        prune: bool = True,
        *,
        budget: int | None = None,
        random_state: Any = None,
        max_time: float | None = 30.0,
        n_jobs: int | None = None,
    ) -> None:
        self.horizon = horizon
        self.prune = prune
        self.budget = budget
        self.random_state = random_state
        self.max_time = max_time
        self.n_jobs = n_jobs

    def expected_targets(self, learner: Any, X_pool: Any) -> np.ndarray:
        """Return Q(ℓ, x, D) for every row of ``X_pool``, and NaN for those that are labelled."""
        belief, request, positions = self._bind(learner, X_pool)
        values = np.full(np.shape(X_pool)[0], np.nan)
        for item in np.flatnonzero(request.candidates):
            only = replace(request, candidates=np.arange(len(belief)) == item)
            values[positions[item]] = self.select(belief, only)[1][0]
        return values

    def _depth(self, left: int | None) -> int:
        check_count(self.horizon, "horizon")
        if self.n_jobs != -1:
            check_count(self.n_jobs, "n_jobs, unless it is -1,", optional=True)
        return int(self.horizon if left is None else min(self.horizon, left))

    def _compiled(
        self, counts: Counts, candidates: np.ndarray, depth: int, deadline: Deadline
    ) -> Pick:
        _refuse_absurd(depth)
        return compiled.best_query(counts, candidates, depth, self.prune, deadline, self.n_jobs)

    def _plain(
        self,
        belief: RefitBelief,
        items: np.ndarray,
        candidates: np.ndarray,
        depth: int,
        deadline: Deadline,
    ) -> Pick:
        _refuse_absurd(depth)
        if not (self.prune and belief.has_bound):
            n_fits = len(candidates) * float(len(items) - depth + 1) ** min(depth - 2, 30)
            deadline.refuse_beyond(n_fits * _LEAST_SECONDS_PER_FIT)
        return plain.best_query(belief, items, depth, self.prune, deadline, candidates)


def _refuse_absurd(horizon: int) -> None:
    if horizon > _MAX_HORIZON:
        raise SearchTooLargeError(
            f"An exact search of horizon {horizon} has 2^{horizon} outcomes. Lower the horizon, or "
            "use BudgetedSearch, which looks far ahead at little cost."
        )


class BudgetedSearch(LookaheadStrategy):
    """Efficient nonmyopic search (ENS; Jiang et al., ICML 2017).

    The score of x is p(x) plus the expected sum, over x's label, of the m highest probabilities
    afterwards, where m is the budget then left. It explores early and exploits late.

    Parameters
    ----------
    budget : int, optional
        The number of labels that you will have in the end, counting those known at the start.
        ``ActiveSearch`` and ``Campaign`` use their own instead.
    random_state : int, RandomState or Generator, optional
        Breaks ties.
    max_lookahead : int, optional
        A cap on m, for a model whose probabilities cannot be trusted far. With no budget from any
        source, m is this, or else 20.
    max_time : float or None, default=30
        Seconds that one pick may take with a classifier that must be refitted.

    Examples
    --------
    >>> import numpy as np
    >>> from sk_activesearch import BudgetedSearch, PseudocountKNNClassifier
    >>> X = np.array([[0.0], [1.0], [2.1], [8.0], [9.0], [10.1]])
    >>> model = PseudocountKNNClassifier(n_neighbors=1).fit(X, [1, -1, -1, 0, -1, -1])
    >>> BudgetedSearch(budget=5)(model, X)
    (array([1]), array([0.975]))
    """

    def __init__(
        self,
        budget: int | None = None,
        *,
        random_state: Any = None,
        max_lookahead: int | None = None,
        max_time: float | None = 30.0,
    ) -> None:
        self.budget = budget
        self.random_state = random_state
        self.max_lookahead = max_lookahead
        self.max_time = max_time

    def _depth(self, left: int | None) -> int:
        cap = self.max_lookahead
        check_count(cap, "max_lookahead", minimum=0, optional=True)
        if left is None:
            return 1 + (_LOOKAHEAD_WITHOUT_BUDGET if cap is None else int(cap))
        return int(left if cap is None else min(left, 1 + cap))

    def _compiled(
        self, counts: Counts, candidates: np.ndarray, depth: int, deadline: Deadline
    ) -> Pick:
        return compiled.best_budgeted_query(counts, candidates, depth - 1)

    def _plain(
        self,
        belief: RefitBelief,
        items: np.ndarray,
        candidates: np.ndarray,
        depth: int,
        deadline: Deadline,
    ) -> Pick:
        if depth == 1:
            return plain.best_query(belief, items, 1, False, deadline, candidates)
        return plain.best_budgeted_query(belief, items, depth - 1, deadline, candidates)
