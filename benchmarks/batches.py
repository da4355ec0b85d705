"""Ways to fill five plates of 96 on CiteSeer, from the same starts.

python -m benchmarks.batches [self-tuning] [paper]
"""

import sys
import time

import numpy as np

from benchmarks.batch_ens import BatchENS
from benchmarks.default_search import SEEDS, start_of
from benchmarks.measure import print_header, print_row, with_error
from benchmarks.pools import load
from sk_activesearch import ActiveSearch, BudgetedSearch, OptimalSearch, PseudocountKNNClassifier

PLATE, N_PLATES = 96, 5
MODELS = {"self-tuning": None, "paper": PseudocountKNNClassifier()}
WAYS = {
    "top 96": OptimalSearch(1),
    "pessimistic, m ≤ 20": BudgetedSearch(max_lookahead=20),
    "pessimistic": BudgetedSearch(),
    "batch ENS": BatchENS(),
}


def main(names: list[str]) -> None:
    X, y = load("citeseer")
    ActiveSearch(budget=3).fit(X, y)
    print_header(["model", "batch", "targets", "gain on the top 96", "CPU seconds a plate"])
    for name in names:
        found = {}
        for way, strategy in WAYS.items():
            search = ActiveSearch(MODELS[name], strategy, budget=PLATE * N_PLATES, batch_size=PLATE)
            began = time.process_time()
            found[way] = np.array(
                [
                    search.set_params(random_state=s).fit(X, y, [start_of("citeseer", s)]).n_found_
                    for s in SEEDS
                ]
            )
            # The last plate needs no lookahead, and next to no time.
            each = (time.process_time() - began) / len(SEEDS) / (N_PLATES - 1)
            gain = found[way] - found["top 96"]
            print_row(name, way, with_error(found[way]), with_error(gain), f"{each:.2f}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(MODELS))
