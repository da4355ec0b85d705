"""A campaign as one self-contained HTML page."""

import base64
import io
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from sk_activesearch import __version__
from sk_activesearch.campaign import Campaign
from sk_activesearch.report.axes import has_matplotlib
from sk_activesearch.report.found import TargetsFoundDisplay
from sk_activesearch.report.pool import PoolDisplay
from sk_activesearch.report.proportion import ProportionDisplay

_MAX_ROWS = 1000
_MAX_COLUMNS = 8
_MAX_CHARACTERS = 240
_ORIGINS = {"query": "query", "audit": "audit", "handpicked": "known", "random": "random sample"}


class _Table(NamedTuple):
    title: str
    n_rows: int
    header: list[str]
    rows: list[list[str]]


def write_report(campaign: Campaign, path: str | os.PathLike[str]) -> None:
    """Write a campaign's counts, plots and labelled items as one HTML page.

    The page has no script and loads nothing else. Without matplotlib it has no plots.

    Parameters
    ----------
    campaign : Campaign
    path : str or Path
        A file that is there already is replaced.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sk_activesearch import Campaign, write_report
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> campaign = Campaign(X, budget=10, random_state=0).run(lambda row: y[row])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "report.html")
    ...     write_report(campaign, page)
    ...     "Search report" in page.read_text(encoding="utf-8")
    True
    """
    if not isinstance(campaign, Campaign):
        raise TypeError(
            f"write_report takes a Campaign, not {type(campaign).__name__}. Open a saved one with "
            "Campaign.open; plot a replay with TargetsFoundDisplay."
        )
    path = Path(path)
    if campaign.path is not None and path.exists() and path.samefile(campaign.path):
        raise ValueError(f"{path} is the campaign itself. Give the report another name.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent}. Create it first.")
    environment = Environment(
        loader=PackageLoader("sk_activesearch.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "percent": _percent}
    status, items = campaign.status(), campaign.items
    page = environment.get_template("page.html").render(
        name=campaign.path.name if campaign.path else None,
        status=status,
        figures=_figures(campaign) if has_matplotlib() else None,
        tables=_tables(campaign, items),
        n_hidden_columns=max(items.shape[1] - _MAX_COLUMNS, 0),
        estimator=campaign.estimator,
        strategy=campaign.strategy,
        written=datetime.now(UTC),
        version=__version__,
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _percent(share: float) -> str:
    """Three digits, since targets may be one in ten thousand."""
    return f"{100 * share:.3g}%"


def _figures(campaign: Campaign) -> dict[str, str]:
    """Return each plot as a PNG in base 64, by its caption."""
    # A bare Figure opens no window, and leaves the caller's pyplot figures alone.
    from matplotlib.figure import Figure

    displays: dict[str, Any] = {}
    history = campaign.history()
    if campaign.kind == "survey" and len(history):
        displays["The proportion of targets, with its 95% credible interval."] = ProportionDisplay
    if campaign.kind == "search" and (history["origin"] == "query").any():
        displays["Targets found by the strategy's queries."] = TargetsFoundDisplay
    displays["The labelled items, in a flat view of the pool's features."] = PoolDisplay
    pictures = {}
    for caption, display in displays.items():
        figure, png = Figure(figsize=(5.4, 3.8), layout="constrained"), io.BytesIO()
        display.from_campaign(campaign, ax=figure.subplots())
        figure.savefig(png, format="png", dpi=170, metadata={"Software": None})
        pictures[caption] = base64.b64encode(png.getvalue()).decode()
    return pictures


def _tables(campaign: Campaign, items: pd.DataFrame) -> list[_Table]:
    history = campaign.history()
    labelled = pd.DataFrame(
        {
            "no.": history.index + 1,
            "id": history["id"],
            "origin": history["origin"].map(_ORIGINS),
            "labelled": history["time"].dt.strftime("%Y-%m-%d"),
        }
    )
    groups = {
        "Targets": labelled[history["label"] == 1],
        "Awaiting a label": pd.DataFrame({"id": campaign.pending}),
        "Skipped": pd.DataFrame({"id": campaign.skipped}),
        "Non-targets": labelled[history["label"] == 0],
    }
    tables = []
    for title, group in groups.items():
        if len(group):
            shown = group.head(_MAX_ROWS)
            details = items.iloc[items.index.get_indexer(shown["id"]), :_MAX_COLUMNS]
            pairs = zip(shown.to_numpy(object), details.to_numpy(object), strict=True)
            rows = [[*map(str, own), *map(_cell, theirs)] for own, theirs in pairs]
            tables.append(_Table(title, len(group), [*shown, *map(str, details)], rows))
    return tables


def _cell(value: Any) -> str:
    text = "" if pd.isna(value) is True else str(value)
    return text if len(text) <= _MAX_CHARACTERS else text[: _MAX_CHARACTERS - 1] + "…"
