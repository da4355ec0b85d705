"""Commands that show what a campaign has found."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sk_activesearch.cli import options
from sk_activesearch.cli.sheets import beside_items
from sk_activesearch.cli.terminal import plural, say, say_json, working

if TYPE_CHECKING:
    from sk_activesearch.campaign import Campaign
    from sk_activesearch.campaign.status import AuditResult

_STOPS = {
    "goal": "The goal is reached. To go on, raise it with 'update --goal'.",
    "budget": "The budget is spent. To go on, raise it with 'update --budget'.",
    "pool": "Every item is labelled or skipped.",
    None: "All that the budget and the pool allow is pending. See 'next --pending' or 'release'.",
}


def why_no_more(campaign: "Campaign") -> str:
    return _STOPS[campaign.stop_reason]


@click.command()
@options.campaign_option
@options.confidence_option
@options.json_option
def status(path: Path, confidence: float, as_json: bool) -> None:
    """Show the counts, a survey's estimate, and an audit's bound."""
    now = options.open_campaign(path).status(confidence)
    if as_json:
        say_json(asdict(now))
        return
    say(f"A {now.kind} of {plural(now.n_items, 'item')}, in {path}")
    say(f"  labelled  {now.n_labeled:,}, with {plural(now.n_targets, 'target')}")
    say(f"  queries   {now.n_queries:,}" + (f" of {now.budget:,}" if now.budget else ""))
    say(f"  found     {now.n_found:,}" + (f" of {now.goal:,}" if now.goal else ""))
    say(f"  pending   {now.n_pending:,}")
    say(f"  skipped   {now.n_skipped:,}")
    if estimate := now.estimate:
        say(
            f"Targets are about {estimate.proportion:.2%} of the pool "
            f"({100 * confidence:g}% interval: {estimate.low:.2%} to {estimate.high:.2%})."
        )
    if now.audit:
        say(_describe_audit(now.audit))
    if now.stop_reason:
        say(_STOPS[now.stop_reason])


def _describe_audit(audit: "AuditResult") -> str:
    sample = f"Audit {audit.number}, a random {audit.n_sampled:,} of {plural(audit.n_rest, 'item')}"
    if audit.min_recall is None:
        return f"{sample}, gives no bound until it is complete: {audit.n_pending:,} to go."
    rounded_down = math.floor(round(1000 * audit.min_recall, 6)) / 10
    text = (
        f"{sample}, held {plural(audit.n_hits, 'target')}.\nWith {100 * audit.confidence:g}% "
        f"confidence, recall is at least {rounded_down:g}%, with at most "
        f"{plural(audit.max_targets_left or 0, 'target')} left."
    )
    if audit.number > 1:
        text += "\nEach repeated audit is another chance of a wrong bound: raise --confidence."
    return text


@click.command()
@click.argument("output", type=options.FILE)
@options.campaign_option
@click.option("--targets", "which", flag_value="targets", help="Only the targets.")
@click.option("--all", "which", flag_value="all", help="The unlabelled too, most probable first.")
@click.option("--log", "which", flag_value="log", help="Every event, corrections included.")
@options.force_option
def export(output: Path, path: Path, which: str | None, force: bool) -> None:
    """Write the labelled items to a .csv, .tsv, .xlsx or .parquet file."""
    from sk_activesearch.io import write_table

    # Labels can always be got out, whatever has happened to the pool file.
    campaign = options.open_campaign(path, check_pool=False)
    options.check_output(output, force, path)
    table = campaign.log() if which == "log" else campaign.history().drop(columns="row")
    table["time"] = table["time"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    if which == "targets":
        table = table[table["label"] == 1]
    elif which == "all":
        ranked = campaign.probabilities().sort_values(ascending=False, kind="stable")
        table = table.astype({"label": "Int64"}).set_index("id").reindex(ranked.index)
        table = table.assign(probability=ranked).reset_index(names="id")
    write_table(table if which == "log" else beside_items(table, campaign), output)
    say(f"Wrote {plural(len(table), 'row')} to {output}.")


@click.command()
@click.argument("output", type=options.FILE, default="report.html")
@options.campaign_option
def report(output: Path, path: Path) -> None:
    """Write one self-contained HTML page, by default report.html."""
    campaign = options.open_campaign(path)
    if output.suffix.lower() not in (".html", ".htm"):
        raise click.UsageError("The report is a web page. Give a name that ends in .html.")
    options.check_output(output, True, path)
    with working("Drawing"):
        from sk_activesearch.report import write_report

        write_report(campaign, output)
    say(f"Wrote {output}.")
