"""The paper's model: a k-nearest-neighbour classifier with a pseudocount."""

import warnings
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from sk_activesearch._checks import check_choice, check_count, check_positive, check_share
from sk_activesearch.graph.exact import Metric
from sk_activesearch.graph.neighbors import WeightedGraph, Weights, edge_weights
from sk_activesearch.graph.pool import Pool
from sk_activesearch.kernels.counts import largest_gains
from sk_activesearch.models.base import PoolClassifier, find_members
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.counts import Counts, fractions_of
from sk_activesearch.models.prior import check_prior, learns_from_labels, prior_of


class PseudocountKNNClassifier(PoolClassifier):
    """k-nearest-neighbour probabilities over a partly labelled pool.

    The neighbours of an item are the ``n_neighbors`` nearest others in the whole pool, labelled or
    not. With s the weight of the labelled targets among them and t that of all the labelled ones,
    the item is a target with probability (γ + s) / (1 + t).

    Parameters
    ----------
    n_neighbors : int, default=50
        Cut to the size of the pool, less one.
    gamma : float from 0 to 1, default=0.1
        The probability of an item with no labelled neighbour.
    weights : {"uniform", "similarity"} or callable, default="uniform"
        ``"similarity"`` is 1 - d for the cosine and Jaccard distances. For others it is
        exp(-(d / r)²), with r the distance to the item's farthest neighbour. A callable maps an
        array of distances to weights.
    metric : str or callable, default="euclidean"
        A metric of scikit-learn's; ``"tanimoto"`` for ``"jaccard"``; ``"auto"`` to choose from the
        data; or ``"precomputed"`` for a graph as ``KNeighborsTransformer`` makes it.
    pool : array or sparse matrix, optional
        The whole pool, where ``fit`` is given only the labelled rows.
    pos_label : optional
        The label of the targets. By default 1, or True.
    n_jobs : int, optional
        Threads for building the graph. By default all cores.
    unlabeled : default="auto"
        The value of ``y`` that marks an unlabelled row, besides NaN and None. ``"auto"`` is -1,
        with a warning if the only other label is +1. With None, -1 is a class.
    prior : classifier, callable or array, optional
        A γ for each item. A classifier is fitted to the labels, once they hold both classes, unless
        it is a ``FrozenEstimator``. A callable maps rows to probabilities. An array holds one for
        each row of the whole pool. The prior stays fixed inside a lookahead.
    prior_strength : float, default=1
        The weight c of γ against the neighbours: p = (c·γ + s) / (c + t).
    algorithm : {"auto", "exact", "approximate"}, default="auto"
        How neighbours are found. ``"auto"`` is exact up to 100,000 distinct rows.

    Attributes
    ----------
    classes_ : array
        Both classes, even if one has not been seen yet.
    pos_label_
        The class of the targets.

    Examples
    --------
    >>> from sk_activesearch import PseudocountKNNClassifier
    >>> X = [[0.0], [1.0], [2.1], [8.0], [9.0], [10.1]]
    >>> model = PseudocountKNNClassifier(n_neighbors=2).fit(X, [1, -1, -1, 0, -1, -1])
    >>> model.predict_proba([[1.0], [9.0]])[:, 1]
    array([0.55, 0.05])
    """

    def __init__(
        self,
        n_neighbors: int = 50,
        gamma: float = 0.1,
        *,
        weights: Weights = "uniform",
        metric: Metric = "euclidean",
        pool: Any = None,
        pos_label: Any = None,
        n_jobs: int | None = None,
        unlabeled: Any = "auto",
        prior: Any = None,
        prior_strength: float = 1.0,
        algorithm: str = "auto",
    ) -> None:
        self.n_neighbors = n_neighbors
        self.gamma = gamma
        self.weights = weights
        self.metric = metric
        self.pool = pool
        self.pos_label = pos_label
        self.n_jobs = n_jobs
        self.unlabeled = unlabeled
        self.prior = prior
        self.prior_strength = prior_strength
        self.algorithm = algorithm

    def start_belief(self, pool: Pool) -> "NeighborBelief":
        self._check_params()
        return NeighborBelief(self, pool)

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return the probability of each class of ``classes_``, for each row of ``X``.

        A member of the pool is left out of its own neighbours.
        """
        probabilities = super().predict_proba(X)
        rows, labelled, *_ = self.evidence_
        if self.pool is None and len(labelled) == rows.shape[0] <= self.n_neighbors:
            warnings.warn(
                f"The pool is only the {len(labelled)} labelled rows, so they are all neighbours "
                f"of everything (n_neighbors={self.n_neighbors}). Pass the whole pool as pool=, "
                "or fit on it with the unlabelled rows marked -1.",
                stacklevel=2,
            )
        return probabilities

    def max_prob_bound(self, X: Any, n_positives: int) -> float:
        """Bound the highest probability among the rows ``X`` after ``n_positives`` more targets."""
        check_is_fitted(self)
        check_count(n_positives, "n_positives", minimum=0)
        X = self.check_rows(X)
        belief: Any = self.fitted_belief()
        counts = belief.counts()
        n_targets = min(n_positives, self.n_neighbors)
        items = find_members(belief, X)
        # A row may stand for any of its twins.
        members = np.isin(belief.pool.keys, belief.pool.keys[items[items >= 0]])
        members &= belief.labels < 0
        members[items[items >= 0]] = True
        parts = [(counts.fractions[members], counts.graph.weights[members])]
        if (items < 0).any():
            parts.append(self._outsider_fractions(belief, X[np.flatnonzero(items < 0)]))
        raised = np.vstack([f + largest_gains(w, n_targets + 1)[:, -1:] for f, w in parts])
        return float((raised[:, 0] / raised[:, 1]).max())

    def _predict_outsiders(self, belief: Belief, X: Any) -> np.ndarray:
        fractions, _ = self._outsider_fractions(belief, X)
        return fractions[:, 0] / fractions[:, 1]

    def _outsider_fractions(self, belief: Belief, X: Any) -> tuple[np.ndarray, np.ndarray]:
        graph = belief.pool.neighbors_of_outsiders(X, self.n_neighbors, self.metric, self.n_jobs)
        weights = edge_weights(graph, self.weights)
        prior = prior_of(self.prior, self.gamma, belief, X)
        return fractions_of(
            belief.labels[graph.indices], weights, prior, self.prior_strength
        ), weights

    def _weighted_graph(self, pool: Pool) -> WeightedGraph:
        graph = pool.neighbors(self.n_neighbors, self.metric, self.algorithm, self.n_jobs)
        # A function is known by a sample of its values too, as it may change or be replaced.
        sample = edge_weights(graph._replace(distances=graph.distances[:64]), self.weights)
        name = id(self.weights) if callable(self.weights) else self.weights
        key = (self.n_neighbors, graph.metric, self.algorithm, name, sample.tobytes())
        return pool.weighted(
            key, lambda: WeightedGraph(graph.indices, edge_weights(graph, self.weights))
        )

    def _check_params(self) -> None:
        check_count(self.n_neighbors, "n_neighbors")
        check_share(self.gamma, "gamma", closed=True)
        check_positive(self.prior_strength, "prior_strength")
        check_choice(self.algorithm, "algorithm", ("auto", "exact", "approximate"))
        check_prior(self.prior)
        if not callable(self.weights):
            check_choice(self.weights, "weights", ("uniform", "similarity"))


class NeighborBelief(Belief):
    """The pseudocount model of one pool. Its graph is built when it is first needed."""

    def __init__(self, model: PseudocountKNNClassifier, pool: Pool) -> None:
        super().__init__(pool.n_items)
        self.model, self.pool = model, pool
        self._counts: Counts | None = None

    def observe(self, items: Any, labels: Any, handpicked: Any = False) -> None:
        super().observe(items, labels, handpicked)
        if learns_from_labels(self.model.prior):
            self._counts = None
        elif self._counts is not None:
            self._counts.set(np.reshape(items, -1), labels)

    def counts(self) -> Counts:
        if self._counts is None:
            prior = prior_of(self.model.prior, self.model.gamma, self)
            graph = self.model._weighted_graph(self.pool)
            self._counts = Counts(graph, prior, self.labels, self.model.prior_strength)
        return self._counts

    def probabilities(self) -> np.ndarray:
        return self.counts().probabilities()
