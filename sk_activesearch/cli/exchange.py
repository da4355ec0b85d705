"""Commands that hand out items and take in labels."""

from pathlib import Path
from typing import Any

import click

from sk_activesearch.cli import options
from sk_activesearch.cli.results import why_no_more
from sk_activesearch.cli.sheets import hand_out
from sk_activesearch.cli.terminal import note, plural, say, say_json, working


@click.command("next")
@options.campaign_option
@click.option("-n", "size", type=options.COUNT, default=1, show_default=True, help="How many.")
@options.sheet_option
@click.option("--pending", is_flag=True, help="List again the items that await a label.")
@options.force_option
@options.json_option
def next_items(
    path: Path, size: int, output: Path | None, pending: bool, force: bool, as_json: bool
) -> None:
    """Choose the next items to label."""
    campaign = options.open_campaign(path)
    options.check_output(output, force, path)
    if pending:
        ids = campaign.pending
        hand_out(campaign, ids, output, as_json)
        note(f"{plural(len(ids), 'item')} pending.")
        return
    with working("Choosing"):
        ids = campaign.ask(size)
    try:
        hand_out(campaign, ids, output, as_json)
    except ValueError:
        campaign.release(ids)
        raise
    if len(ids) < size:
        note(why_no_more(campaign))


# Unknown options pass as arguments, since -1 is a label.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, required=True, metavar="SHEET | ID LABEL [ID LABEL]...")
@options.campaign_option
@click.option("--correct", is_flag=True, help="Replace labels that differ from earlier ones.")
@options.random_sample_option
@options.json_option
@options.label_file_options
def tell(
    words: tuple[str, ...],
    path: Path,
    correct: bool,
    random_sample: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Save labels, from the command line or a filled-in sheet.

    A label is 1 or 0, yes or no, include or exclude, or the like. Blank rows are passed over.
    The items need not have been asked for.
    """
    from sk_activesearch.io import parse_labels, read_labels

    if unknown := [word for word in words if word.startswith("--")]:
        raise click.NoSuchOption(unknown[0])
    campaign, reading = options.open_campaign(path), options.given(reading)
    if len(words) == 1 and Path(words[0]).is_file():
        sheet = read_labels(words[0], known_ids=[str(id_) for id_ in campaign.ids], **reading)
        for warning in sheet.warnings:
            note(f"Warning: {warning}")
        ids, codes = sheet.ids, sheet.labels
    elif len(words) % 2 == 0:
        ids, codes = list(words[::2]), parse_labels(words[1::2], reading.get("positive"))
    else:
        raise click.UsageError(f"{words[-1]!r} is neither a file nor an id with a label after it.")
    labels = [None if code < 0 else code for code in codes]
    n_saved = campaign.tell(ids, labels, random_sample=random_sample, correct=correct)
    n_blank, n_pending = labels.count(None), len(campaign.pending)
    n_known = len(ids) - n_saved - n_blank
    if as_json:
        say_json({"saved": n_saved, "known": n_known, "blank": n_blank, "pending": n_pending})
        return
    asides = {"known already": n_known, "blank": n_blank, "still pending": n_pending}
    parts = [f"{count:,} {what}" for what, count in asides.items() if count]
    say("; ".join([f"Saved {plural(n_saved, 'label')}", *parts]) + ".")


@click.command()
@click.argument("ids", nargs=-1, required=True)
@options.campaign_option
def skip(ids: tuple[str, ...], path: Path) -> None:
    """Set aside items that cannot be labelled."""
    options.open_campaign(path).skip(ids)
    say(f"Skipped {plural(len(set(ids)), 'item')}.")


@click.command()
@click.argument("ids", nargs=-1)
@options.campaign_option
def release(ids: tuple[str, ...], path: Path) -> None:
    """Put pending or skipped items back in the pool.

    With no IDS, every pending item goes back, except those of an audit.
    """
    campaign = options.open_campaign(path)
    campaign.release(ids or None)
    say(f"Released; {plural(len(campaign.pending), 'item')} pending.")


@click.command()
@click.argument("ids", nargs=-1, required=True)
@options.campaign_option
def retract(ids: tuple[str, ...], path: Path) -> None:
    """Take back labels or skips."""
    options.open_campaign(path).retract(ids)
    say(f"Retracted {plural(len(set(ids)), 'item')}.")


@click.command()
@options.campaign_option
@click.option("--recall", type=options.SHARE, default=0.95, show_default=True, help="To be shown.")
@options.confidence_option
@click.option("-n", "size", type=options.COUNT, help="By default the fewest that can show it.")
@click.option("--dry-run", is_flag=True, help="Only say how large the sample must be.")
@options.sheet_option
@options.force_option
@options.json_option
def audit(
    path: Path,
    recall: float,
    confidence: float,
    size: int | None,
    dry_run: bool,
    output: Path | None,
    force: bool,
    as_json: bool,
) -> None:
    """Draw a random sample of the rest, to bound the recall.

    Label every item of the sample; 'status' then gives the bound.
    """
    campaign = options.open_campaign(path)
    options.check_output(output, force, path)
    needed = campaign.audit_size(recall, confidence=confidence)
    advice = (
        f"Showing {100 * recall:g}% recall at {100 * confidence:g}% confidence takes a random "
        f"sample of {plural(needed, 'item')} with no target in it."
    )
    if dry_run:
        say_json({"n_sampled": needed}) if as_json else say(advice)
        return
    note(advice)
    ids = campaign.audit(size, recall=recall, confidence=confidence)
    try:
        hand_out(campaign, ids, output, as_json)
    except ValueError as error:
        raise ValueError(f"{error} The sample is drawn: get it with 'next --pending'.") from error
