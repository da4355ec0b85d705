"""Ways to fill five plates of 96 on CiteSeer, from the same starts.

python -m benchmarks.batches
"""

import numpy as np
from numba import njit

from benchmarks.default_search import SEEDS, start_of
from benchmarks.measure import print_header, print_row, with_error
from benchmarks.pools import load
from sk_activesearch import ActiveSearch, BudgetedSearch, OptimalSearch, PseudocountKNNClassifier
from sk_activesearch.kernels.budgeted import _top_sum_after
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.counts import Counts
from sk_activesearch.strategies.base import Picks, Request, Strategy

N_SAMPLES, N_CANDIDATES = 8, 100


@njit
def _budgeted_scores(items, starts, followers, weights, fractions, p, leaders, m):
    scores, is_changed = p[items], np.zeros(len(p), np.bool_)
    for place, item in enumerate(items):
        edges = slice(starts[item], starts[item + 1])
        for label in range(2):
            scores[place] += (p[item] if label else 1 - p[item]) * _top_sum_after(
                item, label, followers[edges], weights[edges], fractions, p, leaders, m, is_changed
            )
    return scores


class BatchENS(Strategy):
    """Batch ENS (Jiang et al., 2018): average the score over sampled labels of the pending items.

    To keep it affordable, each pick is among the most probable items and as many random ones.
    """

    random_state = None

    def select(self, belief: Belief, request: Request) -> Picks:
        m = request.remaining - request.n_instances
        if m == 0:
            return OptimalSearch(1).select(belief, request)
        rng, real = np.random.default_rng([request.seed, m]), belief.counts()
        graph = real.graph
        worlds = [Counts(graph, real.prior, real.states, real.strength) for _ in range(N_SAMPLES)]
        for world in worlds:
            world.break_ties_with(request.seed)
        picks = []
        for step in range(request.n_instances):
            leaders = [world.leaders(m + graph.max_followers + 1) for world in worlds]
            random = rng.choice(np.flatnonzero(worlds[0].states < 0), N_CANDIDATES)
            items = np.append(leaders[step % N_SAMPLES][:N_CANDIDATES], random)
            edges = graph.starts, graph.followers, graph.follower_weights
            scores = sum(
                _budgeted_scores(items, *edges, world.fractions, world.raised(0), first, m)
                for world, first in zip(worlds, leaders, strict=True)
            )
            picks.append(items[scores.argmax()])
            for world in worlds:
                world.set(picks[-1:], int(rng.random() < world.raised(0)[picks[-1]]))
        return np.array(picks), np.zeros(len(picks))


def main() -> None:
    X, y = load("citeseer")
    print_header(["model", "batch", "targets in 480", "gain over the top 96"])
    for name, model, ways in (
        (
            "paper's",
            PseudocountKNNClassifier(),
            {"pessimistic": BudgetedSearch(), "batch ENS": BatchENS()},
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
