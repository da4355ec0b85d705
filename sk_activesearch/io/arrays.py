"""Read NumPy and SciPy arrays, never with pickle."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from sk_activesearch.io.features import Features
from sk_activesearch.io.limits import check_archive, check_size
from sk_activesearch.io.problems import InputError, listing


def read_arrays(path: Path) -> dict[str, np.ndarray]:
    """Return a file's arrays by name. That of an npy file, or a sparse matrix, is ``X``."""
    with _explained(path):
        if not zipfile.is_zipfile(path):
            # Mapping the file checks the stated shape against its size before any is read.
            return {"X": np.array(np.load(path, mmap_mode="r", allow_pickle=False))}
        check_archive(path, check_ratio=False)
        with np.load(path, allow_pickle=False) as archive:
            if not {"format", "shape", "data"} <= set(archive):
                return dict(archive)
        matrix = sp.load_npz(path)
        check_size(matrix.shape[0], "rows")
        matrix = sp.csr_matrix(matrix)
        matrix.check_format()
        return {"X": matrix}


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, KeyError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path.name} is damaged, or holds Python objects, which need pickle and are never "
            "read. Save plain arrays of numbers or strings with numpy.save or numpy.savez."
        ) from error


def feature_array(arrays: dict[str, np.ndarray]) -> Features:
    """Return the array ``X``, or else the only matrix, as finite floats."""
    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    if "X" not in arrays and len(matrices) != 1:
        raise InputError(
            f"None of the arrays {listing(arrays)} is called X. Save the features as X."
        )
    X = arrays["X" if "X" in arrays else matrices[0]]
    if X.ndim not in (1, 2) or 0 in X.shape or X.dtype.kind not in "biuf":
        raise InputError(
            f"The features have shape {X.shape} and type {X.dtype}. "
            "Save a matrix of real numbers with one row for each item."
        )
    check_size(X.shape[0], "rows")
    X = X.astype(np.result_type(X.dtype, np.float32), copy=False).reshape(X.shape[0], -1)
    if not np.isfinite(X.data if sp.issparse(X) else X).all():
        rows = np.flatnonzero(~np.isfinite(X.sum(axis=1))) + 1
        raise InputError(
            f"The features are NaN or infinite in row {listing(rows)}, counting from 1. "
            "Fill those values in, or remove the rows."
        )
    return X


def item_array(arrays: dict[str, np.ndarray], name: str, n_items: int) -> np.ndarray:
    """Return an array that has one value for each item."""
    if name not in arrays:
        raise InputError(f"There is no array {name!r}. Choose from {listing(arrays)}.")
    array = arrays[name]
    if array.shape not in ((n_items,), (n_items, 1)) or sp.issparse(array):
        raise InputError(
            f"The array {name!r} has shape {array.shape}. Give one value for each of the "
            f"{n_items:,} items."
        )
    return (
        np.char.decode(array.ravel(), "utf-8", "replace")
        if array.dtype.kind == "S"
        else array.ravel()
    )
