"""The paper's theorem: a longer horizon can find any multiple of what a shorter one does."""

import numpy as np
from matplotlib.figure import Figure

from benchmarks.paper.common import Table, memory
from sk_activesearch import OptimalSearch
from sk_activesearch.datasets import ClumpClassifier, make_clumps
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.strategies.base import Request

HORIZONS = (1, 2)
BUDGETS = (4, 8, 12, 16, 24)


def expected_found(
    sizes: list[int], probabilities: list[float], horizon: int, budget: int
) -> float:
    """Follow OptimalSearch through every outcome; return the targets that it finds on average."""
    X, _ = make_clumps(sizes, probabilities)
    clumps, strategy = X[:, 0].astype(int), OptimalSearch(horizon, max_time=None)
    solved: dict[tuple, float] = {}

    def value(belief: RefitBelief, left: int) -> float:
        is_open, p = belief.labels < 0, belief.probabilities()
        if left == 0 or not is_open.any():
            return 0.0
        # Clumps of one size and probability are interchangeable, and so are known targets.
        unsettled = np.unique(clumps[is_open & (p > 0) & (p < 1)])
        kinds = sorted((sizes[clump], probabilities[clump]) for clump in unsettled)
        state = (left, int((is_open & (p == 1)).sum()), *kinds)
        if state not in solved:
            (item,), _ = strategy.select(belief, Request(is_open, 1, seed=0, remaining=left))
            solved[state] = sum(
                chance * (label + value(belief.supposing(item, label), left - 1))
                for label, chance in ((1, p[item]), (0, 1 - p[item]))
                if chance > 0
            )
        return solved[state]

    return value(RefitBelief(ClumpClassifier(), X), budget)


def advantage(horizon: int, t: int, epsilon: float = 1e-3) -> float:
    """The ratio of the targets found in t queries at ``horizon + 1`` to those at ``horizon``."""
    problem = [t] * t + [horizon] * t, [epsilon] * t + [1.01 * epsilon] * t
    return expected_found(*problem, horizon + 1, t) / expected_found(*problem, horizon, t)


def limit(horizon: int, t: int) -> float:
    """That ratio as ε falls to 0: a hit then yields its clump, as far as the queries last."""
    queries_left = np.arange(1, t + 1)
    return queries_left.sum() / np.minimum(queries_left, horizon).sum()


def reproduce(figure: Figure) -> Table:
    ax = figure.subplots()
    table = [["Queries t", *map(str, BUDGETS)]]
    for horizon in HORIZONS:
        name, color = f"ℓ = {horizon + 1} over ℓ = {horizon}", f"C{horizon - 1}"
        ratios = [memory.cache(advantage)(horizon, t) for t in BUDGETS]
        ax.plot(BUDGETS, ratios, "o", color=color, label=name)
        every = range(BUDGETS[0], BUDGETS[-1] + 1)
        ax.plot(every, [limit(horizon, t) for t in every], color=color, linewidth=1)
        table.append([name, *(f"{ratio:.2f}" for ratio in ratios)])
    ax.plot([], [], color="k", linewidth=1, label="closed form as ε → 0")
    ax.set(xlabel="Queries t", ylabel="Ratio of expected targets", xticks=BUDGETS, ylim=(0, None))
    ax.legend()
    return table
