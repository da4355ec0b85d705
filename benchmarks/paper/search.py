"""The search for NIPS papers in CiteSeer."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from benchmarks.paper.common import PAPER_MODEL, Table, mean_and_error, memory
from sk_activesearch import ActiveSearch, OptimalSearch, RandomSampling, TargetsFoundDisplay
from sk_activesearch.datasets import fetch_citeseer

N_STARTS = 30
BUDGET = 500
# By horizon; None is random sampling.
PAPER_FOUND = {None: 29, 1: 167, 2: 180, 3: 187}
COLORS = {None: "0.45", 1: "#1f77b4", 2: "#2ca02c", 3: "#e69f00", 4: "#d62728", 5: "#7b3294"}


@cache
def citeseer() -> tuple[np.ndarray, np.ndarray]:
    return fetch_citeseer(return_X_y=True)


@memory.cache
def labelled_rows(horizon: int | None, seed: int, budget: int) -> np.ndarray:
    """Return the first target and then the queries. The seed alone sets that target."""
    strategy = RandomSampling() if horizon is None else OptimalSearch(horizon, max_time=None)
    replay = ActiveSearch(PAPER_MODEL, strategy, budget=budget, random_state=seed).fit(*citeseer())
    return np.concatenate([replay.initial_, replay.queried_])


def reproduce(figure: Figure) -> Table:
    ax, y = figure.subplots(), citeseer()[1]
    table = [["Policy", "The paper", "Starts", "Here", "Gain on ℓ = 1", "Fewest", "Most"]]
    totals = {}
    for horizon, color in COLORS.items():
        name = "random" if horizon is None else f"ℓ = {horizon}"
        seeds = tqdm(range(N_STARTS), desc=name, disable=None)
        found = np.array([np.cumsum([0, *y[labelled_rows(horizon, s, BUDGET)[1:]]]) for s in seeds])
        totals[horizon] = total = found[:, -1]
        TargetsFoundDisplay(found).plot(ax, name=f"{name}: {total.mean():.0f}", color=color)
        gain = "" if horizon in (None, 1) else mean_and_error(total - totals[1][: len(total)])
        paper = str(PAPER_FOUND.get(horizon, ""))
        extremes = str(min(total)), str(max(total))
        table.append([name, paper, str(len(total)), mean_and_error(total), gain, *extremes])
    ax.scatter(
        [BUDGET + 8] * len(PAPER_FOUND),
        list(PAPER_FOUND.values()),
        color=[COLORS[horizon] for horizon in PAPER_FOUND],
        marker="<",
    )
    ax.scatter([], [], color="k", marker="<", label="the paper")
    ax.legend(loc="upper left", frameon=False)
    ax.set_title(f"NIPS papers in CiteSeer: mean of {N_STARTS} starts ± standard error", size=11)
    return table
