"""Commands that replay a campaign on data whose labels are known."""

from typing import Any

import click

from sk_activesearch.cli.terminal import json_option, plural, say, say_json, shows_progress


@click.command()
@json_option
def demo(as_json: bool) -> None:
    """Search handwritten digits for a rare one, beside random."""
    import numpy as np
    from sklearn.datasets import load_digits

    from sk_activesearch import ActiveSearch, RandomSampling

    X, digits = load_digits(return_X_y=True)
    keep = (digits != 8) | (np.cumsum(digits == 8) % 4 == 0)
    X, y = X[keep], digits[keep] == 8
    budget, n_runs = 50, 3
    if not as_json:
        say(f"Looking for the {y.sum()} eights among {len(y):,} of scikit-learn's digits.")
        say(f"Each run starts from one eight and may ask for {budget} labels.")
        say("The first run after installing compiles the search, which takes a while.\n")
    policies = {
        "active search": ActiveSearch(budget=budget),
        "random": ActiveSearch(strategy=RandomSampling(), budget=budget),
    }
    results = _repeat(policies, X, y, range(n_runs), "n_found_")
    if as_json:
        say_json({"n_items": len(y), "n_targets": int(y.sum()), "budget": budget, **results})
    else:
        _say_means(results, f"Targets found, mean of {plural(n_runs, 'run')}:")


def _repeat(
    policies: dict[str, Any], X: Any, y: Any, seeds: range, outcome: str
) -> dict[str, list[float]]:
    """Replay each policy from the same starts, and collect one fitted attribute."""
    from tqdm import tqdm

    results: dict[str, list[float]] = {name: [] for name in policies}
    runs = [(name, seed) for seed in seeds for name in policies]
    for name, seed in tqdm(runs, unit="run", leave=False, disable=not shows_progress()):
        replay = policies[name].set_params(random_state=seed).fit(X, y)
        results[name].append(getattr(replay, outcome))
    return results


def _say_means(results: dict[str, list[float]], heading: str) -> None:
    say(heading)
    for name, values in results.items():
        mean = sum(values) / len(values)
        say(f"  {name:<14}{mean:8.1f}   (from {min(values)} to {max(values)})")
