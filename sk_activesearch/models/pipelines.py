"""Pipelines, taken apart into their features and their model."""

from typing import Any

from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags


def flatten(estimator: Any) -> tuple[list[Any], Any]:
    """Return the transformers of a possibly nested pipeline, and its last step."""
    transformers: list[Any] = []
    while isinstance(estimator, Pipeline):
        *steps, estimator = (step for _, step in estimator.steps)
        transformers += [step for step in steps if step not in (None, "passthrough")]
    return transformers, estimator


def pos_label_of(estimator: Any, given: Any) -> Any:
    """Return the label of the targets: the one given, or else the model's own, or else None."""
    return getattr(flatten(estimator)[1], "pos_label", None) if given is None else given


def split_unsupervised(estimator: Any, X: Any) -> tuple[Any, Any]:
    """Fit copies of the leading steps that need no labels; return the rest, and its input."""
    transformers, last = flatten(estimator)
    while transformers and not _needs_labels(transformers[0]):
        X = clone(transformers.pop(0)).fit_transform(X)
    if not transformers:
        return last, X
    return Pipeline([(f"step{i}", step) for i, step in enumerate([*transformers, last])]), X


def _needs_labels(step: Any) -> bool:
    if isinstance(step, FrozenEstimator) or not hasattr(step, "__sklearn_tags__"):
        return False
    if isinstance(step, Pipeline):
        return any(_needs_labels(part) for _, part in step.steps)
    if isinstance(step, FeatureUnion):
        return any(_needs_labels(part) for _, part in step.transformer_list)
    if isinstance(step, ColumnTransformer):
        return any(_needs_labels(part) for _, part, _ in step.transformers)
    # Feature selectors do not all say so in their tags.
    is_selector = hasattr(step, "score_func") or _needs_labels(getattr(step, "estimator", None))
    return is_selector or get_tags(step).target_tags.required
