"""Read a filled-in sheet of labels."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sk_activesearch.io.ids import column_ids, find_id_column, match_ids
from sk_activesearch.io.names import Column, find_column, is_label_name, plain_name
from sk_activesearch.io.problems import InputError, InputWarning, listing
from sk_activesearch.io.spellings import parse_labels
from sk_activesearch.io.tables import FilePath, Table, read_table


@dataclass
class LabelSheet:
    """The labels in a filled-in sheet.

    Attributes
    ----------
    ids : list of str
        The items, each once, in the order of the file.
    labels : ndarray of int8
        1 for a target, 0 for another item, -1 where the sheet is blank.
    warnings : list of InputWarning
        What the user should check.
    """

    ids: list[str]
    labels: NDArray[np.int8]
    warnings: list[InputWarning]


def read_labels(
    path: FilePath,
    *,
    id_column: Column | None = None,
    label_column: Column | None = None,
    positive: object = None,
    known_ids: Iterable[str] | None = None,
    **read_options: Any,
) -> LabelSheet:
    """Read a filled-in sheet of ids and labels.

    Parameters
    ----------
    path : path-like
        The sheet, in any format of :func:`read_table`.
    id_column, label_column : str or int, optional
        Names or numbers from 1. By default the columns ``id`` and ``label``, or those with
        like names, or the two columns of a file that has only two.
    positive : scalar or list, optional
        As in :func:`parse_labels`.
    known_ids : iterable of str, optional
        The pool's ids. With them, leading zeros that a spreadsheet dropped are put back,
        and an id outside the pool is an error.
    **read_options
        Passed to :func:`read_table`.

    Returns
    -------
    sheet : LabelSheet

    Raises
    ------
    InputError
        If a column is not found, a label is unclear, or one id has two different labels.
    """
    table = read_table(path, **read_options)
    id_name, label_name = _sheet_columns(table, id_column, label_column)
    table.cells = table.cells[(table.cells[id_name] != "") | (table.cells[label_name] != "")]
    ids = column_ids(table, id_name)
    warnings = table.warnings
    if known_ids is not None:
        ids, restored = match_ids(ids, table.cells.index, known_ids)
        warnings += restored

    by_id: dict[str, int] = {}
    labels = parse_labels(table.cells[label_name], positive).tolist()
    for row, item, label in zip(table.cells.index, ids, labels, strict=True):
        earlier = by_id.get(item, -1)
        if {earlier, label} == {0, 1}:
            raise InputError(
                f"Row {row} gives {item!r} another label than an earlier row does. Keep one."
            )
        by_id[item] = max(earlier, label)
    return LabelSheet(list(by_id), np.array(list(by_id.values()), dtype=np.int8), warnings)


def _sheet_columns(
    table: Table, id_column: Column | None, label_column: Column | None
) -> tuple[str, str]:
    names = list(table.cells.columns)
    if id_column is not None:
        id_name = find_column(names, id_column)
    else:
        exact = [name for name in names if plain_name(name) == "id"]
        id_name = exact[0] if exact else find_id_column(table.cells) or ""
    if label_column is not None:
        label_name = find_column(names, label_column)
    else:
        like = [name for name in names if plain_name(name) == "label"][:1]
        like = like or [name for name in names if is_label_name(name)]
        label_name = like[0] if len(like) == 1 else ""
    if len(names) == 2:
        id_name = id_name or next(name for name in names if name != label_name)
        label_name = label_name or next(name for name in names if name != id_name)
    if not id_name or not label_name or id_name == label_name:
        role = "label" if id_name else "id"
        raise InputError(
            f"Cannot tell which of the columns {listing(names)} holds the {role}s. "
            f"Call it {role!r}, or name it with the {role} column option."
        )
    return id_name, label_name
