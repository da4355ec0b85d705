"""The rule that reads users' labels as target, non-target or unlabelled."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.utils import column_or_1d

from sk_activesearch.kernels.counts import UNLABELLED


class Labels(NamedTuple):
    """Labels as codes: 1 for a target, 0 for another item, -1 for an unlabelled one."""

    codes: np.ndarray
    classes: np.ndarray
    target: Any
    class_counts: np.ndarray


def read_labels(y: Any, pos_label: Any = None, unlabeled: Any = "auto") -> Labels:
    """Encode ``y``. NaN and None are always unlabelled, and so is the value ``unlabeled``.

    ``"auto"`` stands for -1, with a warning where the labels could be the classes -1 and +1.
    """
    if y is None:
        raise ValueError("This estimator requires y to be passed, but the target y is None.")
    if isinstance(y, list | tuple) and any(isinstance(label, str) for label in y):
        y = np.array(y, dtype=object)
    if hasattr(y, "to_numpy"):
        y = y.to_numpy()
    y = column_or_1d(y, warn=True)
    is_known = ~pd.isna(y)
    is_auto = isinstance(unlabeled, str) and unlabeled == "auto"
    marker = -1 if is_auto else unlabeled
    is_marked = np.zeros(len(y), bool)
    if marker is not None and not (is_auto and _is_minus_one(pos_label)):
        # An array of strings turns the marker -1 into "-1".
        is_marked[is_known] = y[is_known] == (str(marker) if y.dtype.kind == "U" else marker)
    has_gaps = not is_known.all()
    is_known &= ~is_marked
    known = _with_plain_dtype(y[is_known])
    seen, counts = np.unique(known, return_counts=True)
    if is_auto and is_marked.any() and seen.tolist() in ([1], ["1"]):
        warnings.warn(
            "y holds only -1 and 1, and -1 is being read as 'unlabelled'. Pass unlabeled=-1 if "
            "that is right, or unlabeled=None if -1 is the negative class"
            + (", as the NaN or None beside it suggest." if has_gaps else "."),
            stacklevel=3,
        )
    target = _choose_target(seen, pos_label)
    classes = _with_both_classes(seen, target)
    codes = np.full(len(y), UNLABELLED, np.int8)
    codes[is_known] = known == target
    count_of = dict(zip(seen.tolist(), counts, strict=True))
    return Labels(codes, classes, target, np.array([count_of.get(c, 0) for c in classes.tolist()]))


def _is_minus_one(label: Any) -> bool:
    return not isinstance(label, str) and label == -1


def _with_plain_dtype(known: np.ndarray) -> np.ndarray:
    if known.dtype == object:
        is_text = [isinstance(label, str) for label in known]
        if any(is_text) and not all(is_text):
            raise ValueError("y mixes strings and numbers. Use one kind of label, and None or -1.")
        known = known if any(is_text) else np.array(known.tolist())
    if known.dtype.kind == "f" and np.isinf(known).any():
        raise ValueError("Input y contains infinity. Mark unlabelled rows with NaN, None or -1.")
    if known.dtype.kind == "f" and (known != np.round(known)).any():
        raise ValueError(
            "Unknown label type: y is continuous. Turn it into classes, as with y > threshold."
        )
    return known


def _choose_target(seen: np.ndarray, pos_label: Any) -> Any:
    values = seen.tolist()
    if pos_label is not None:
        is_other_kind = any(isinstance(v, str) != isinstance(pos_label, str) for v in values)
        if pos_label not in values and (len(values) == 2 or is_other_kind):
            raise ValueError(
                f"pos_label={pos_label!r} is not among the labels {values}. Set it to the label "
                "of the targets."
            )
        return pos_label
    if len(values) > 2:
        raise ValueError(
            f"Only binary classification is supported, but y has {len(values)} classes, such as "
            f"{values[:3]}. Set pos_label to the label of the targets."
        )
    if set(values) <= {0, 1} or set(values) <= {-1, 1}:
        return True if seen.dtype == bool else 1
    if set(values) <= {"0", "1"}:
        return "1"
    if len(values) == 1:
        raise ValueError(
            f"y has one class, {values[0]!r}, which may or may not be the targets. Set pos_label "
            "to the label of the targets."
        )
    warnings.warn(
        f"Of the labels {values}, {values[1]!r} is being read as the target, because it sorts "
        "last. Set pos_label to settle it.",
        stacklevel=4,
    )
    return values[1]


def _with_both_classes(seen: np.ndarray, target: Any) -> np.ndarray:
    classes = {*seen.tolist(), target}
    if len(classes) == len(seen) > 1:
        return seen
    if len(classes) == 1 and isinstance(target, str):
        classes.add("0" if target == "1" else f"not {target}")
    elif len(classes) == 1:
        classes.add(type(target)(not target))
    return np.array(sorted(classes))
