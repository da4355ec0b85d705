"""Ways to fill five plates of 96 on CiteSeer, from the same starts.

python -m benchmarks.batches
"""

import numpy as np

from benchmarks.default_search import SEEDS, start_of
from benchmarks.measure import print_header, print_row, with_error
from benchmarks.pools import load
from sk_activesearch import ActiveSearch, BudgetedSearch, OptimalSearch, PseudocountKNNClassifier


def main() -> None:
    X, y = load("citeseer")
    print_header(["model", "batch", "targets in 480", "gain over the top 96"])
    for name, model, ways in (
        (
            "paper's",
            PseudocountKNNClassifier(),
            {"pessimistic": BudgetedSearch()},
        ),
        ("self-tuning", None, {"pessimistic (the default)": None}),
    ):
        found = {}
        for way, strategy in {"top 96": OptimalSearch(1), **ways}.items():
            search = ActiveSearch(model, strategy, budget=480, batch_size=96)
            found[way] = np.array(
                [
                    search.set_params(random_state=s).fit(X, y, [start_of("citeseer", s)]).n_found_
                    for s in SEEDS
                ]
            )
            print_row(name, way, with_error(found[way]), with_error(found[way] - found["top 96"]))


if __name__ == "__main__":
    main()
