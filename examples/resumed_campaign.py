"""Start a campaign, leave it with labels outstanding, and resume it from its file."""

import tempfile
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits

from sk_activesearch import Campaign, OptimalSearch, PseudocountKNNClassifier, write_report

X, digits = load_digits(return_X_y=True)
y = digits == 8

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "eights.campaign")

    # The first day: one known target, ten items sent off, and six answers back.
    model, strategy = PseudocountKNNClassifier(10), OptimalSearch(horizon=2)
    campaign = Campaign(X, path, estimator=model, strategy=strategy, budget=40, random_state=0)
    campaign.tell(np.flatnonzero(y)[:1], [1])
    batch = campaign.ask(10)
    campaign.tell(batch[:6], y[batch[:6]])

    # Any later day, in any process: the file knows what is still awaited.
    campaign = Campaign.open(path)
    late = campaign.pending
    print("Still awaited:", late)
    campaign.tell(late, y[late])
    n_found = campaign.run(lambda row: y[row]).status().n_found
    write_report(campaign, "report.html")

print(f"{n_found} targets in 40 queries; random queries find {40 * y.mean():.1f}")
