"""How much the self-tuning model makes of a neighbour's label."""

from functools import cached_property

import numpy as np

from sk_activesearch.graph.neighbors import NeighborGraph, edge_weights
from sk_activesearch.graph.pool import Pool

_N_SAMPLE_ROWS = 500


class Closeness:
    """Weights for a pool's edges: a power of the similarity, with more for identical rows.

    Whatever the power, the pool's similarities are scaled to average 1. An item's twins share
    ``twin_weight`` between them, since a pair is likely to be one thing listed twice, while a crowd
    only shows that the features are coarse.
    """

    def __init__(self, pool: Pool, graph: NeighborGraph) -> None:
        self.pool, self.graph = pool, graph
        self._scales: dict[int, float] = {}

    def of_members(self, items: np.ndarray | slice, power: int, twin_weight: float) -> np.ndarray:
        near = self.graph._replace(distances=self.graph.distances[items])
        return self._weigh(near, self._n_twins[items], power, twin_weight)

    def of_outsiders(self, near: NeighborGraph, power: int, twin_weight: float) -> np.ndarray:
        return self._weigh(near, _count_zeros(near), power, twin_weight)

    @cached_property
    def _n_twins(self) -> np.ndarray:
        if self.graph.metric == "precomputed":
            return _count_zeros(self.graph)
        sizes, counts = np.diff(self.pool.twins.starts), np.empty(self.pool.n_items, np.int64)
        counts[self.pool.twins.members] = np.repeat(sizes - 1, sizes)
        return counts

    def _weigh(
        self, near: NeighborGraph, n_twins: np.ndarray, power: int, twin_weight: float
    ) -> np.ndarray:
        weights = _powered(near, power)
        weights /= self._scale(power)
        rows, k = np.flatnonzero(n_twins), weights.shape[1]
        n_twins, plain = n_twins[rows, None], weights[rows]
        # Twins come first in a row. Those of a crowd larger than the row are diluted further, or
        # each would look worth a query for what it says of the next.
        as_twins = plain * np.minimum(k / n_twins, 1) + twin_weight / n_twins
        weights[rows] = np.where(np.arange(k) < n_twins, as_twins, plain)
        return weights

    def _scale(self, power: int) -> float:
        if power not in self._scales:
            sample = self.graph.distances[:: max(self.pool.n_items // _N_SAMPLE_ROWS, 1)]
            typical = _powered(self.graph._replace(distances=sample), power)
            self._scales[power] = typical.mean() if typical.any() else 1.0
        return self._scales[power]


def _count_zeros(graph: NeighborGraph) -> np.ndarray:
    return np.count_nonzero(graph.distances == 0, axis=1)


def _powered(graph: NeighborGraph, power: int) -> np.ndarray:
    weights = edge_weights(graph, "similarity" if power else "uniform")
    return np.power(weights, max(power, 1), out=weights)
