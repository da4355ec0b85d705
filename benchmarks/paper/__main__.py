"""Reproduce the paper: python -m benchmarks.paper [PART ...]"""

from importlib import import_module
from pathlib import Path

import click
from matplotlib.figure import Figure
from PIL import Image

from benchmarks.paper.common import memory

# The parts, and the figure that each draws.
PARTS = {
    "toy": "toy_queries.png",
    "search": "citeseer_search.png",
    "survey": "citeseer_survey.png",
    "pruning": "pruning_times.png",
    "theorem": "theorem_ratio.png",
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option(
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default=Path(__file__).parents[2] / "docs" / "figures",
    help="The folder for the figures; by default docs/figures.",
)
@click.option("--fresh", is_flag=True, help="First forget every finished run.")
def main(parts: tuple[str, ...], output: Path, fresh: bool) -> None:
    """Draw the figures and print the tables of docs/paper.md; by default all of them."""
    if fresh:
        memory.clear(warn=False)
    output.mkdir(parents=True, exist_ok=True)
    for part in parts or PARTS:
        figure = Figure(figsize=(6.4, 4), dpi=120, layout="constrained")
        rows = import_module(f"benchmarks.paper.{part}").reproduce(figure)
        path = output / PARTS[part]
        figure.savefig(path)
        # A palette makes the file about a third of the size.
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path)
        click.echo(f"\n{part}: {path}\n")
        for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
            click.echo("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    main()
