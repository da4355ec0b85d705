"""Ways to fill five plates of 96 on CiteSeer, from the same starts.

python -m benchmarks.batches [self-tuning] [paper]
"""

import sys

from benchmarks.batch_ens import BatchENS
from benchmarks.default_search import SEEDS, found_by
from benchmarks.measure import print_header, print_row, with_error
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
    print_header(["model", "batch", "targets", "gain on the top 96", "CPU seconds a plate"])
    for name in names:
        found = {}
        for way, strategy in WAYS.items():
            search = ActiveSearch(MODELS[name], strategy, budget=PLATE * N_PLATES, batch_size=PLATE)
            found[way], seconds = found_by(search, "citeseer", SEEDS)
            # The last plate needs no lookahead, and next to no time.
            each = seconds / (N_PLATES - 1)
            gain = found[way] - found["top 96"]
            print_row(name, way, with_error(found[way]), with_error(gain), f"{each:.2f}")


if __name__ == "__main__":
    main(sys.argv[1:] or list(MODELS))
