"""The pseudocount model with its settings learnt from the labels as they arrive."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sk_activesearch._checks import check_choice, check_count, draw_seed
from sk_activesearch.graph.exact import Metric
from sk_activesearch.graph.neighbors import NeighborGraph, WeightedGraph
from sk_activesearch.graph.pool import Pool
from sk_activesearch.models.base import PoolClassifier
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.calibration import (
    MEMORY,
    POWERS,
    Tuning,
    outlook_for,
    tune_with_twins,
)
from sk_activesearch.models.closeness import Closeness
from sk_activesearch.models.counts import Counts, fractions_of
from sk_activesearch.models.experts import Experts, Rows

_GROWTH = 0.1


class SelfTuningClassifier(PoolClassifier):
    """The pseudocount model, with nothing to set. It is the default of ``ActiveSearch``.

    Each item's γ comes from a forest and a logistic regression. How far to trust each of them, how
    far to trust γ against the neighbours, how fast a neighbour's weight falls with distance, and
    how far identical rows share a label are chosen by how well they predicted each label before it
    was seen. All this is done again whenever the labels have grown by a tenth; in between, and
    inside a lookahead, only the neighbours count.

    The order of the labelled rows in ``fit`` is taken as the order in which they arrived.

    Parameters
    ----------
    n_neighbors : int, default=50
    metric : str or callable, default="auto"
        ``"auto"`` is Jaccard for bits, cosine for sparse counts, and otherwise Euclidean.
    pool, pos_label, n_jobs, unlabeled, algorithm
        As for :class:`PseudocountKNNClassifier`.
    random_state : int, RandomState or Generator, default=0
        Seeds the forest. An integer also lets a modAL loop reuse the work of earlier steps.

    Attributes
    ----------
    classes_ : array
    pos_label_
    tuning_ : named tuple
        The ``power`` of the similarity, the prior's ``strength`` and γ's ``coefficients``.
    twin_weight_ : float
        The further weight that an item's identical rows have between them.

    Examples
    --------
    >>> from sk_activesearch import BudgetedSearch, SelfTuningClassifier
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> model = SelfTuningClassifier().fit(X[:100], y[:100])
    >>> indices, scores = BudgetedSearch()(model, X[100:], n_instances=10)
    >>> bool(y[100:][indices].sum() >= 8)
    True
    """

    def __init__(
        self,
        n_neighbors: int = 50,
        *,
        metric: Metric = "auto",
        pool: Any = None,
        pos_label: Any = None,
        n_jobs: int | None = None,
        unlabeled: Any = "auto",
        algorithm: str = "auto",
        random_state: Any = 0,
    ) -> None:
        self.n_neighbors = n_neighbors
        self.metric = metric
        self.pool = pool
        self.pos_label = pos_label
        self.n_jobs = n_jobs
        self.unlabeled = unlabeled
        self.algorithm = algorithm
        self.random_state = random_state

    def start_belief(self, pool: Pool) -> "SelfTuningBelief":
        self._check_params()
        return SelfTuningBelief(self, pool)

    @property
    def tuning_(self) -> Tuning:
        belief: Any = self.fitted_belief()
        return belief.stage().tuning

    @property
    def twin_weight_(self) -> float:
        belief: Any = self.fitted_belief()
        return belief.stage().twin_weight

    def _predict_outsiders(self, belief: "SelfTuningBelief", X: Any) -> np.ndarray:
        stage = belief.stage()
        graph = belief.pool.neighbors_of_outsiders(X, self.n_neighbors, self.metric, self.n_jobs)
        weights = belief.closeness().of_outsiders(graph, stage.tuning.power, stage.twin_weight)
        gamma = stage.tuning.gamma(stage.experts.scores(Rows(belief.pool.like_members(X))))
        fractions = fractions_of(
            belief.labels[graph.indices], weights, gamma, stage.tuning.strength
        )
        return fractions[:, 0] / fractions[:, 1]

    def _check_params(self) -> None:
        check_count(self.n_neighbors, "n_neighbors")
        check_choice(self.algorithm, "algorithm", ("auto", "exact", "approximate"))


class Stage(NamedTuple):
    """What was learnt from the first labels, which holds until the next checkpoint."""

    experts: Experts
    tuning: Tuning
    twin_weight: float
    gamma: np.ndarray


def checkpoints(n_labels: int) -> list[int]:
    """Return the numbers of labels, up to this one, at which the model is tuned."""
    found = [0, 1]
    while found[-1] <= n_labels:
        found.append(found[-1] + max(2, int(_GROWTH * found[-1])))
    return found[:-1]


class SelfTuningBelief(Belief):
    """The self-tuning model of one pool."""

    def __init__(self, model: SelfTuningClassifier, pool: Pool) -> None:
        super().__init__(pool.n_items)
        self.model, self.pool, self.seed = model, pool, draw_seed(model.random_state)
        self.outlook = outlook_for(pool.resolve_metric(model.metric))
        self._counts: Counts | None = None

    def observe(self, items: Any, labels: Any, handpicked: Any = False) -> None:
        before = checkpoints(len(self.order))
        super().observe(items, labels, handpicked)
        if checkpoints(len(self.order)) != before:
            self._counts = None
        elif self._counts is not None:
            self._counts.set(np.reshape(items, -1), labels)

    def probabilities(self) -> np.ndarray:
        return self.counts().probabilities()

    def counts(self) -> Counts:
        if self._counts is None:
            _, tuning, twin_weight, gamma = self.stage()
            graph = self._graph()
            weighted = self.pool.weighted(
                (*self._graph_key(), tuning.power, twin_weight),
                lambda: WeightedGraph(
                    graph.indices,
                    self.closeness().of_members(slice(None), tuning.power, twin_weight),
                ),
            )
            self._counts = Counts(weighted, gamma, self.labels, tuning.strength)
        return self._counts

    def stage(self) -> Stage:
        marks = checkpoints(len(self.order))

        def learn() -> Stage:
            (tuning, twin_weight), experts = self._tune(marks), self._experts(marks[-1])
            rows = self.pool.memo("rows", lambda: Rows(self.pool.X))
            return Stage(experts, tuning, twin_weight, tuning.gamma(experts.scores(rows)))

        return self._recall("stage", marks[-1], learn, keep=2)

    def closeness(self) -> Closeness:
        return self.pool.memo(
            ("closeness", *self._graph_key()), lambda: Closeness(self.pool, self._graph())
        )

    def _tune(self, marks: list[int]) -> tuple[Tuning, float]:
        # Nothing predicted the first label, nor one that was chosen for being known.
        spans = [(a, b) for a, b in pairwise(marks[1:]) if b > marks[-1] - MEMORY]
        scores = np.vstack([np.empty((0, 2)), *(self._forecast(*span) for span in spans)])
        arrivals = np.arange(marks[-1] - len(scores), marks[-1])
        items = np.array(self.order, np.int64)[arrivals]
        is_judged = ~self.handpicked[items]
        items, arrivals, scores = items[is_judged], arrivals[is_judged], scores[is_judged]

        arrival_of = np.full(len(self), len(self))
        arrival_of[self.order] = np.arange(len(self.order))
        neighbors, closeness = self._graph().indices[items], self.closeness()
        was_known = arrival_of[neighbors] < arrivals[:, None]

        def sums(twin_weight: float) -> tuple[np.ndarray, np.ndarray]:
            weights = was_known * [closeness.of_members(items, p, twin_weight) for p in POWERS]
            return (weights * (self.labels[neighbors] == 1)).sum(axis=2), weights.sum(axis=2)

        return tune_with_twins(scores, sums, self.labels[items], self.outlook)

    def _forecast(self, first: int, last: int) -> np.ndarray:
        """Return the scores that the experts of one checkpoint gave the items labelled next."""
        items = self.order[first:last]
        return self._recall(
            "forecast",
            last,
            lambda: self._experts(first).scores(Rows(self.pool.X[items])),
            keep=200,
        )

    def _experts(self, n_labels: int) -> Experts:
        n_presumed = self.outlook.n_presumed_negative
        items = np.array(self.order[:n_labels], np.int64)
        return self._recall(
            "experts",
            n_labels,
            lambda: Experts(self.pool, items, self.labels[items], n_presumed, self.seed),
            keep=2,
        )

    def _recall(self, kind: str, n_labels: int, build: Callable[[], Any], keep: int) -> Any:
        """Share with other beliefs what follows from the first labels: modAL makes one a step."""
        items = np.array(self.order[:n_labels], np.int64)
        history = np.array([items, self.labels[items], self.handpicked[items]]).tobytes()
        return self.pool.memo((history, self.seed, *self._graph_key()), build, kind, keep)

    def _graph_key(self) -> tuple[int, Metric, str]:
        return self.model.n_neighbors, self.model.metric, self.model.algorithm

    def _graph(self) -> NeighborGraph:
        return self.pool.neighbors(*self._graph_key(), self.model.n_jobs)
