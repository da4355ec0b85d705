"""A survey's calibration and cost: python -m benchmarks.survey_checks PART"""

import resource
import time

import click
import numpy as np
from scipy.special import ndtri
from scipy.stats import sem

from benchmarks.pools import load
from sk_activesearch import ActiveSurvey, OptimalSurvey, ProportionEstimator
from sk_activesearch.graph import Pool
from sk_activesearch.models.proportion_posterior import BASE_RATE_SD, STRENGTH_WEIGHTS, STRENGTHS
from sk_activesearch.simulation.loop import Loop, run


@click.group()
def main() -> None:
    """Print the other figures of docs/surveying.md."""


@main.command()
@click.option("--runs", default=1000)
@click.option("--base-rate", default=ProportionEstimator().base_rate)
def calibration(runs: int, base_rate: float) -> None:
    """Coverage after 75 queries, on CiteSeer's features with labels drawn from the model."""
    pool, rng, levels = Pool.of(load("citeseer")[0]), np.random.default_rng(0), (0.5, 0.8, 0.95)
    hits = []
    for seed in range(runs):
        belief = ProportionEstimator(base_rate=base_rate).start_belief(pool)
        features, strength = belief.cells.features, rng.choice(STRENGTHS, p=STRENGTH_WEIGHTS)
        latent = rng.normal(ndtri(base_rate), BASE_RATE_SD) * np.hypot(1, strength)
        latent += strength * features @ rng.normal(size=features.shape[1])
        y = latent[belief.cells.of_item] + rng.normal(size=pool.n_items) > 0
        run(Loop(belief, OptimalSurvey(), seed, 75), y.__getitem__, batch_size=25)
        intervals = map(belief.estimate().count_interval, levels)
        hits.append([low <= y.sum() <= high for low, high in intervals])
    cells = [f"{np.mean(hit):.1%} ± {sem(hit):.1%}" for hit in np.transpose(hits)]
    click.echo(f"| {base_rate} | {' | '.join(cells)} |")


@main.command()
@click.argument("name", type=click.Choice(["citeseer", "million"]))
def cost(name: str) -> None:
    """CPU time over 300 decisions, with the model's update, and the process's peak memory."""
    if name == "million":
        X = np.random.default_rng(0).standard_normal((1_000_000, 32), np.float32)
        y = X[:, 0] > 1.5
    else:
        X, y = load(name)
    ActiveSurvey(budget=1).fit(X[:500], y[:500], initial=[])  # Loads the compiled kernels.
    start = time.process_time()
    loop = Loop(ProportionEstimator().start_belief(Pool.of(X)), OptimalSurvey(), seed=0)
    loop.belief.probabilities()
    times = [time.process_time()]
    for _ in range(300):
        items, _ = loop.ask()
        loop.tell(items, y[items])
        times.append(time.process_time())
    loop.strategy = OptimalSurvey(horizon=2)
    loop.ask()
    steps = 1000 * np.diff([*times, time.process_time()])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    click.echo(
        f"| {name} | {times[0] - start:.1f} s | {np.median(steps[:-1]):.1f} ms "
        f"| {steps[:-1].max():.0f} ms | {steps[-1]:.0f} ms | {peak:.2f} GB |"
    )


if __name__ == "__main__":
    main()
