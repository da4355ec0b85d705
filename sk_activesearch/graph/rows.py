"""Count, take, stack and identify rows, whatever holds them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from sk_activesearch.kernels.hashing import dense_row_keys, mix, sparse_row_keys


def n_rows(X: Any) -> int:
    return X.shape[0] if hasattr(X, "shape") else len(X)


def take_rows(X: Any, positions: np.ndarray) -> Any:
    if hasattr(X, "iloc"):
        return X.iloc[positions]
    if sparse.issparse(X):
        return X.tocsr()[positions]
    if isinstance(X, list | tuple):
        return [X[position] for position in positions]
    return X[positions]


def stack_rows(blocks: Sequence[Any]) -> Any:
    """Join blocks of rows, in the kind of container that the first one is."""
    first = blocks[0]
    if any(sparse.issparse(block) for block in blocks):
        return sparse.vstack([sparse.csr_matrix(block) for block in blocks], format="csr")
    if hasattr(first, "iloc"):
        import pandas as pd

        names = {"columns": first.columns} if first.ndim == 2 else {}
        return pd.concat([b if hasattr(b, "iloc") else type(first)(b, **names) for b in blocks])
    if isinstance(first, list | tuple):
        return [row for block in blocks for row in block]
    return np.concatenate(blocks)


def check_features(X: Any, *, keep_zeros: bool = False) -> Any:
    """Return finite float rows as a C-ordered array or a CSR matrix, leaving ``X`` as it is.

    ``keep_zeros`` is for a precomputed graph, in which a stored zero is the distance to a twin.
    """
    try:
        X = check_array(
            X,
            accept_sparse="csr",
            dtype=[np.float64, np.float32],
            order="C",
            ensure_all_finite=False,
            input_name="X",
        )
    except ValueError as error:
        if "could not convert string" not in str(error):
            raise
        raise ValueError(
            f"The features must be numbers ({str(error)[:80]}). Put a TfidfVectorizer or a "
            "OneHotEncoder before the model, in a Pipeline."
        ) from error
    values = X.data if sparse.issparse(X) else X
    if not np.isfinite(values).all():
        first = np.argmin(np.isfinite(values).ravel())
        row = X.tocoo().row[first] if sparse.issparse(X) else first // X.shape[1]
        raise ValueError(
            f"The features contain NaN or infinity, first in row {row}. Drop those rows, or fill "
            "them in, for instance with sklearn.impute.SimpleImputer in a Pipeline."
        )
    if not sparse.issparse(X):
        return X
    X = sparse.csr_matrix(X)
    if not keep_zeros and not (X.has_canonical_format and values.all()):
        X = X.copy()
        X.sum_duplicates()
        X.eliminate_zeros()
    return X


def row_keys(X: Any) -> np.ndarray:
    """Give each row a 64-bit key. Equal rows get equal keys, in whatever company."""
    if sparse.issparse(X):
        X = X.tocsr()
        indptr, columns = X.indptr.astype(np.int64), X.indices.astype(np.int64)
        return sparse_row_keys(indptr, columns, X.data.astype(np.float64))
    cells = np.asarray(X, dtype=None if hasattr(X, "shape") else object)
    cells = cells.reshape(len(cells), -1)
    if cells.dtype.kind in "biuf":
        dtype = np.float32 if cells.dtype == np.float32 else np.float64
        return dense_row_keys(np.ascontiguousarray(cells, dtype=dtype))
    keys = np.zeros(len(cells), np.uint64)
    for column in cells.T:
        keys = mix(keys ^ _cell_keys(column))
    return keys


def _cell_keys(column: np.ndarray) -> np.ndarray:
    from pandas.util import hash_array

    # Cell by cell, as a column's type may change with the rows that it holds: 1 is also 1.0.
    texts = [repr(float(c)) if isinstance(c, int | float | np.number) else str(c) for c in column]
    return hash_array(np.array(texts, dtype=object), categorize=False)
