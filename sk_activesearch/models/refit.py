"""Any scikit-learn classifier as a belief, by fitting it again on each set of labels."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.base import clone

from sk_activesearch.graph.pool import Pool
from sk_activesearch.graph.rows import check_features, n_rows, take_rows
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.pipelines import split_unsupervised


class RefitBelief(Belief):
    """A classifier's view of a pool.

    Parameters
    ----------
    classifier : estimator
    rows : any rows that the classifier takes
    classes : pair
        What the classifier calls a non-target and a target.
    """

    def __init__(self, classifier: Any, rows: Any, classes: tuple[Any, Any] = (0, 1)) -> None:
        if not hasattr(classifier, "predict_proba"):
            raise TypeError(
                f"{type(classifier).__name__} has no predict_proba. Wrap it in "
                "sklearn.calibration.CalibratedClassifierCV, or use another classifier."
            )
        super().__init__(n_rows(rows))
        self.classifier, self.rows, self.classes = classifier, rows, classes
        self.fitted: Any = None

    @cached_property
    def pool(self) -> Pool:  # type: ignore[override]
        return Pool.of(check_features(split_unsupervised(self.classifier, self.rows)[1]))

    def observe(self, items: Any, labels: Any, handpicked: Any = False) -> None:
        super().observe(items, labels, handpicked)
        self.fitted = None

    def supposing(self, item: int, label: int) -> "RefitBelief":
        """Return a new belief with one more label."""
        other = copy(self)
        other.labels, other.order = self.labels.copy(), [*self.order, item]
        other.labels[item], other.fitted = label, None
        return other

    def probabilities(self) -> np.ndarray:
        return self.probabilities_of(self.rows)

    def probabilities_of(self, rows: Any) -> np.ndarray:
        labels = self.labels[self.order]
        model = self._model()
        seen = [] if model is None else list(getattr(model, "classes_", self.classes))
        if len(seen) < 2:
            # Most classifiers say nothing from one class: use Laplace's rule of succession.
            return np.full(n_rows(rows), (labels.sum() + 1) / (len(labels) + 2))
        if self.classes[1] not in seen:
            return np.zeros(n_rows(rows))
        return np.asarray(model.predict_proba(rows))[:, seen.index(self.classes[1])]

    @property
    def has_bound(self) -> bool:
        return hasattr(self.classifier, "max_prob_bound")

    def ceiling(self, items: np.ndarray, n_targets: int) -> float:
        """Return p*(n) over these items."""
        model = self._model()
        if model is None or len(getattr(model, "classes_", self.classes)) < 2:
            return 1.0
        return float(model.max_prob_bound(take_rows(self.rows, items), n_targets))

    def _model(self) -> Any:
        if not self.order and self.fitted is None:
            # A model that brings a bound may bring a prior too.
            return self._fit() if self.has_bound else None
        if self.fitted is None:
            self.fitted = self._fit()
        return self.fitted

    def _fit(self) -> Any:
        labels = self.labels[self.order]
        rows = take_rows(self.rows, np.array(self.order, np.int64))
        try:
            return clone(self.classifier).fit(rows, np.array(self.classes)[labels])
        except ValueError:
            if len(set(labels)) > 1:
                raise
        return None
