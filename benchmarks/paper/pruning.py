"""The time of a decision on CiteSeer, with pruning and without."""

import time

import numpy as np
from matplotlib.figure import Figure

from benchmarks.paper.common import PAPER_MODEL, Table, mean_and_error, memory
from benchmarks.paper.search import BUDGET, citeseer, labelled_rows
from sk_activesearch import OptimalSearch
from sk_activesearch.models.start import start_belief
from sk_activesearch.strategies.base import Request

HORIZONS = (2, 3, 4, 5)
N_STATES = 20
PAPER_PRUNED = {2: 0.228, 3: 15.0, 4: 745}
PAPER_UNPRUNED = {2: 166}
_UNITS = {"years": 365.25 * 86400, "days": 86400, "hours": 3600, "s": 1, "ms": 1e-3}


@memory.cache
def decision_seconds(horizon: int, prune: bool, seed: int, n_queries: int) -> float:
    """Return the CPU time of a decision, ``n_queries`` into the greedy search with this seed."""
    X, y = citeseer()
    rows = labelled_rows(1, seed, BUDGET)[: 1 + n_queries]
    belief = start_belief(PAPER_MODEL, X)
    belief.observe(rows[:-1], y[rows[:-1]])
    # As in a campaign, the graph is built and the decision before this one has been made.
    OptimalSearch(horizon, max_time=None).select(belief, Request(belief.labels < 0, 1, seed))
    belief.observe(rows[-1:], y[rows[-1:]])
    request = Request(belief.labels < 0, 1, seed)
    start = time.process_time()
    OptimalSearch(horizon, prune, max_time=None, n_jobs=1).select(belief, request)
    return time.process_time() - start


def over_states(horizon: int, prune: bool) -> np.ndarray:
    step = BUDGET // N_STATES
    return np.array([decision_seconds(horizon, prune, s, 1 + step * s) for s in range(N_STATES)])


def in_words(seconds: float) -> str:
    unit = next((unit for unit, size in _UNITS.items() if seconds >= size), "ms")
    return f"{float(f'{seconds / _UNITS[unit]:.2g}'):,.10g} {unit}"


def reproduce(figure: Figure) -> Table:
    pruned = {horizon: over_states(horizon, prune=True) for horizon in HORIZONS}
    measured = over_states(2, prune=False)
    # Each further step tries both labels of every item.
    branches = 2.0 * len(citeseer()[1])
    unpruned = {horizon: measured.mean() * branches ** (horizon - 2) for horizon in HORIZONS}

    ax = figure.subplots()
    ax.plot(HORIZONS, list(unpruned.values()), "o--", color="C3", markerfacecolor="white")
    ax.plot(2, unpruned[2], "o", color="C3", label="here, unpruned (hollow: extrapolated)")
    ax.plot(*zip(*PAPER_UNPRUNED.items(), strict=True), "s", color="k", label="the paper, unpruned")
    ax.plot(*zip(*PAPER_PRUNED.items(), strict=True), "s-", color="0.6", label="the paper, pruned")
    ax.plot(HORIZONS, [t.mean() for t in pruned.values()], "o-", color="C0", label="here, pruned")
    ax.set(yscale="log", xticks=HORIZONS, xlabel="Horizon ℓ", ylabel="Seconds a decision")
    ax.legend(loc="upper left", bbox_to_anchor=(0.1, 1))

    table = [["ℓ", "The paper, pruned", "Here, pruned", "Slowest state"]]
    table[0] += ["The paper, unpruned", "Here, unpruned"]
    for horizon, times in pruned.items():
        theirs = [
            f"{paper[horizon]:g} s" if horizon in paper else ""
            for paper in (PAPER_PRUNED, PAPER_UNPRUNED)
        ]
        without = f"{in_words(unpruned[horizon])} (extrapolated)"
        if horizon == 2:
            without = f"{mean_and_error(1000 * measured, 0)} ms"
        ours = f"{mean_and_error(1000 * times, 2)} ms", in_words(times.max())
        table.append([str(horizon), theirs[0], *ours, theirs[1], without])
    return table
