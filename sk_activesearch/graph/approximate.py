"""Approximate nearest rows, for pools in which exact ones would take too long."""

import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np
from joblib import effective_n_jobs
from scipy import sparse
from sklearn.preprocessing import normalize
from sklearn.utils import gen_batches
from threadpoolctl import threadpool_limits

from sk_activesearch.graph.exact import Metric, exact_nearest

MAX_EXACT_ROWS = 100_000
_TARGET_RECALL = 0.97
_N_TRIAL_ROWS = 500
_MAX_FLAT_SCAN = 10_000
_INSTALL = "Install faiss with: pip install 'sk-activesearch[ann]'"


def choose_algorithm(rows: Any, metric: Metric, algorithm: str) -> str:
    """Settle on ``"exact"`` or ``"approximate"``."""
    is_possible = not sparse.issparse(rows) and metric in ("euclidean", "cosine")
    if algorithm == "auto":
        if rows.shape[0] <= MAX_EXACT_ROWS:
            return "exact"
        if is_possible and find_spec("faiss"):
            warnings.warn(
                f"Using approximate neighbours for {rows.shape[0]:,} rows. Set "
                "algorithm='approximate' to accept that, or 'exact' to wait for exact ones.",
                stacklevel=2,
            )
            return "approximate"
        remedy = _INSTALL if is_possible else "Dense features, as from TruncatedSVD, are faster."
        warnings.warn(
            f"Finding the exact neighbours of {rows.shape[0]:,} rows may take long. {remedy}",
            stacklevel=2,
        )
        return "exact"
    if algorithm == "approximate" and not is_possible:
        raise ValueError(
            "Approximate neighbours need dense features and the Euclidean or cosine metric. "
            "Use algorithm='exact', or reduce the features with TruncatedSVD."
        )
    if algorithm == "approximate" and not find_spec("faiss"):
        raise ImportError(f"Approximate neighbours need the 'ann' extra. {_INSTALL}")
    return algorithm


def approximate_nearest(
    rows: np.ndarray, k: int, metric: Metric, n_jobs: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return about the ``k`` rows nearest to each row, and their distances."""
    import faiss

    # Centred first, as single precision is coarse far from the origin.
    points = normalize(rows) if metric == "cosine" else rows - np.median(rows[:4096], axis=0)
    points = np.ascontiguousarray(points, dtype=np.float32)
    indices = np.empty((len(points), k), np.int32)
    squared = np.empty((len(points), k), np.float32)
    with threadpool_limits(effective_n_jobs(n_jobs or -1), "openmp"):
        index = _tuned_index(points, k)
        for batch in gen_batches(len(points), 8192):
            squared[batch], indices[batch] = index.search(points[batch], k)
        # A row whose cells hold too few others is searched in full.
        if (short := np.flatnonzero(indices[:, -1] < 0)).size:
            squared[short], indices[short] = faiss.knn(points[short], points, k)
    np.maximum(squared, 0, out=squared)
    return indices, squared / 2 if metric == "cosine" else np.sqrt(squared, out=squared)


def _tuned_index(points: np.ndarray, k: int) -> Any:
    """Build an inverted file, and probe as many of its cells as the target recall needs.

    How many that is varies a hundredfold between data sets, so it is measured on a sample.
    """
    import faiss

    n_points, n_features = points.shape
    sample = points[:: max(n_points // _N_TRIAL_ROWS, 1)]
    truth, _ = exact_nearest(points, sample, k, "euclidean", None)

    def recall(index: Any) -> float:
        found = index.search(sample, k)[1]
        return float((found[:, :, None] == truth[:, None]).any(axis=1).mean())

    n_cells = max(min(int(2 * np.sqrt(n_points)), n_points // 40), 1)
    flat: Any = faiss.index_factory(n_features, f"IVF{n_cells},Flat")
    flat.cp.niter, flat.cp.max_points_per_centroid = 10, 64
    flat.train(points)
    flat.add(points)
    while flat.nprobe < n_cells and recall(flat) < _TARGET_RECALL:
        flat.nprobe += max(flat.nprobe // 3, 1)
    if flat.nprobe * n_points / n_cells < _MAX_FLAT_SCAN:
        return flat

    # With that much to scan, 4-bit codes and a second look at the best are several times faster.
    cells = faiss.clone_index(flat.quantizer)
    coded = faiss.IndexIVFPQFastScan(cells, n_features, n_cells, n_features, 4)
    coded.nprobe = flat.nprobe
    refined = faiss.IndexRefineFlat(coded)
    refined.train(points)
    refined.add(points)
    for k_factor in (2, 3, 5, 8):
        refined.k_factor = k_factor
        if recall(refined) >= _TARGET_RECALL - 0.005:
            return refined
    return flat
