"""Tune the horizon and γ on a labelled pool, and save the heat map as grid_search.png."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.model_selection import GridSearchCV, RepeatedStratifiedKFold

from sk_activesearch import ActiveSearch, OptimalSearch, PseudocountKNNClassifier
from sk_activesearch.datasets import make_toy

X, y = make_toy(400, random_state=0)
tuner = GridSearchCV(
    ActiveSearch(PseudocountKNNClassifier(10), OptimalSearch(), budget=60, random_state=0),
    {"strategy__horizon": [1, 2, 3], "estimator__gamma": [0.01, 0.1, 0.5]},
    # Each test fold is the pool of one campaign. Stratify, so that each has its targets.
    cv=RepeatedStratifiedKFold(n_splits=2, n_repeats=2, random_state=0),
).fit(X, y)
print(f"Best: {tuner.best_params_}, with {tuner.best_score_:.0%} of queries on target")

scores = pd.DataFrame(tuner.cv_results_).pivot(
    index="param_estimator__gamma", columns="param_strategy__horizon", values="mean_test_score"
)
figure, ax = plt.subplots(layout="constrained")
figure.colorbar(ax.imshow(scores, cmap="summer"), label="Share of queries on target")
for (row, column), score in np.ndenumerate(scores):
    ax.text(column, row, f"{score:.2f}", ha="center", va="center")
ax.set_xticks(range(3), scores.columns)
ax.set_yticks(range(3), scores.index)
ax.set(xlabel="Horizon", ylabel="γ")
figure.savefig("grid_search.png")
