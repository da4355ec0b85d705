"""Divide a pool into cells of similar items, and describe each cell by a few features.

The survey's model lives on the cells, so after this step its cost does not grow with the pool.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.metrics import pairwise_distances_argmin
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd
from threadpoolctl import threadpool_limits

from sk_activesearch.graph.exact import Metric
from sk_activesearch.graph.pool import Arrays, Pool

_N_CELLS = 128
_N_COORDINATES = 20
_N_FEATURES = 23
_N_TRAINING_ROWS = 20_000
_N_NEIGHBORS = 15
_N_SMOOTHINGS = 16
# The reach of each local kernel, as a share of the cells.
_REACHES = (0.1, 0.3)


class Cells(NamedTuple):
    """A partition of a pool. Over its items, the features have mean 0 and mean square norm 1."""

    of_item: np.ndarray
    sizes: np.ndarray
    features: np.ndarray

    def count_within(self, mask: np.ndarray) -> np.ndarray:
        """Count each cell's items within a mask; quickest when it holds most of them."""
        return self.sizes - np.bincount(self.of_item[~mask], minlength=len(self.sizes))


def cells_of(pool: Pool, metric: Metric) -> Cells:
    """Return the cells of a pool. They depend on its content alone, not on the order of rows."""
    metric = pool.resolve_metric(metric)
    if callable(metric):
        return Cells(**pool.memo(("cells", metric), lambda: _build(pool, metric)))
    return Cells(**pool.derived(f"cells/{metric}", lambda: _build(pool, metric)))


def _build(pool: Pool, metric: Metric) -> Arrays:
    twins = pool.twins
    distinct = twins.members[twins.starts[:-1]]
    # Twins are in order of a hash, so the first rows are a random sample.
    with threadpool_limits(1):
        if metric in ("euclidean", "cosine", "jaccard"):
            points = _reduce(pool.X[distinct], by_angle=metric != "euclidean")
        else:
            points = _reduce(_smoothed_noise(pool, metric)[distinct], by_angle=True)
        centres = _find_centres(points[:_N_TRAINING_ROWS])
        used, nearest = np.unique(pairwise_distances_argmin(points, centres), return_inverse=True)
        of_item = np.empty(pool.n_items, np.int16)
        of_item[twins.members] = np.repeat(nearest, np.diff(twins.starts))
        sizes = np.bincount(of_item)
        features = _describe(centres[used], sizes / pool.n_items)
    return {"of_item": of_item, "sizes": sizes, "features": features}


def _reduce(rows: Any, *, by_angle: bool) -> np.ndarray:
    """Give rows a few dense coordinates, along their principal directions."""
    if rows.shape[1] <= _N_COORDINATES and sparse.issparse(rows):
        rows = rows.toarray()
    if not by_angle and not sparse.issparse(rows):
        rows = rows - rows[:_N_TRAINING_ROWS].mean(axis=0)
    if rows.shape[1] > _N_COORDINATES:
        sample = rows[:_N_TRAINING_ROWS]
        sample = normalize(sample) if by_angle else sample
        rows = rows @ randomized_svd(sample, _N_COORDINATES, n_iter=4, random_state=0)[2].T
    points = np.asarray(rows, dtype=np.float64)
    return normalize(points) if by_angle else points / (np.abs(points).max() or 1)


def _smoothed_noise(pool: Pool, metric: Metric) -> np.ndarray:
    """Average random numbers over the neighbour graph, until neighbours have similar ones."""
    k = _N_NEIGHBORS
    if metric == "precomputed" and sparse.issparse(pool.X):
        k = min(k, max(np.diff(pool.X.indptr).max() - 1, 1))
    graph = pool.neighbors(k, metric)
    items, places = np.nonzero(np.isfinite(graph.distances))
    edges = sparse.csr_matrix(
        (np.ones(len(items), np.float32), (items, graph.indices[items, places])),
        shape=(pool.n_items, pool.n_items),
    )
    walk = normalize(edges + edges.T + sparse.identity(pool.n_items, np.float32), norm="l1")
    noise = np.empty((pool.n_items, 3 * _N_COORDINATES), np.float32)
    noise[pool.twins.members] = np.random.default_rng(0).standard_normal(noise.shape, np.float32)
    for _ in range(_N_SMOOTHINGS):
        noise = walk @ noise
    return noise - noise.mean(axis=0)


def _find_centres(points: np.ndarray) -> np.ndarray:
    points = np.unique(points.round(6), axis=0)
    if len(points) <= _N_CELLS:
        return points
    # A random start and few steps keep the cells of like size; k-means++ spends them on outliers.
    from sklearn.cluster import KMeans  # Slow to import, and a search never needs it.

    kmeans = KMeans(_N_CELLS, init="random", n_init=1, max_iter=5, random_state=0)
    return kmeans.fit(points).cluster_centers_


def _describe(centres: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return the leading principal components of a kernel of direction and of nearness."""
    if len(centres) == 1:
        return np.zeros((1, 0))
    directions = normalize(centres - shares @ centres)
    kernel = _standardise(directions @ directions.T, shares)
    squares = cdist(centres, centres, "sqeuclidean")
    for reach in _REACHES:
        # Each cell has its own width, so that dense and sparse regions are resolved alike.
        widths = np.sort(squares, axis=1)[:, max(int(reach * len(centres)), 1)]
        kernel += _standardise(np.exp(-2 * squares / np.add.outer(widths, widths)), shares)

    root = np.sqrt(shares)
    values, vectors = np.linalg.eigh(kernel * np.outer(root, root))
    leading = slice(-min(_N_FEATURES, len(centres) - 1), None)
    features = normalize(vectors[:, leading] * np.sqrt(np.abs(values[leading])))
    features -= shares @ features
    return features / np.sqrt(shares @ (features**2).sum(axis=1))


def _standardise(kernel: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Remove a kernel's constant part, which the base rate stands for, and scale the rest."""
    kernel = kernel - shares @ kernel
    kernel -= (kernel @ shares)[:, None]
    return kernel / (shares @ np.diag(kernel))
