"""Neighbour graphs, and the weights on their edges."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sk_activesearch.graph.exact import Metric
from sk_activesearch.kernels.counts import largest_gains, symmetry_keys
from sk_activesearch.kernels.neighbors import reverse_edges

Weights = str | Callable[[np.ndarray], np.ndarray]

_ROWS_PER_BATCH = 2**16
_SYNONYMS: dict[Metric, Metric] = {"tanimoto": "jaccard", "l2": "euclidean"}


class NeighborGraph(NamedTuple):
    """The nearest items of each row, nearest first. An infinite distance marks an empty place."""

    indices: np.ndarray
    distances: np.ndarray
    metric: Metric
    algorithm: str


class WeightedGraph:
    """A graph's edges both ways. The *followers* of an item have it as a neighbour."""

    def __init__(self, neighbors: np.ndarray, weights: np.ndarray) -> None:
        self.neighbors, self.weights = neighbors, weights
        self.starts, self.followers, self.follower_weights = reverse_edges(neighbors, weights)
        self.n_followers = np.diff(self.starts)
        self.max_followers = int(self.n_followers.max())
        self._gains = np.zeros((len(neighbors), 1))

    def gains(self, depth: int) -> np.ndarray:
        """Return the sum of each item's n largest weights, for at least each n below ``depth``."""
        if self._gains.shape[1] < depth:
            self._gains = largest_gains(self.weights, depth)
        return self._gains

    @cached_property
    def has_equal_weights(self) -> bool:
        return bool((self.weights == self.weights[:1, :1]).all())

    @cached_property
    def has_descending_weights(self) -> bool:
        return bool((self.weights[:, 1:] <= self.weights[:, :-1]).all())

    @cached_property
    def symmetries(self) -> np.ndarray:
        return symmetry_keys(self.neighbors, self.weights)


def resolve_metric(X: Any, metric: Metric) -> Metric:
    """Settle ``"auto"``: Jaccard for bits, cosine for sparse counts, else Euclidean."""
    if metric != "auto":
        return _SYNONYMS.get(metric, metric)
    values = X.data if sparse.issparse(X) else X
    if values.size and values.min() < 0:
        return "euclidean"
    if ((values == 0) | (values == 1)).all():
        return "jaccard"
    is_mostly_zero = np.count_nonzero(values) < 0.25 * X.shape[0] * X.shape[1]
    return "cosine" if is_mostly_zero else "euclidean"


def read_precomputed(graph: Any, k: int, own_items: np.ndarray) -> NeighborGraph:
    """Take the ``k`` nearest from each row of a graph, leaving out that row's own item."""
    if sparse.issparse(graph):
        lengths, columns, values = np.diff(graph.indptr), graph.indices, graph.data
    else:
        lengths, values = np.full(len(graph), graph.shape[1]), graph.ravel()
        columns = np.tile(np.arange(graph.shape[1]), len(graph))
    if (values < 0).any():
        raise ValueError("A precomputed graph holds distances, but this one has negative values.")
    rows = np.repeat(np.arange(len(lengths)), lengths)
    others = columns != own_items[rows]
    rows, columns, values = rows[others], columns[others], values[others]
    if ((np.diff(values) < 0) & (np.diff(rows) == 0)).any():
        order = np.lexsort((values, rows))
        columns, values = columns[order], values[order]
    counts = np.bincount(rows, minlength=len(lengths))
    ranks = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    near = ranks < k
    indices = np.zeros((len(lengths), min(k, counts.max())), np.int32)
    distances = np.full(indices.shape, np.inf)
    indices[rows[near], ranks[near]] = columns[near]
    distances[rows[near], ranks[near]] = values[near]
    return NeighborGraph(indices, distances, "precomputed", "precomputed")


def edge_weights(graph: NeighborGraph, weights: Weights) -> np.ndarray:
    """Weigh each edge of a graph; empty places get no weight."""
    values = np.empty(graph.distances.shape)
    for start in range(0, len(values), _ROWS_PER_BATCH):
        batch = slice(start, start + _ROWS_PER_BATCH)
        values[batch] = _weigh(graph.distances[batch], graph.metric, weights)
    return values


def _weigh(distances: np.ndarray, metric: Metric, weights: Weights) -> np.ndarray:
    is_edge = np.isfinite(distances)
    if weights == "uniform":
        return is_edge
    distances = np.where(is_edge, distances, 0).astype(np.float64)
    if callable(weights):
        values = np.asarray(weights(distances), dtype=np.float64)
        if (
            values.shape != is_edge.shape
            or not (np.isfinite(values) & (values >= 0))[is_edge].all()
        ):
            raise ValueError(
                "The weights function must return one finite, non-negative weight for each "
                "distance. Twins are at distance 0, so use 1 / (1 + d) rather than 1 / d."
            )
    elif metric in ("cosine", "jaccard"):
        values = np.maximum(1 - distances, 0)
    else:
        # Each item has its own width: one global width would blind those in sparse regions.
        width = distances.max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
        values = np.exp(-((distances / width) ** 2))
    return np.where(is_edge, values, 0)
