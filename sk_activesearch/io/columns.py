"""Decide which columns of a table become features."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.cells import is_missing, number_readings
from sk_activesearch.io.ids import find_id_column
from sk_activesearch.io.leaks import find_leak
from sk_activesearch.io.names import (
    Column,
    find_column,
    is_document_name,
    is_id_name,
    is_smiles_name,
    plain_name,
)
from sk_activesearch.io.plan import ColumnPlan
from sk_activesearch.io.problems import InputError, InputWarning
from sk_activesearch.io.tables import as_cells

Columns = Column | Sequence[Column] | None

_KINDS = ("text", "smiles", "numeric", "categorical")
_SAMPLE_ROWS = 500
_MAX_CATEGORIES = 100
_SMILES = re.compile(r"(\[[^\]\s]+\]|Br|Cl|[BCNOPSFIbcnops\d=#()/\\.%+\-*])+")
_DATE = re.compile(
    r"(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d\d?\.? \w{3,9}\.? \d{4}|\w{3,9}\.? \d\d?, \d{4})"
    r"([ T]\d.*)?|\d\d?:\d\d.{0,8}"
)


def plan_columns(
    cells: pd.DataFrame,
    *,
    id_column: Column | None = None,
    label_column: Column | None = None,
    labels: NDArray[np.int8] | None = None,
    text: Columns = None,
    smiles: Columns = None,
    numeric: Columns = None,
    categorical: Columns = None,
    ignore: Columns = None,
    decimal: str | None = None,
) -> tuple[ColumnPlan, list[InputWarning]]:
    """Choose the feature columns of a table.

    If any feature column is named, only the named ones are used. Otherwise a column of
    SMILES is used alone, or else the title and abstract, or else every column that is not
    an id, a date, a constant or a likely copy of the label.

    Parameters
    ----------
    cells : DataFrame
        The table, with cells of any type.
    id_column, label_column : str or int, optional
        Names, or numbers from 1. By default a unique column named like an id is the id.
    labels : ndarray, optional
        The result of :func:`parse_labels`, to find columns that give the label away.
    text, smiles, numeric, categorical : str, int or list of them, optional
        The feature columns of each kind.
    ignore : str, int or list of them, optional
        Columns to leave out.
    decimal : {".", ","}, optional
        The decimal mark.

    Returns
    -------
    plan : ColumnPlan
    warnings : list of InputWarning

    Raises
    ------
    InputError
        If a column is not found or has two roles, or no feature column is left.
    """
    cells = as_cells(cells)
    roles = named_roles(
        cells,
        id=id_column,
        label=label_column,
        text=text,
        smiles=smiles,
        numeric=numeric,
        categorical=categorical,
        ignore=ignore,
    )
    free = [name for name in cells if name not in roles]
    if id_column is None and (found := find_id_column(cells[free])):
        roles[found] = "id"
        free.remove(found)
    by_role = {role: name for name, role in roles.items()}
    plan = ColumnPlan(by_role.get("id"), by_role.get("label"), decimal=decimal)

    verdicts = {name: _kind_or_reason(cells[name]) for name in free}
    warnings = _leave_out_labels(cells, plan, roles, verdicts, labels)
    if plan.id_column is None and (unusable := [n for n in free if plain_name(n) == "id"]):
        message = f"Column {unusable[0]!r} has blank or repeated values, so items are numbered."
        warnings.append(InputWarning(message))
    _keep_preferred(verdicts, any_named=any(kind in by_role for kind in _KINDS))

    for name in cells:
        verdict = roles.get(name) or verdicts[name]
        if verdict in _KINDS:
            getattr(plan, verdict).append(name)
        elif verdict not in ("id", "label"):
            plan.left_out[name] = "as asked" if verdict == "ignore" else verdict
    if not plan.features:
        raise InputError(
            "No column can serve as a feature. Name some with the text, smiles, numeric or "
            f"categorical option, or check the delimiter and header options.\n{plan}"
        )
    return plan, warnings


def named_roles(cells: pd.DataFrame, **named: Columns) -> dict[str, str]:
    """Return the role that the user gave to each column, by the column's name."""
    roles: dict[str, str] = {}
    for role, columns in named.items():
        for column in [columns] if isinstance(columns, str | int) else columns or ():
            name = find_column(cells.columns, column)
            if roles.setdefault(name, role) != role:
                raise InputError(
                    f"Column {name!r} is named as both {roles[name]} and {role}. Give it one "
                    "role: the id and the label are never features."
                )
    return roles


def _kind_or_reason(column: pd.Series) -> str:
    """Return the kind of feature that the column makes, or why it makes none."""
    name = str(column.name)
    values = column.unique()
    distinct = [text for text in values if not is_missing(text)]
    if not distinct:
        return "empty"
    if is_smiles_name(name):
        return "smiles"
    if is_id_name(name):
        return "like an id"
    sample = distinct[:: max(1, len(distinct) // _SAMPLE_ROWS)]
    n_words = np.mean([len(text.split()) for text in sample])
    is_varied = len(distinct) > min(_MAX_CATEGORIES, len(column) / 2)
    if is_document_name(name) and (is_varied or n_words >= 2):
        return "text"
    if len(values) == 1:
        return "constant"
    numbers = [text for text in sample if number_readings(text)]
    if len(numbers) > len(sample) / 2:
        return "like an id" if _is_serial(column) else "numeric"
    if sum(bool(_DATE.fullmatch(text)) for text in sample) > len(sample) / 2:
        return "dates"
    if not is_varied or len(distinct) <= min(5, len(column) - 2):
        return "categorical"
    if sum(len(text) > 3 and bool(_SMILES.fullmatch(text)) for text in sample) > 0.8 * len(sample):
        return "smiles"
    return "text" if n_words >= 3 else "too varied"


def _is_serial(column: pd.Series) -> bool:
    """Tell whether the column counts the rows, or holds distinct codes such as 007."""
    if not all(text.isdecimal() and len(text) < 19 for text in column) or not column.is_unique:
        return False
    if any(len(text) > 1 and text.startswith("0") for text in column):
        return True
    numbers = [int(text) for text in column]
    return len(numbers) >= 10 and max(numbers) - min(numbers) == len(numbers) - 1


def _leave_out_labels(
    cells: pd.DataFrame,
    plan: ColumnPlan,
    roles: dict[str, str],
    verdicts: dict[str, str],
    labels: NDArray[np.int8] | None,
) -> list[InputWarning]:
    warnings = []
    for name in cells:
        if (roles.get(name) or verdicts[name]) not in _KINDS:
            continue
        may_be_the_label = plan.label_column is None and name == cells.columns[-1]
        finding = find_leak(
            cells[name], labels, cells.shape[1], may_be_the_label and name not in roles
        )
        if finding is None:
            continue
        if name in roles:
            action = "It is used as asked, so results may look better than they are."
        else:
            action = "It is left out; name it as a feature to use it."
            verdicts[name] = finding
        warnings.append(InputWarning(f"Column {name!r} {finding}. {action}"))
    return warnings


def _keep_preferred(verdicts: dict[str, str], *, any_named: bool) -> None:
    usable = [name for name, verdict in verdicts.items() if verdict in _KINDS]
    molecules = [name for name in usable if verdicts[name] == "smiles"]
    documents = [name for name in usable if verdicts[name] == "text" and is_document_name(name)]
    if any_named:
        kept, reason = [], "not named"
    elif molecules:
        kept, reason = molecules[:1], "SMILES are used alone"
    elif documents:
        kept, reason = documents, "title and abstract are used alone"
    else:
        return
    verdicts.update({name: reason for name in usable if name not in kept})
