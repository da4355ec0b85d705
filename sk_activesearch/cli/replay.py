"""Commands that replay a campaign on data whose labels are known."""

import statistics
from pathlib import Path
from typing import Any

import click

from sk_activesearch.cli import options
from sk_activesearch.cli.terminal import note, plural, say, say_json, shows_progress, working


@click.command()
@options.json_option
def demo(as_json: bool) -> None:
    """Search handwritten digits for a rare one, beside random."""
    import numpy as np
    from sklearn.datasets import load_digits

    X, digits = load_digits(return_X_y=True)
    keep = (digits != 8) | (np.cumsum(digits == 8) % 4 == 0)
    X, y = X[keep], digits[keep] == 8
    budget = 50
    if not as_json:
        say(f"Looking for the {y.sum()} eights among {len(y):,} of scikit-learn's digits.")
        say(f"Each run starts from one eight and may ask for {budget} labels.")
        say("The first run after installing compiles the search, which takes a while.\n")
    searches = _searches(None, None, budget=budget)
    del searches["greedy"]
    _report_searches(_replay(searches, X, y, range(3)), as_json)


@click.command()
@click.argument("file", type=options.EXISTING_FILE)
@click.option("--budget", type=options.COUNT, default=100, show_default=True, help="Queries a run.")
@click.option("--runs", type=options.COUNT, default=5, show_default=True)
@click.option("--batch-size", type=options.COUNT, default=1, show_default=True)
@options.survey_option
@options.horizon_option
@click.option("--seed", type=options.SEED, default=0, show_default=True)
@options.json_option
@options.pool_file_options
def simulate(
    file: Path,
    budget: int,
    runs: int,
    batch_size: int,
    survey: bool,
    horizon: int | None,
    seed: int,
    as_json: bool,
    **reading: Any,
) -> None:
    """Replay on labelled data, beside random and greedy.

    Name the labels with --label or --labels-file. Each search starts from one target, drawn at
    random, and sees a label only when it asks for it.
    """
    with working("Reading the pool"):
        X, y, metric = _read_labelled(file, options.given(reading))
    strategy, seeds = options.strategy_for(survey, horizon), range(seed, seed + runs)
    if survey:
        surveys = _surveys(metric, strategy, budget=budget, batch_size=batch_size, n_initial=0)
        _report_surveys(_replay(surveys, X, y, seeds), as_json)
        return
    if y.sum() < 2:
        raise click.ClickException(
            f"The file has {plural(y.sum(), 'target')}: one is needed to start from, and another "
            "to find. Check --label and --positive."
        )
    searches = _searches(metric, strategy, budget=budget, batch_size=batch_size)
    _report_searches(_replay(searches, X, y, seeds), as_json)


def _read_labelled(file: Path, reading: dict[str, Any]) -> tuple[Any, Any, str | None]:
    from sk_activesearch.campaign.source import metric_of, read_source

    pool, source = read_source(file, reading, None)
    note(source.summary + "\n")
    known = pool.labels >= 0
    if not known.any():
        raise click.UsageError("A replay needs labels. Give --label COLUMN or --labels-file FILE.")
    if not known.all():
        note(f"Left out {plural((~known).sum(), 'item')} with no label.")
    return pool.X[known], pool.labels[known], metric_of(pool)


def _searches(metric: str | None, strategy: Any, **settings: int) -> dict[str, Any]:
    from sk_activesearch.campaign.policy import default_estimator
    from sk_activesearch.models import PseudocountKNNClassifier
    from sk_activesearch.simulation import ActiveSearch
    from sk_activesearch.strategies import OptimalSearch, RandomSampling

    model = default_estimator("search", 0, metric)
    policies = {
        "active search": (model, strategy),
        "greedy": (model, OptimalSearch(horizon=1)),
        "random": (PseudocountKNNClassifier(), RandomSampling()),
    }
    return {name: ActiveSearch(*pair).set_params(**settings) for name, pair in policies.items()}


def _surveys(metric: str | None, strategy: Any, **settings: int) -> dict[str, Any]:
    from sk_activesearch.campaign.policy import default_estimator
    from sk_activesearch.simulation import ActiveSurvey
    from sk_activesearch.strategies import RandomSampling

    model = default_estimator("survey", 0, metric)
    policies = {"active survey": strategy, "random": RandomSampling()}
    return {name: ActiveSurvey(model, how).set_params(**settings) for name, how in policies.items()}


def _replay(policies: dict[str, Any], X: Any, y: Any, seeds: range) -> dict[str, list[Any]]:
    """Replay each policy from the same starts."""
    from sklearn.base import clone
    from tqdm import tqdm

    fitted: dict[str, list[Any]] = {name: [] for name in policies}
    runs = [(name, seed) for seed in seeds for name in policies]
    for name, seed in tqdm(runs, unit="run", leave=False, disable=not shows_progress()):
        fitted[name].append(clone(policies[name]).set_params(random_state=seed).fit(X, y))
    return fitted


def _report_searches(fitted: dict[str, list[Any]], as_json: bool) -> None:
    found = {name: [run.n_found_ for run in runs] for name, runs in fitted.items()}
    if as_json:
        say_json({**_sizes(fitted["random"][0]), "found": found})
        return
    say(f"Targets found {_describe_runs(fitted['random'])}:")
    for name, counts in found.items():
        say(f"  {name:<14}{statistics.mean(counts):8.1f}   (from {min(counts)} to {max(counts)})")


def _report_surveys(fitted: dict[str, list[Any]], as_json: bool) -> None:
    sizes = _sizes(fitted["random"][0])
    truth = sizes["n_targets"] / sizes["n_items"]
    estimates = {
        name: [{"proportion": run.proportion_, "interval": run.interval()} for run in runs]
        for name, runs in fitted.items()
    }
    if as_json:
        say_json({**sizes, "estimates": estimates})
        return
    say(f"Estimates of a true {truth:.2%} {_describe_runs(fitted['random'])}:")
    for name, runs in estimates.items():
        error = statistics.mean(abs(run["proportion"] - truth) for run in runs)
        n_held = sum(run["interval"][0] <= truth <= run["interval"][1] for run in runs)
        say(f"  {name:<14}off by {100 * error:.2f} points; {n_held} of the 95% intervals held it")


def _sizes(run: Any) -> dict[str, int]:
    return {"n_items": run.n_items_, "n_targets": run.n_targets_, "n_queries": len(run.queried_)}


def _describe_runs(runs: list[Any]) -> str:
    sizes = "with {n_queries:,} labels, where {n_targets:,} of {n_items:,} items are targets"
    return f"{sizes.format(**_sizes(runs[0]))} (mean of {plural(len(runs), 'run')})"
