"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from sk_activesearch.campaign import Campaign

COUNT = click.IntRange(min=1)
SEED = click.IntRange(0, 2**31 - 1)
SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)
FILE = click.Path(dir_okay=False, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

campaign_option = click.option(
    "-c",
    "--campaign",
    "path",
    type=FILE,
    default="campaign.sqlite",
    envvar="SK_ACTIVESEARCH_CAMPAIGN",
    show_default=True,
    show_envvar=True,
    help="The campaign's file.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for a script.")
force_option = click.option("--force", is_flag=True, help="Replace the output file if it exists.")
sheet_option = click.option(
    "-o", "--output", type=FILE, help="Write a sheet to fill in: .csv, .tsv, .xlsx or .parquet."
)
survey_option = click.option(
    "--survey", is_flag=True, help="Estimate the share of targets, rather than find them."
)
horizon_option = click.option(
    "--horizon", type=COUNT, help="Look exactly this many queries ahead; 1 is greedy."
)
confidence_option = click.option("--confidence", type=SHARE, default=0.95, show_default=True)
random_sample_option = click.option(
    "--random-sample",
    is_flag=True,
    help="Labelled items that were never asked for were drawn at random, not handpicked.",
)


def _together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _columns(name: str, use: str) -> Callable[[Any], Any]:
    return click.option(name, multiple=True, metavar="COLUMN", help=f"{use} Repeatable.")


label_file_options = _together(
    click.option(
        "--id", "id_column", metavar="COLUMN", help="The ids: a name, or a number from 1."
    ),
    click.option("--label", "label_column", metavar="COLUMN", help="The labels; -1 is the last."),
    click.option("--positive", multiple=True, help="The label that marks a target. Repeatable."),
    click.option("--format", help="Such as csv, xlsx, ris or edges. By default detected."),
    click.option("--encoding", help="Such as utf-8 or cp1252. By default detected."),
    click.option("--delimiter", help="A character, 'tab' or 'space'. By default detected."),
    click.option("--decimal", type=click.Choice([".", ","]), help="By default detected."),
    click.option("--header", metavar="ROW", help="The row of column names, from 1, or 'none'."),
    click.option("--sheet", help="A workbook's sheet: a name, or a number from 1."),
)
pool_file_options = _together(
    label_file_options,
    click.option("--labels-file", type=EXISTING_FILE, help="A second file, of ids and labels."),
    _columns("--text", "Use as text (TF-IDF)."),
    _columns("--smiles", "Use as molecules (Morgan fingerprints)."),
    _columns("--numeric", "Use as numbers."),
    _columns("--categorical", "Use as categories."),
    _columns("--ignore", "Leave out."),
    click.option("--components", "n_components", type=COUNT, help="Features made from edges."),
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Return the file options that the user set, as ``sk_activesearch.io`` takes them."""
    chosen = {name: value for name, value in options.items() if value not in (None, ())}
    if chosen.get("header", "").isdecimal():
        chosen["header"] = int(chosen["header"])
    return chosen


def open_campaign(path: Path, *, check_pool: bool = True) -> "Campaign":
    from sk_activesearch.campaign import Campaign

    if not path.exists():
        raise click.ClickException(
            f"There is no campaign at {path}. Start one with 'init', or name one with --campaign."
        )
    return Campaign.open(path, check_pool=check_pool)


def check_output(output: Path | None, force: bool, campaign: Path) -> None:
    """Refuse to write over a file, which may be a sheet with labels that were not told yet."""
    if output is None or not output.exists():
        return
    if output.samefile(campaign):
        raise click.ClickException(f"{output} is the campaign itself. Choose another name.")
    if not force:
        raise click.ClickException(f"{output} exists. Choose another name, or pass --force.")


def strategy_for(survey: bool, horizon: int | None) -> Any:
    """Return the strategy that ``--horizon`` asks for, or None for the default."""
    import sk_activesearch

    name = "OptimalSurvey" if survey else "OptimalSearch"
    return None if horizon is None else getattr(sk_activesearch, name)(horizon)
