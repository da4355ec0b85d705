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

from sk_activesearch.graph.exact import Metric

MAX_EXACT_ROWS = 100_000
_TARGET_RECALL = 0.97
_N_TRIAL_ROWS = 1000
_INSTALL = "Install faiss with: pip install 'sk-activesearch[ann]'"


def choose_algorithm(rows: Any, metric: Metric, algorithm: str) -> str:
    """Settle on ``"exact"`` or ``"approximate"``."""
    is_possible = not sparse.issparse(rows) and metric in ("euclidean", "cosine")
    if algorithm == "auto":
        if rows.shape[0] <= MAX_EXACT_ROWS:
            return "exact"
        if is_possible and find_spec("faiss"):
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
    raise NotImplementedError
