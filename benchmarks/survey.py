"""The error and coverage of surveys: python -m benchmarks.survey [--budget N] [DESIGN ...]"""

import click
import numpy as np
from scipy.stats import gmean, sem

from benchmarks.survey_designs import REPLAYS, SAMPLES, labelled, replay

POOLS = ("citeseer", "nagtegaal", "kitchenham", "hiv", "mammography", "polblogs", "shuffled")
DESIGNS = (*REPLAYS, *SAMPLES)


def results_of(design: str, name: str, budgets: tuple[int, ...], n_runs: int) -> np.ndarray:
    """Return an array [budget, run] of results."""
    if design in SAMPLES:
        return np.array([[SAMPLES[design](name, n, s) for s in range(n_runs)] for n in budgets])
    return np.array([replay(design, name, budgets, s) for s in range(n_runs)]).swapaxes(0, 1)


def summarise(results: np.ndarray, name: str, budget: int) -> tuple[float, float, float]:
    """Return the error relative to a simple random sample's, its standard error, and coverage."""
    y = labelled(name, 0)[1]
    estimates, lows, highs = results.T
    # The simple random sample's mean squared error is known exactly.
    squares = (estimates - y.mean()) ** 2 / (y.var(ddof=1) / budget * (1 - budget / len(y)))
    ratio = np.sqrt(squares.mean())
    return ratio, sem(squares) / (2 * ratio), np.mean((lows <= y.mean()) & (y.mean() <= highs))


@click.command()
@click.argument("designs", nargs=-1, type=click.Choice(DESIGNS))
@click.option("--budget", "budgets", multiple=True, default=(75, 300), type=int)
@click.option("--pool", "pools", multiple=True, default=POOLS)
@click.option("--runs", default=100)
def main(
    designs: tuple[str, ...], budgets: tuple[int, ...], pools: tuple[str, ...], runs: int
) -> None:
    """Print the relative error and the coverage of 95% intervals, a row a design and budget."""
    click.echo(f"| design | labels | {' | '.join(pools)} | geometric mean |")
    is_real = np.array(pools) != "shuffled"
    for design in designs or DESIGNS:
        results = {name: results_of(design, name, budgets, runs) for name in pools}
        for place, budget in enumerate(budgets):
            rows = np.array([summarise(results[name][place], name, budget) for name in pools])
            cells = [f"{ratio:.2f} ± {error:.2f}, {covered:.0%}" for ratio, error, covered in rows]
            if is_real.any():
                ratios, errors, _ = rows[is_real].T
                mean = gmean(ratios)
                error = mean * np.linalg.norm(errors / ratios) / len(ratios)
                cells.append(f"{mean:.2f} ± {error:.2f}")
            click.echo(f"| {design} | {budget} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
