"""Arrays and tables as bytes, without pickle."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse


def dump_json(value: Any) -> bytes:
    return json.dumps(value, default=_plain).encode()


def dump_arrays(arrays: dict[str, Any]) -> bytes:
    if any(np.asarray(array).dtype.hasobject for array in arrays.values()):
        raise TypeError("Arrays of Python objects cannot be stored.")
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def load_arrays(content: bytes) -> dict[str, np.ndarray]:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        return dict(stored)


def dump_features(X: Any) -> bytes:
    if not sparse.issparse(X):
        return dump_arrays({"dense": X})
    return dump_arrays({name: getattr(X, name) for name in ("data", "indices", "indptr", "shape")})


def load_features(content: bytes) -> Any:
    arrays = load_arrays(content)
    if "dense" in arrays:
        return arrays["dense"]
    parts = arrays["data"], arrays["indices"], arrays["indptr"]
    X = sparse.csr_matrix(parts, shape=tuple(arrays["shape"]))
    X.check_format()
    return X


def dump_table(table: pd.DataFrame) -> bytes:
    """Keep numbers, booleans and gaps as they are, and all else as text."""
    cells = table.astype(object).where(table.notna(), None)
    return dump_json({str(name): column.tolist() for name, column in cells.items()})


def load_table(content: bytes, n_rows: int) -> pd.DataFrame:
    return pd.DataFrame(json.loads(content), index=pd.RangeIndex(n_rows))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.number | np.bool_) else str(value)
