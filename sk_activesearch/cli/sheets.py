"""Items as a person sees them: on the screen, and in sheets."""

import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sk_activesearch.cli.terminal import note, plural, say, say_json

if TYPE_CHECKING:
    import pandas as pd

    from sk_activesearch.campaign import Campaign

_MAX_FIELDS = 20


def beside_items(own: "pd.DataFrame", campaign: "Campaign") -> "pd.DataFrame":
    """Put the items' columns to the right of a table that has ``id``, renaming any that clash."""
    import pandas as pd

    items = campaign.items
    if "id" in items and items["id"].tolist() == items.index.tolist():
        items = items.drop(columns="id")
    for name in items.columns.intersection(own.columns):
        free = f"pool {name}"
        while free in items:
            free = f"pool {free}"
        items = items.rename(columns={name: free})
    parts = own, items.loc[own["id"]]
    return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)


def hand_out(campaign: "Campaign", ids: list[Any], output: Path | None, as_json: bool) -> None:
    """Show items that await a label, or write them to a sheet with a blank column for it."""
    import pandas as pd

    if output is not None and ids:
        from sk_activesearch.io import write_table

        write_table(beside_items(pd.DataFrame({"id": ids, "label": ""}), campaign), output)
        note(f"Wrote {plural(len(ids), 'item')}. Fill in 'label', then run 'tell {output}'.")
    if as_json:
        items = campaign.items.loc[ids]
        say_json([{"id": id_, "item": _present(items.loc[id_])} for id_ in ids])
    elif output is None:
        width = shutil.get_terminal_size().columns
        for id_, item in shown_items(campaign).loc[ids].iterrows():
            gist = " ".join(" | ".join(map(str, _present(item).values())).split())
            room = max(width - len(str(id_)) - 9, 20)
            say(f"{id_}\t{gist if len(gist) <= room else gist[: room - 3] + '...'}".rstrip())


def shown_items(campaign: "Campaign") -> "pd.DataFrame":
    """Return the columns that the model was given, or else all those that describe the items."""
    items, source = campaign.items, campaign.source
    if source is None:
        return items
    used = source.feature_columns
    return items[[name for name in items if name in used]]


def say_item(item: "pd.Series") -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    fields = list(_present(item).items())
    for name, value in fields[:_MAX_FIELDS]:
        say(textwrap.fill(f"{name}: {value}", width, subsequent_indent="  "))
    if len(fields) > _MAX_FIELDS:
        say(f"and {plural(len(fields) - _MAX_FIELDS, 'more column')}")


def _present(item: "pd.Series") -> dict[str, str]:
    return {str(name): str(value) for name, value in item.dropna().items() if value != ""}
