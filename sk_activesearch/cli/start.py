"""Commands that start a campaign, or change its pool and limits."""

from pathlib import Path
from typing import Any

import click

from sk_activesearch.cli import options
from sk_activesearch.cli.terminal import note, plural, say, working


@click.command()
@click.argument("file", type=options.EXISTING_FILE)
@options.campaign_option
@options.survey_option
@click.option("--budget", type=options.COUNT, help="The number of labels that you can afford.")
@click.option("--goal", type=options.COUNT, help="Stop once this many targets are found.")
@options.horizon_option
@click.option("--seed", type=options.SEED, help="Makes the picks repeatable.")
@options.random_sample_option
@options.pool_file_options
def init(
    file: Path,
    path: Path,
    survey: bool,
    budget: int | None,
    goal: int | None,
    horizon: int | None,
    seed: int | None,
    random_sample: bool,
    **reading: Any,
) -> None:
    """Start a campaign on the items in FILE.

    FILE is a CSV, TSV, xlsx, Parquet, RIS, npy or npz file, or an edge list. With --label, the
    labels that it already has are imported.
    """
    from sk_activesearch.campaign import Campaign

    with working("Reading the pool and finding neighbours"):
        campaign = Campaign.from_file(
            file,
            path,
            kind="survey" if survey else "search",
            strategy=options.strategy_for(survey, horizon),
            budget=budget,
            goal=goal,
            random_state=seed,
            random_sample=random_sample,
            **options.given(reading),
        )
    labels, n_items = campaign.history()["label"], len(campaign.ids)
    if source := campaign.source:
        say(source.summary)
    say(f"Started a {campaign.kind} of {plural(n_items, 'item')} in {path}.")
    if len(labels):
        say(f"Imported {plural(len(labels), 'label')}, with {plural(labels.sum(), 'target')}.")
    if len(labels) == n_items:
        note("Every item has a label, so there is nothing to ask. To replay, use 'simulate'.")
    elif not survey and not labels.any():
        note("If you know a target already, start from it: sk-activesearch tell ID yes")


@click.command()
@options.campaign_option
@click.option("--budget", type=click.IntRange(min=0), help="The new budget in all; 0 for none.")
@click.option("--goal", type=click.IntRange(min=0), help="The new goal; 0 for none.")
@click.option("--reread", is_flag=True, help="Take in the pool file's new rows, edits and labels.")
@click.option("--detach", is_flag=True, help="Keep the stored pool, and ignore its file from now.")
def update(path: Path, reread: bool, detach: bool, **limits: int | None) -> None:
    """Change the budget or the goal, or add items."""
    changed = {name: limit or None for name, limit in limits.items() if limit is not None}
    if not (changed or reread or detach):
        raise click.UsageError("Give --budget, --goal, --reread or --detach.")
    campaign = options.open_campaign(path, check_pool=False)
    if reread:
        with working("Reading the pool and finding neighbours"):
            added = campaign.reread_pool()
        say(f"Read the pool file again: {plural(len(added), 'new item')}.")
    if detach:
        campaign.detach_pool()
        say("The campaign no longer looks at its pool file.")
    if changed:
        campaign.set_limits(**changed)
        for name, limit in changed.items():
            say(f"The {name} is now {limit or 'lifted'}.")
