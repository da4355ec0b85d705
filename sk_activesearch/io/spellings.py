"""Read labels as people spell them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.cells import cell_text, number_readings
from sk_activesearch.io.problems import InputError, listing

_BLANK = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", "?"}
_TARGET = {"1", "yes", "y", "true", "t", "include", "included", "relevant", "active", "positive"}
_TARGET |= {"pos", "hit", "target", "wahr", "vrai", "verdadero", "waar", "ja", "oui", "sí"}
_OTHER = {"0", "-1", "no", "n", "false", "f", "exclude", "excluded", "irrelevant", "not relevant"}
_OTHER |= {"inactive", "negative", "neg", "miss", "falsch", "faux", "falso", "onwaar", "nein"}
_OTHER |= {"non", "nee"}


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
