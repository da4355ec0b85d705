"""Read a pool of items, with features and any labels, from a user's file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.arrays import feature_array, item_array, read_arrays
from sk_activesearch.io.cells import cell_text
from sk_activesearch.io.columns import Columns, named_roles, plan_columns
from sk_activesearch.io.edges import is_edge_list, read_links
from sk_activesearch.io.features import Features, build_features
from sk_activesearch.io.formats import detect_format
from sk_activesearch.io.ids import check_unique, column_ids, find_id_column
from sk_activesearch.io.labels import read_labels
from sk_activesearch.io.names import Column, find_column
from sk_activesearch.io.plan import ColumnPlan
from sk_activesearch.io.problems import InputError, InputWarning, listing
from sk_activesearch.io.spellings import parse_labels
from sk_activesearch.io.tables import FilePath, Table, read_table


@dataclass
class PoolData:
    """A pool as read from a file.

    Attributes
    ----------
    ids : list of str
        A unique id for each item: its number from 1 where the file has none.
    X : ndarray or CSR matrix of shape (n_items, n_features)
        The features.
    labels : ndarray of int8
        1 for a target, 0 for another item, -1 where there is no label.
    items : DataFrame
        The file's cells as text, indexed from 0. Only the ids, for arrays and graphs.
    columns : str
        Which columns were used and how, and why others were not, ready to print.
    plan : ColumnPlan or None
        With ``items``, what :func:`build_features` needs. None for arrays and graphs.
    notes : list of str
        How the file was read.
    warnings : list of InputWarning
        What the user should check.
    """

    ids: list[str]
    X: Features
    labels: NDArray[np.int8]
    items: pd.DataFrame
    columns: str
    plan: ColumnPlan | None
    notes: list[str]
    warnings: list[InputWarning]

    @property
    def metric(self) -> str:
        """The distance that suits the features: "euclidean", "cosine" or "jaccard"."""
        return self.plan.metric if self.plan else "euclidean"


@dataclass
class _LabelSource:
    """Where the user said that the labels are."""

    column: Column | None
    file: FilePath | None
    positive: object

    def from_file(self, ids: list[str]) -> tuple[NDArray[np.int8], list[InputWarning]]:
        """Return a label for each id, blank where the labels file has none or there is no file."""
        labels = np.full(len(ids), -1, dtype=np.int8)
        if self.file is None:
            return labels, []
        path = Path(self.file)
        if detect_format(path) == "npy":
            return parse_labels(item_array(read_arrays(path), "X", len(ids)), self.positive), []
        sheet = read_labels(path, label_column=self.column, positive=self.positive, known_ids=ids)
        labels[pd.Index(ids, dtype=object).get_indexer(sheet.ids)] = sheet.labels
        return labels, sheet.warnings


def read_pool(
    path: FilePath,
    *,
    id_column: Column | None = None,
    label_column: Column | None = None,
    positive: object = None,
    text: Columns = None,
    smiles: Columns = None,
    numeric: Columns = None,
    categorical: Columns = None,
    ignore: Columns = None,
    labels_file: FilePath | None = None,
    n_components: int = 20,
    format: str | None = None,
    **read_options: Any,
) -> PoolData:
    """Read a table, an array or an edge list as a pool of items.

    Parameters
    ----------
    path : path-like
        A file that :func:`read_table` reads, an npy or npz file, or an edge list.
    id_column : str or int, optional
        The name, or number from 1, of the ids. By default a unique column named like an id.
    label_column : str or int, optional
        The labels' column, in ``labels_file`` if that is given; -1 is the last. A table
        has no labels without it. In an npz file it names an array, by default ``y``.
    positive : scalar or list, optional
        The label that marks a target, as in :func:`parse_labels`.
    text, smiles, numeric, categorical, ignore : str, int or list of them, optional
        The columns' roles, as in :func:`plan_columns`.
    labels_file : path-like, optional
        A second file with ids and labels, or an npy file with a label for each item.
    n_components : int, default=20
        The number of graph principal components made from an edge list.
    format : str, optional
        A format of :func:`read_table`, ``"npy"``, ``"npz"`` or ``"edges"``.
    **read_options
        ``encoding``, ``delimiter``, ``decimal``, ``header`` and ``sheet``, as in
        :func:`read_table`.

    Returns
    -------
    pool : PoolData

    Raises
    ------
    InputError
        If the file or an option cannot be used. The message names the remedy.
    """
    path = Path(path)
    source = _LabelSource(label_column, labels_file, positive)
    roles: dict[str, Any] = {
        "text": text,
        "smiles": smiles,
        "numeric": numeric,
        "categorical": categorical,
        "ignore": ignore,
    }
    has_roles = any(roles.values())
    if detect_format(path, format) in ("npy", "npz"):
        if has_roles:
            raise InputError("Arrays have no named columns. Leave the column options out.")
        return _array_pool(path, id_column, source)

    table = read_table(path, format=format, **read_options)
    names_columns = has_roles or id_column is not None or (label_column and not labels_file)
    if n_components < 1:
        raise InputError(f"There cannot be {n_components} components. Ask for 1 or more.")
    if format == "edges" and names_columns:
        raise InputError(
            "An edge list has no id, label or feature columns. "
            "Leave those options out, and give the labels in a labels file."
        )
    if format in (None, "edges") and not names_columns and is_edge_list(table):
        return _graph_pool(table, source, n_components)
    return _table_pool(table, id_column, source, roles)


def _numbered(n_items: int) -> list[str]:
    return [str(number) for number in range(1, n_items + 1)]


def _table_pool(
    table: Table, id_column: Column | None, source: _LabelSource, roles: dict[str, Any]
) -> PoolData:
    cells = table.cells
    label_name = None
    if source.column is not None and source.file is None:
        label_name = find_column(cells.columns, source.column)
    if id_column is not None:
        id_name: str | None = find_column(cells.columns, id_column)
    else:
        taken = named_roles(cells, label=label_name, **roles)
        id_name = find_id_column(cells.drop(columns=list(taken)))
    ids = column_ids(table, id_name) if id_name else _numbered(len(cells))
    check_unique(ids, cells.index)

    labels, label_warnings = source.from_file(ids)
    if label_name is not None:
        labels = parse_labels(cells[label_name], source.positive)
    plan, plan_warnings = plan_columns(
        cells,
        id_column=id_name,
        label_column=label_name,
        labels=labels,
        decimal=table.decimal,
        **roles,
    )
    X, feature_warnings = build_features(cells, plan)
    warnings = table.warnings + label_warnings + plan_warnings + feature_warnings
    items = cells.reset_index(drop=True)
    return PoolData(ids, X, labels, items, str(plan), plan, table.notes, warnings)


def _array_pool(path: Path, id_column: Column | None, source: _LabelSource) -> PoolData:
    arrays = read_arrays(path)
    X = feature_array(arrays)
    n_items = X.shape[0]
    ids = _numbered(n_items)
    if id_column is not None or "ids" in arrays:
        ids = [cell_text(item) for item in item_array(arrays, str(id_column or "ids"), n_items)]
        check_unique(ids, range(1, n_items + 1))
    columns = f"features: {X.shape[1]:,} array columns, as they are"
    labels, warnings = source.from_file(ids)
    if source.file is None and (source.column is not None or "y" in arrays):
        name = str(source.column or "y")
        labels = parse_labels(item_array(arrays, name, n_items), source.positive)
        columns += f"\nlabel: the array {name!r}"
    items = pd.DataFrame({"id": ids}, dtype=object)
    return PoolData(ids, X, labels, items, columns, None, ["NumPy arrays"], warnings)


def _graph_pool(table: Table, source: _LabelSource, n_components: int) -> PoolData:
    from sk_activesearch.graph.components import GraphPrincipalComponents

    listed = []
    if source.file is not None and detect_format(Path(source.file)) != "npy":
        listed = read_labels(source.file, label_column=source.column, positive=source.positive).ids
    ids, adjacency = read_links(table, listed)
    labels, warnings = source.from_file(ids)
    if n_unlinked := np.count_nonzero(adjacency.sum(axis=0) + adjacency.sum(axis=1) == 0):
        message = f"Items of the labels file that have no link ({n_unlinked:,}) are kept, apart."
        warnings.append(InputWarning(message))

    X = GraphPrincipalComponents(n_components).fit_transform(adjacency)
    names = table.cells.columns
    columns = f"links, as {n_components} graph principal components: {listing(names[:2])}"
    if len(names) > 2:
        columns += f"\nleft out, every link counts the same: {listing(names[2:])}"
    items = pd.DataFrame({"id": ids}, dtype=object)
    notes = ["edge list", *table.notes]
    return PoolData(ids, X, labels, items, columns, None, notes, table.warnings + warnings)
