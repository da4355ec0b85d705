"""Checks of the ids, labels and tables that users hand to a campaign."""

from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

Id = int | str


def as_list(values: Any) -> list[Any]:
    is_single = isinstance(values, str) or not isinstance(values, Iterable)
    return [values] if is_single else list(values)


def plain_id(value: Any) -> Id:
    """Return an id as an int or a str. A whole float is an int, as pandas makes one of an int."""
    if isinstance(value, bool | np.bool_) or not np.isscalar(value) or pd.isna(value):
        raise ValueError(f"An id must be a string or a whole number, not {value!r}.")
    return int(value) if isinstance(value, Real) and value % 1 == 0 else str(value)


def check_ids(ids: Any, n_rows: int, earlier: list[Id]) -> list[Id]:
    """Return the ids of ``n_rows`` new items: by default, their positions in the pool."""
    first = len(earlier)
    new = [plain_id(i) for i in (range(first, first + n_rows) if ids is None else as_list(ids))]
    if len(new) != n_rows:
        raise ValueError(f"X has {n_rows} rows but there are {len(new)} ids. Give one id a row.")
    if repeated := [i for i, n in Counter(map(str, earlier + new)).items() if n > 1]:
        raise ValueError(f"Ids must be distinct, but these are repeated: {some(repeated)}.")
    return new


def check_items(items: Any, n_rows: int) -> pd.DataFrame:
    table = pd.DataFrame(index=range(n_rows)) if items is None else pd.DataFrame(items)
    if len(table) != n_rows:
        raise ValueError(f"X has {n_rows} rows but items has {len(table)}. Give one row an item.")
    table = table.rename(columns=str).reset_index(drop=True)
    if table.columns.has_duplicates:
        raise ValueError("items has two columns of the same name. Rename one.")
    return table


def pair_labels(ids: Any, labels: Any) -> list[tuple[Any, int]]:
    """Pair ids with labels as 0 or 1, leaving out those whose label is missing."""
    if labels is None:
        if not isinstance(ids, Mapping | pd.Series):
            raise ValueError("Give labels beside the ids, or one mapping from ids to labels.")
        pairs = list(ids.items())
    else:
        ids, labels = as_list(ids), as_list(labels)
        if len(ids) != len(labels):
            raise ValueError(f"There are {len(ids)} ids but {len(labels)} labels. Give one each.")
        pairs = list(zip(ids, labels, strict=True))
    return [(id_, _binary(label, id_)) for id_, label in pairs if not is_missing(label)]


def is_missing(label: Any) -> bool:
    return pd.isna(label) is True or pd.isna(label) is np.True_


def _binary(label: Any, id_: Any) -> int:
    if not isinstance(label, Real | np.bool_) or label not in (0, 1):
        raise ValueError(
            f"The label of {id_} is {label!r}. Use 1 or True for a target, 0 or False for "
            "another item, and None for no label. Nothing was saved."
        )
    return int(label == 1)


def some(values: list[Any]) -> str:
    """List the first few values, for a message."""
    shown = ", ".join(map(repr, values[:5]))
    return shown if len(values) <= 5 else f"{shown} and {len(values) - 5:,} more"
