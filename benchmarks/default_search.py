"""Targets found by ``ActiveSearch()`` beside greedy peers, from the same starts.

python -m benchmarks.default_search [--starts N] [POOL ...]
"""

import time
import warnings

import click
import numpy as np
from sklearn import config_context

from benchmarks.measure import print_header, print_row, with_error
from benchmarks.peers import run_peer
from benchmarks.pools import load, on_disk
from sk_activesearch import ActiveSearch

BUDGETS = {
    "citeseer": 500,
    "hiv": 500,
    "nagtegaal": 200,
    "kitchenham": 200,
    "mammography": 200,
    "citeseer-2+6": 200,
    "citeseer-8": 200,
    "citeseer-22": 200,
    "citeseer-48": 200,
    "citeseer-36": 200,
}
# The queries between two fits of a peer.
REFIT_EVERY = {"forest": 10, "svm": 5, "logistic": 5}
SEEDS = range(20)


def start_of(name: str, seed: int) -> int:
    return int(np.random.default_rng(seed).choice(np.flatnonzero(load(name)[1])))


@on_disk
def found_by_peer(name: str, peer: str, seed: int, budget: int, batch_size: int) -> int:
    with warnings.catch_warnings(), config_context(skip_parameter_validation=True):
        warnings.simplefilter("ignore")
        return run_peer(peer, *load(name), start_of(name, seed), budget, batch_size, seed)


def found_by_peers(name: str, seeds: range) -> dict[str, np.ndarray]:
    return {
        peer: np.array([found_by_peer(name, peer, s, BUDGETS[name], every) for s in seeds])
        for peer, every in REFIT_EVERY.items()
    }


def found_by(search: ActiveSearch, name: str, seeds: range) -> tuple[np.ndarray, float]:
    """Return the targets found from each start, and the CPU seconds a campaign."""
    X, y = load(name)
    ActiveSearch(budget=3).fit(X, y)
    began = time.process_time()
    found = [
        search.set_params(random_state=s).fit(X, y, [start_of(name, s)]).n_found_ for s in seeds
    ]
    return np.array(found), (time.process_time() - began) / len(seeds)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(BUDGETS)))
@click.option("--starts", default=len(SEEDS))
def main(names: tuple[str, ...], starts: int) -> None:
    seeds = range(starts)
    print_header(["pool", "targets", "default", *REFIT_EVERY, "gain on best", "ratio", "ms"])
    ratios = []
    for name in names or BUDGETS:
        ours, seconds = found_by(ActiveSearch(budget=BUDGETS[name]), name, seeds)
        peers, milliseconds = found_by_peers(name, seeds), 1e3 * seconds / BUDGETS[name]
        best = max(peers.values(), key=np.mean)
        ratios.append(ours.mean() / best.mean())
        columns = map(with_error, [ours, *peers.values(), ours - best])
        share = f"{load(name)[1].mean():.1%}"
        print_row(name, share, *columns, f"{ratios[-1]:.2f}", f"{milliseconds:.0f}")
    print(f"\ngeometric mean of the ratios: {np.exp(np.mean(np.log(ratios))):.3f}")


if __name__ == "__main__":
    main()
