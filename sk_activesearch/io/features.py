"""Build the feature matrix from a table's cells and a column plan."""

import unicodedata
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray

from sk_activesearch.io.cells import is_missing, parse_numbers
from sk_activesearch.io.plan import ColumnPlan
from sk_activesearch.io.problems import InputError, InputWarning, import_extra, listing
from sk_activesearch.io.tables import as_cells

Features: TypeAlias = NDArray[np.floating] | sp.csr_matrix

_MORGAN_RADIUS = 2
_MORGAN_BITS = 2048
_MIN_ROWS_TO_DROP_RARE_WORDS = 200
_MAX_DENSE_CATEGORIES = 200


def build_features(cells: pd.DataFrame, plan: ColumnPlan) -> tuple[Features, list[InputWarning]]:
    """Turn the planned columns into one row of features for each item.

    Nothing is kept between calls: to add items to a pool, call it again on all the rows.

    Parameters
    ----------
    cells : DataFrame
        The table, with cells of any type. Its index names the rows in warnings.
    plan : ColumnPlan
        The columns to use.

    Returns
    -------
    X : ndarray or CSR matrix of shape (n_items, n_features)
        Sparse if there is text, a SMILES column or a great many categories.
    warnings : list of InputWarning
        The rows with an empty text, an invalid SMILES or a missing number. All are kept.

    Raises
    ------
    InputError
        If a planned column is absent, ambiguous or wholly unusable.

    Examples
    --------
    >>> import pandas as pd
    >>> X, warnings = build_features(pd.DataFrame({"mass": [1, 3]}), ColumnPlan(numeric=["mass"]))
    >>> X.round(6).tolist()
    [[-1.0], [1.0]]
    """
    cells = as_cells(cells)
    if absent := [name for name in plan.features if name not in cells]:
        raise InputError(f"The table lacks the feature column {listing(absent)}. Add it.")
    if not plan.features or cells.empty:
        raise InputError("There are no rows or no feature columns. Give at least one of each.")

    warnings: list[InputWarning] = []
    blocks: list[Any] = [_tfidf(cells[plan.text], warnings)] if plan.text else []
    blocks += [_fingerprints(cells[name], warnings) for name in plan.smiles]
    if plan.numeric:
        columns = [_standardised(cells[name], plan.decimal, warnings) for name in plan.numeric]
        blocks.append(np.column_stack(columns))
    if plan.categorical:
        blocks.append(_one_hot(cells[plan.categorical]))
    if any(sp.issparse(block) for block in blocks):
        return sp.hstack([sp.csr_matrix(block) for block in blocks], format="csr"), warnings
    return np.hstack(blocks), warnings


def _warn(warnings: list[InputWarning], message: str, rows: pd.Index) -> None:
    if len(rows):
        warnings.append(InputWarning(message, tuple(rows.tolist())))


def _tfidf(cells: pd.DataFrame, warnings: list[InputWarning]) -> sp.csr_matrix:
    from sklearn.feature_extraction.text import TfidfVectorizer

    for name in cells:
        _warn(warnings, f"Column {name!r} is empty for some items.", cells.index[cells[name] == ""])
    documents = [unicodedata.normalize("NFKC", " ".join(row)) for row in cells.to_numpy().tolist()]
    vectorizer = TfidfVectorizer(
        stop_words="english",
        sublinear_tf=True,
        min_df=2 if len(documents) >= _MIN_ROWS_TO_DROP_RARE_WORDS else 1,
        dtype=np.float32,
    )
    try:
        weights = vectorizer.fit_transform(documents)
    except ValueError as error:
        raise InputError(
            f"There are no words to compare in {listing(cells.columns)}. Choose other columns."
        ) from error
    wordless = np.diff(weights.indptr) == 0
    if not wordless.any():
        return weights
    _warn(warnings, "Some items have no word to compare them by.", cells.index[wordless])
    # A row of zeros would be nearer to every text than texts are to each other.
    return sp.hstack([weights, sp.csr_matrix(wordless[:, None], dtype=np.float32)], format="csr")


def _fingerprints(column: pd.Series, warnings: list[InputWarning]) -> sp.csr_matrix:
    chem, fingerprints, base = (
        import_extra(f"rdkit.{module}", "chem", "Reading SMILES")
        for module in ("Chem", "Chem.rdFingerprintGenerator", "rdBase")
    )
    generator = fingerprints.GetMorganGenerator(radius=_MORGAN_RADIUS, fpSize=_MORGAN_BITS)
    codes, distinct = pd.factorize(column)
    bits: list[int] = []
    ends = [0]
    with base.BlockLogs():
        for text in distinct:
            if text.isascii() and (molecule := chem.MolFromSmiles(text)) is not None:
                bits.extend(generator.GetFingerprint(molecule).GetOnBits())
            ends.append(len(bits))
    if not bits:
        raise InputError(f"Column {column.name!r} holds no valid SMILES. Choose another column.")
    ones = np.ones(len(bits), dtype=np.float32)
    matrix = sp.csr_matrix((ones, bits, ends), shape=(len(distinct), _MORGAN_BITS))[codes]
    message = f"Column {column.name!r} has invalid or empty SMILES, kept with no fingerprint."
    _warn(warnings, message, column.index[np.diff(matrix.indptr) == 0])
    return matrix


def _standardised(
    column: pd.Series, decimal: str | None, warnings: list[InputWarning]
) -> NDArray[np.float64]:
    values = parse_numbers(column, decimal)
    missing = np.isnan(values)
    if missing.all():
        raise InputError(
            f"Column {column.name!r} holds no number. Use it as categorical or text instead."
        )
    if missing.any():
        words = [text for text in column[missing].unique() if not is_missing(text)]
        found = f"cells that are not numbers ({listing(words, 3)})" if words else "missing values"
        message = f"Column {column.name!r} has {found}, for which its mean is used."
        _warn(warnings, message, column.index[missing])
    if np.nanmin(values) == np.nanmax(values):
        return np.zeros(len(values))
    values /= np.nanmax(np.abs(values))  # Squares of huge values would overflow.
    return np.nan_to_num((values - np.nanmean(values)) / np.nanstd(values))


def _one_hot(cells: pd.DataFrame) -> Features:
    from sklearn.preprocessing import OneHotEncoder

    def fold(text: str) -> str:
        return " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split())

    encoded = OneHotEncoder().fit_transform(cells.map(fold).to_numpy(dtype=object))
    return encoded.toarray() if encoded.shape[1] <= _MAX_DENSE_CATEGORIES else encoded
