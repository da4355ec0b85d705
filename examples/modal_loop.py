"""Search for the eights among scikit-learn's digits, in modAL's usual loop."""

import numpy as np
from modAL.models import ActiveLearner
from sklearn.datasets import load_digits

from sk_activesearch import OptimalSearch, PseudocountKNNClassifier

X, digits = load_digits(return_X_y=True)
y = (digits == 8).astype(int)
first = np.flatnonzero(y)[:1]

learner = ActiveLearner(
    estimator=PseudocountKNNClassifier(n_neighbors=10),
    query_strategy=OptimalSearch(horizon=2, random_state=0),
    X_training=X[first],
    y_training=y[first],
)
X_pool, y_pool = np.delete(X, first, axis=0), np.delete(y, first)

n_found = 0
for _ in range(40):
    picks, rows = learner.query(X_pool)
    labels = y_pool[picks]  # In real use, this is where you run the experiment.
    learner.teach(rows, labels)
    n_found += labels.sum()
    X_pool, y_pool = np.delete(X_pool, picks, axis=0), np.delete(y_pool, picks)

print(f"{n_found} targets in 40 queries; random queries find {40 * y.mean():.1f}")
