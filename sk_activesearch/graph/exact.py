"""Exact nearest rows. Ties go to the earlier row, whatever the number of threads."""

from collections.abc import Callable
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse
from sklearn.metrics import pairwise_distances
from sklearn.preprocessing import normalize
from sklearn.utils import gen_batches
from sklearn.utils.extmath import row_norms, safe_sparse_dot
from threadpoolctl import threadpool_limits

from sk_activesearch.kernels.neighbors import keep_nearest, tanimoto_tile

Metric = str | Callable[..., float]
# Takes a block of rows; gives the function from a slice of the queries to their distances.
_Tiler = Callable[[Any], Callable[[slice], np.ndarray]]

_QUERIES_PER_TILE = 256
_ROWS_PER_TILE = 2048
_MAX_PACKED_BITS = 8192


def exact_nearest(
    rows: Any, queries: Any, k: int, metric: Metric, n_jobs: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of the ``k`` rows nearest to each query, and their distances."""
    n_queries = queries.shape[0]
    indices = np.zeros((n_queries, k), np.int32)
    distances = np.full((n_queries, k), np.inf)
    tiler = _TILERS[metric](queries) if metric in _TILERS else _any_metric(queries, metric)
    # A sparse product has a high cost per call, so it gets wider tiles.
    width = _ROWS_PER_TILE * (8 if sparse.issparse(rows) and metric != "jaccard" else 1)
    tiles = [(block.start, tiler(rows[block])) for block in gen_batches(rows.shape[0], width)]

    def search(batch: slice) -> None:
        for first, tile in tiles:
            keep_nearest(np.ascontiguousarray(tile(batch)), first, indices[batch], distances[batch])
        if metric == "euclidean":
            if sparse.issparse(rows):
                distances[batch] = np.sqrt(np.maximum(distances[batch], 0))
            else:
                _measure_again(rows, queries[batch], indices[batch], distances[batch])

    with threadpool_limits(1, "blas"):
        Parallel(n_jobs=n_jobs or -1, backend="threading")(
            delayed(search)(batch) for batch in gen_batches(n_queries, _QUERIES_PER_TILE)
        )
    if not np.isfinite(distances).all():
        raise ValueError(
            f"The {metric!r} distance is undefined or infinite for some rows. Rescale the "
            "features, or choose another metric."
        )
    return indices, np.maximum(distances, 0, out=distances)


def _measure_again(rows: Any, queries: Any, indices: np.ndarray, distances: np.ndarray) -> None:
    """Replace distances from dot products, which lose digits, by direct ones."""
    for query, near, out in zip(queries.astype(np.float64), indices, distances, strict=True):
        direct = np.linalg.norm(rows[near] - query, axis=1)
        order = np.argsort(direct, kind="stable")
        near[:], out[:] = near[order], direct[order]


def _transposed(block: Any) -> Any:
    return block.T.tocsr() if sparse.issparse(block) else block.T


def _euclidean(queries: Any) -> _Tiler:
    if sparse.issparse(queries):
        centre, join = None, lambda parts: sparse.hstack(parts, format="csr")
    else:
        # Far from the origin, dot products would lose the digits that tell neighbours apart.
        centre, join = np.quantile(queries[:4096], 0.5, axis=0, method="lower"), np.hstack

    def with_norms(block: Any) -> tuple[Any, np.ndarray, np.ndarray]:
        block = block.astype(np.float64) if centre is None else block.astype(np.float64) - centre
        norms = row_norms(block, squared=True)[:, None]
        return block, norms, np.ones_like(norms)

    # |q - x|² = [-2q, |q|², 1] · [x, 1, |x|²], so one matrix product makes a whole tile.
    points, norms, ones = with_norms(queries)
    left = join([-2 * points, norms, ones])

    def tiler(block: Any) -> Callable[[slice], np.ndarray]:
        points, norms, ones = with_norms(block)
        right = _transposed(join([points, ones, norms]))
        return lambda batch: safe_sparse_dot(left[batch], right, dense_output=True)

    return tiler


def _cosine(queries: Any) -> _Tiler:
    left = normalize(queries.astype(np.float64))

    def tiler(block: Any) -> Callable[[slice], np.ndarray]:
        right = _transposed(normalize(block.astype(np.float64)))
        return lambda batch: 1 - safe_sparse_dot(left[batch], right, dense_output=True)

    return tiler


def pack_bits(X: Any) -> np.ndarray:
    """Pack which features are non-zero into 64-bit words, a row of words for each row."""
    packed = np.zeros((X.shape[0], -(-X.shape[1] // 64) * 8), np.uint8)
    for batch in gen_batches(X.shape[0], _ROWS_PER_TILE):
        bits = X[batch] != 0
        octets = np.packbits(bits.toarray() if sparse.issparse(bits) else bits, axis=1)
        packed[batch, : octets.shape[1]] = octets
    return packed.view(np.uint64)


def _jaccard(queries: Any) -> _Tiler:
    if queries.shape[1] > _MAX_PACKED_BITS and sparse.issparse(queries):
        return _wide_jaccard(queries)
    left = pack_bits(queries)

    def tiler(block: Any) -> Callable[[slice], np.ndarray]:
        words = np.ascontiguousarray(pack_bits(block).T)
        bit_counts = np.bitwise_count(words).sum(axis=0, dtype=np.float64)
        return lambda batch: tanimoto_tile(left[batch], words, bit_counts)

    return tiler


def _wide_jaccard(queries: Any) -> _Tiler:
    left = (queries != 0).astype(np.float64)

    def tiler(block: Any) -> Callable[[slice], np.ndarray]:
        right = _transposed((block != 0).astype(np.float64))
        bit_counts = np.diff(block.indptr)

        def tile(batch: slice) -> np.ndarray:
            both = safe_sparse_dot(left[batch], right, dense_output=True)
            either = np.diff(left[batch].indptr)[:, None] + bit_counts - both
            return 1 - both / np.maximum(either, 1)

        return tile

    return tiler


def _any_metric(queries: Any, metric: Metric) -> _Tiler:
    return lambda block: (
        lambda batch: pairwise_distances(queries[batch], block, metric=metric).astype(np.float64)
    )


_TILERS: dict[Metric, Callable[[Any], _Tiler]] = {
    "euclidean": _euclidean,
    "cosine": _cosine,
    "jaccard": _jaccard,
}
