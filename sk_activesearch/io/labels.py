"""Read labels as people spell them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.cells import cell_text, number_readings
from sk_activesearch.io.ids import column_ids, find_id_column, match_ids
from sk_activesearch.io.names import Column, find_column, is_label_name, plain_name
from sk_activesearch.io.problems import InputError, InputWarning, listing
from sk_activesearch.io.tables import FilePath, Table, read_table

_BLANK = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", "?"}
_TARGET = {"1", "yes", "y", "true", "t", "include", "included", "relevant", "active", "positive"}
_TARGET |= {"pos", "hit", "target", "wahr", "vrai", "verdadero", "waar", "ja", "oui", "sí"}
_OTHER = {"0", "-1", "no", "n", "false", "f", "exclude", "excluded", "irrelevant", "not relevant"}
_OTHER |= {"inactive", "negative", "neg", "miss", "falsch", "faux", "falso", "onwaar", "nein"}
_OTHER |= {"non", "nee"}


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


def parse_labels(values: Iterable[object], positive: object = None) -> NDArray[np.int8]:
    """Turn labels into 1 (target), 0 (not a target) and -1 (blank).

    Understands 1/0, 1/-1, yes/no, TRUE/FALSE, include/exclude, active/inactive and the
    like, in any case and in quotation marks. A value of -1 is a class, never a blank.

    Parameters
    ----------
    values : iterable
        The labels. None, NaN, ``""``, ``"NA"`` and ``"?"`` are blank. The index of a
        Series names the rows in messages.
    positive : scalar or list, optional
        The value or values that mark a target. Every other one is then not a target.

    Returns
    -------
    labels : ndarray of int8

    Raises
    ------
    InputError
        If the values do not say which are targets, or none of them is ``positive``.

    Examples
    --------
    >>> parse_labels(["Yes", "no", "", "'-1'"]).tolist()
    [1, 0, -1, 0]
    >>> parse_labels(["CA", "CI", "CM"], positive=["CA", "CM"]).tolist()
    [1, 0, 1]
    """
    texts = np.array([cell_text(value) for value in values], dtype=object)
    codes, distinct = pd.factorize(texts)
    keys = [_key(text) for text in distinct]
    present = set(keys) - _BLANK
    if positive is not None:
        targets = _named_targets(positive, present)
    elif unknown := [code for code, key in enumerate(keys) if key in present - _TARGET - _OTHER]:
        position = int(np.argmax(codes == unknown[0]))
        row = values.index[position] if isinstance(values, pd.Series) else position + 1
        raise InputError(
            f"Cannot tell whether the label {distinct[unknown[0]][:60]!r} in row {row} marks a "
            f"target; the labels are {listing(sorted(present))}. Write 1 or 0, yes or no, or "
            "nothing, or name the target's label with the positive option."
        )
    elif {"-1", "0"} <= present:
        raise InputError(
            "The labels hold both -1 and 0, so -1 may mean 'not labelled' or 'not a target'. "
            "Leave unlabelled rows blank, or set the positive option to count -1 as not a target."
        )
    else:
        targets = _TARGET
    meanings = [1 if key in targets else -1 if key in _BLANK else 0 for key in keys]
    return np.array(meanings, dtype=np.int8)[codes]


def _key(text: str) -> str:
    key = text.strip().strip("'\"\u2018\u2019“”").strip().casefold()
    readings = number_readings(key)
    return cell_text(next(iter(readings.values()))) if readings else key


def _named_targets(positive: object, present: set[str]) -> set[str]:
    named = positive if isinstance(positive, list | tuple | set | np.ndarray) else [positive]
    targets = {_key(cell_text(value)) for value in named}
    if targets & present:
        return targets
    if targets <= _TARGET and present <= _TARGET | _OTHER:
        return _TARGET
    # One class alone is normal early in a search; among several, the name is probably mistyped.
    if len(present) > 1 or present & _TARGET:
        raise InputError(
            f"No label is {listing(sorted(targets))}. "
            f"Set the positive option to one of {listing(sorted(present))}."
        )
    return targets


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
