"""Spot a column that would give the label away if it were a feature."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.names import is_label_name
from sk_activesearch.io.problems import InputError
from sk_activesearch.io.spellings import parse_labels

_MAX_LEAKING_VALUES = 20


def find_leak(
    column: pd.Series, labels: NDArray[np.int8] | None, n_columns: int, may_be_the_label: bool
) -> str | None:
    """Say what is suspect about one of a table's ``n_columns`` columns, if anything."""
    if labels is not None and _determines_labels(column, labels, n_columns):
        return "gives the label away"
    if is_label_name(str(column.name)) and column.nunique() <= _MAX_LEAKING_VALUES:
        return "has the name of a label"
    return "looks like a label" if may_be_the_label and _holds_labels(column) else None


def _holds_labels(column: pd.Series) -> bool:
    try:
        return column.nunique() <= 3 and parse_labels(column.unique()).max() >= 0
    except InputError:
        return False


def _determines_labels(column: pd.Series, labels: NDArray[np.int8], n_columns: int) -> bool:
    """Tell whether the value, or its being blank, fixes the label more surely than chance can."""
    known = labels >= 0
    values, is_target = column.to_numpy()[known], labels[known] == 1
    n_targets, n_others = int(is_target.sum()), int((~is_target).sum())
    if not n_targets or not n_others:
        return False
    log_arrangements = (
        math.lgamma(n_targets + n_others + 1)
        - math.lgamma(n_targets + 1)
        - math.lgamma(n_others + 1)
    )
    for view in (values, values == ""):
        of_targets, of_others = set(view[is_target]), set(view[~is_target])
        n_values = len(of_targets) + len(of_others)
        if of_targets.isdisjoint(of_others) and n_values <= _MAX_LEAKING_VALUES:
            # At most 2**n_values of the arrangements of the labels follow the values.
            return log_arrangements > math.log(2**n_values * n_columns * 20)
    return False
