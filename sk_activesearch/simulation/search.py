"""Replay a search."""

from typing import Any

from sklearn.base import clone

from sk_activesearch._checks import check_count
from sk_activesearch.models.knn import PseudocountKNNClassifier
from sk_activesearch.models.pipelines import flatten
from sk_activesearch.models.self_tuning import SelfTuningClassifier
from sk_activesearch.simulation.base import Replay
from sk_activesearch.simulation.loop import Loop
from sk_activesearch.strategies.base import Strategy
from sk_activesearch.strategies.search import BudgetedSearch, OptimalSearch


def default_search_estimator(seed: int) -> Any:
    return SelfTuningClassifier(random_state=seed)


def default_search_strategy(estimator: Any) -> Strategy:
    if isinstance(flatten(estimator)[1], SelfTuningClassifier | PseudocountKNNClassifier):
        return BudgetedSearch(max_lookahead=20)
    # Any other model would be refitted twice for each candidate.
    return OptimalSearch(horizon=1)


class ActiveSearch(Replay):
    """Replay a search for targets on a pool whose labels are known, to judge or tune a policy.

    Parameters
    ----------
    estimator : classifier or Pipeline, optional
        By default a :class:`SelfTuningClassifier`. A pipeline's unsupervised steps are fitted once,
        on the whole pool.
    strategy : strategy, optional
        By default ``BudgetedSearch(max_lookahead=20)``, or greedy for any other kind of model.
    budget : int, default=100
        The number of queries, not counting the initial items.
    n_initial : int, default=1
        The number of targets, drawn at random, that are known at the start.
    batch_size : int, default=1
        The number of items chosen before any of their labels is seen.
    random_state : int, RandomState or Generator, optional
        Draws the initial targets, and seeds a strategy that has no seed of its own.
    pos_label : optional
        The label of the targets. By default the estimator's, or else 1.
    goal : int, optional
        Stop once the queries have found this many targets.
    progress : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    initial_, queried_ : array of int
        The rows that were known at the start, and those that were queried, in order.
    initial_labels_, labels_ : array of int
        1 for each of those rows that is a target, 0 for the others.
    n_found_ : int
        The targets among ``queried_``.
    n_items_, n_targets_ : int
        The size of the pool, and its number of targets.
    neighbor_algorithm_ : {"exact", "approximate", "precomputed"} or None
        How the neighbour graph was found, if one was used.

    Examples
    --------
    >>> from sk_activesearch import ActiveSearch
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> search = ActiveSearch(budget=10, random_state=0).fit(X, y)
    >>> len(search.queried_), search.n_found_ > 6
    (10, True)
    """

    def __init__(
        self,
        estimator: Any = None,
        strategy: Strategy | None = None,
        *,
        budget: int = 100,
        n_initial: int = 1,
        batch_size: int = 1,
        random_state: Any = None,
        pos_label: Any = None,
        goal: int | None = None,
        progress: bool = False,
    ) -> None:
        self.estimator = estimator
        self.strategy = strategy
        self.budget = budget
        self.n_initial = n_initial
        self.batch_size = batch_size
        self.random_state = random_state
        self.pos_label = pos_label
        self.goal = goal
        self.progress = progress

    def score(self, X: Any, y: Any) -> float:
        """Run a fresh campaign on this pool, and return the share of queries that hit a target."""
        fresh = clone(self).fit(X, y)
        return fresh.n_found_ / max(len(fresh.queried_), 1)

    def _default_estimator(self, seed: int) -> Any:
        return default_search_estimator(seed)

    def _default_strategy(self) -> Strategy:
        estimator = SelfTuningClassifier() if self.estimator is None else self.estimator
        return default_search_strategy(estimator)

    def _is_done(self, loop: Loop) -> bool:
        check_count(self.goal, "goal", optional=True)
        queried = loop.belief.order[len(self.initial_) :]
        return self.goal is not None and loop.belief.labels[queried].sum() >= self.goal
