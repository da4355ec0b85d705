"""From a learner and its candidates to a belief over the whole pool."""

import warnings
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from sk_activesearch.adapters.modal import unwrap_learner
from sk_activesearch.graph.pool import Pool
from sk_activesearch.graph.rows import n_rows, row_keys, stack_rows, take_rows
from sk_activesearch.models.base import Evidence, PoolClassifier
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.labels import read_labels
from sk_activesearch.models.pipelines import flatten, pos_label_of
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.strategies.matching import Habits, match_rows

_NO_LABELS = np.empty(0, np.int8)


class Binder:
    """Binds one call of a strategy.

    After :meth:`bind`, ``positions[item]`` is the item's position in ``X_pool``, or -1.
    """

    def __init__(self, habits: Habits, keeps_labelled: bool | None, seed: int) -> None:
        self.habits, self.keeps_labelled, self.seed = habits, keeps_labelled, seed

    def bind(self, learner: Any, X_pool: Any, pos_label: Any) -> Belief:
        estimator, X_training, y_training = unwrap_learner(learner)
        transformers, last = flatten(estimator)
        if isinstance(last, PoolClassifier):
            return self._bind_pool_model(transformers, last, X_training, X_pool)
        return self._bind_classifier(estimator, X_training, y_training, X_pool, pos_label)

    def _bind_pool_model(
        self, transformers: list[Any], model: PoolClassifier, X_training: Any, X_pool: Any
    ) -> Belief:
        def features(X: Any) -> Any:
            for step in transformers:
                X = step.transform(X) if _is_fitted(step) else clone(step).fit_transform(X)
            return model.check_rows(X)

        if hasattr(model, "evidence_"):
            evidence = model.evidence_
        elif model.pool is not None:
            rows = model.check_rows(model.pool)
            evidence = Evidence.of(rows, np.full(rows.shape[0], -1))
        else:
            evidence = Evidence.of(None, _NO_LABELS)
        n_known = 0 if evidence.rows is None else n_rows(evidence.rows)
        has_true_places = model.pool is None and len(evidence.items) < n_known
        has_raw_rows = X_training is not None and n_rows(X_training) == n_known
        if transformers and has_raw_rows and model.pool is None:
            # Raw rows identify an item even when refitting a transformer moves its features.
            rows, items = self._join(evidence._replace(rows=X_training), X_pool, has_true_places)
            rows = features(rows)
        else:
            rows, items = self._join(evidence, features(X_pool), has_true_places)
        if np.ndim(getattr(model, "prior", 0)) == 1 and len(evidence.items) == n_known:
            raise ValueError(
                "An array of prior scores needs the pool that it describes. Pass pool= as well, "
                "or give the prior as a function from rows to scores."
            )
        belief = model.start_belief(Pool.of(rows))
        belief.observe(items, evidence.labels, evidence.handpicked)
        if transformers and has_raw_rows:
            self._warn_if_moved(belief.pool)
        return belief

    def _bind_classifier(
        self, classifier: Any, X_training: Any, y_training: Any, X_pool: Any, pos_label: Any
    ) -> Belief:
        is_fitted = _is_fitted(classifier)
        seen = getattr(classifier, "classes_", []) if y_training is None else y_training
        labels = read_labels(seen, pos_label_of(classifier, pos_label), unlabeled=None)
        other = next(label for label in labels.classes.tolist() if label != labels.target)
        codes = _NO_LABELS if y_training is None else labels.codes
        evidence = Evidence.of(X_training, codes)
        rows, items = self._join(evidence, X_pool, has_true_places=False)
        belief = RefitBelief(classifier, rows, (other, labels.target))
        belief.observe(items, evidence.labels)
        belief.fitted = classifier if is_fitted else None
        return belief

    def _join(self, evidence: Evidence, X_pool: Any, has_true_places: bool) -> tuple[Any, Any]:
        """Return the rows of the whole pool, and which of them are the labelled items."""
        known = [] if evidence.rows is None else [evidence.rows]
        known_keys = row_keys(evidence.rows) if known else np.empty(0, np.uint64)
        candidate_keys = row_keys(X_pool)
        if not self.habits.notice(known_keys[evidence.items], candidate_keys):
            self.habits.features_sum = None
        stated = self.keeps_labelled
        matching = match_rows(
            known_keys,
            evidence.items,
            candidate_keys,
            has_true_places=has_true_places,
            keeps_labelled=self.habits.keeps_labelled if stated is None else stated,
            offered=self.habits.offered,
            seed=self.seed,
        )
        self.positions = matching.positions
        if len(matching.rows) == len(known_keys) > len(evidence.items):
            return evidence.rows, matching.labelled
        return take_rows(stack_rows([*known, X_pool]), matching.rows), matching.labelled

    def _warn_if_moved(self, pool: Pool) -> None:
        habits = self.habits
        # Over distinct rows, since a twin more or less does not mean a new graph.
        features_sum = int(pool.twins.keys.sum())
        if habits.features_sum not in (None, features_sum) and not habits.has_warned:
            habits.has_warned = True
            warnings.warn(
                "modAL refits the pipeline's transformers on the labelled rows, which moves the "
                "features, so the neighbour graph is built again at each step. Fit them once on "
                "the whole pool, and wrap them in sklearn.frozen.FrozenEstimator.",
                stacklevel=2,
            )
        habits.features_sum = features_sum


def _is_fitted(estimator: Any) -> bool:
    try:
        check_is_fitted(estimator)
    except NotFittedError:
        return False
    except (AttributeError, TypeError):  # Not scikit-learn's, so it cannot say.
        pass
    return True
