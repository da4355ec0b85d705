"""Estimators and strategies as JSON: a class's public name, and its parameters."""

import inspect
from functools import cache
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.discovery import all_estimators

import sk_activesearch

_SKLEARN = "sklearn."


def describe(value: Any, name: str) -> Any:
    """Return ``value`` as plain data from which :func:`rebuild` makes its equal."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list):
        return [describe(part, name) for part in value]
    if isinstance(value, tuple):
        return {"tuple": describe(list(value), name)}
    if isinstance(value, dict):
        return {"dict": [describe(list(pair), name) for pair in value.items()]}
    if hasattr(value, "__array__") and np.asarray(value).dtype.kind in "biuf":
        return {"array": np.asarray(value).tolist()}
    owner = type(value)
    class_name = owner.__name__
    for known in (class_name, _SKLEARN + class_name):
        if isinstance(value, BaseEstimator) and _find_class(known) is owner:
            params = value.get_params(deep=False)
            if known.startswith(_SKLEARN):
                params = _without_defaults(params, owner)
            described = {key: describe(part, f"{name}__{key}") for key, part in params.items()}
            return {"class": known, "params": described}
    raise ValueError(
        f"{name} is a {class_name}, which a campaign cannot store: it keeps no pickle, only "
        "numbers, strings, arrays, and the parameters of sk_activesearch's classes and "
        "scikit-learn's classifiers. Transform X beforehand in place of a Pipeline, and give "
        "scores in place of a function or a fitted model."
    )


def rebuild(description: Any) -> Any:
    match description:
        case list():
            return [rebuild(part) for part in description]
        case {"tuple": parts}:
            return tuple(rebuild(parts))
        case {"dict": pairs}:
            return dict(rebuild(pairs))
        case {"array": values}:
            return np.array(values)
        case {"class": name, "params": params}:
            found = _find_class(name)
            if found is None or not set(params) <= set(inspect.signature(found).parameters):
                raise ValueError(
                    f"The campaign uses a {name} that this installation does not have. Upgrade "
                    "sk-activesearch and scikit-learn."
                )
            return found(**{key: rebuild(part) for key, part in params.items()})
    return description


@cache
def _find_class(name: str) -> type | None:
    """Look a name up in a closed list, so that a file cannot choose what is imported or called."""
    if name.startswith(_SKLEARN):
        return dict(all_estimators("classifier")).get(name.removeprefix(_SKLEARN))
    found = getattr(sk_activesearch, name) if name in sk_activesearch.__all__ else None
    return found if isinstance(found, type) and issubclass(found, BaseEstimator) else None


def _without_defaults(params: dict[str, Any], owner: type) -> dict[str, Any]:
    """Leave out what was not set, as scikit-learn's parameters come and go between releases."""
    declared = inspect.signature(owner).parameters
    return {k: v for k, v in params.items() if repr(v) != repr(declared[k].default)}
