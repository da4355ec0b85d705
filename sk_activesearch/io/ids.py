"""Find, check and match the ids of items."""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from sk_activesearch.io.cells import unescape_formula
from sk_activesearch.io.names import is_id_name, plain_name
from sk_activesearch.io.problems import InputError, InputWarning, listing
from sk_activesearch.io.tables import Table

_LONG_IDS = {"doi", "url", "issn", "isbn", "author s id"}


def find_id_column(cells: pd.DataFrame) -> str | None:
    """Return the column that is named like an id and has a different value in every row."""
    names = [name for name in cells if is_id_name(name) and plain_name(name) not in _LONG_IDS]
    names = [name for name in names if cells[name].is_unique and all(cells[name])]

    def preference(name: str) -> tuple[bool, int, str]:
        # Users type ids, so the shortest serve best.
        return plain_name(name) != "id", max(map(len, cells[name])), name

    return min(names, key=preference, default=None)


def column_ids(table: Table, name: str) -> list[str]:
    """Return the ids in a column, none of which may be blank."""
    column = table.cells[name]
    if blank := column.index[column == ""].tolist():
        raise InputError(
            f"The id column {name!r} is blank in row {listing(blank)}. "
            "Fill it in, or choose another id column."
        )
    ids = column.tolist()
    if table.delimiter is None:
        return ids
    # ="007" is how some programs keep a spreadsheet from dropping the zeros.
    return [
        item[2:-1] if item.startswith('="') and item.endswith('"') else unescape_formula(item)
        for item in ids
    ]


def check_unique(ids: list[str], rows: Iterable[int]) -> None:
    """Refuse ids that are repeated."""
    first_rows: dict[str, int] = {}
    for item, row in zip(ids, rows, strict=True):
        if first_rows.setdefault(item, row) != row:
            raise InputError(
                f"The id {item!r} is in both row {first_rows[item]} and row {row}. "
                "Give each item its own id, or choose another id column."
            )


def match_ids(
    ids: list[str], rows: Iterable[int], known_ids: Iterable[str]
) -> tuple[list[str], list[InputWarning]]:
    """Return the known id that each one stands for, undoing a spreadsheet's number format."""
    known = set(known_ids)
    if known.issuperset(ids):
        return ids, []
    by_number = defaultdict(list)
    for item in known:
        by_number[_as_number(item)].append(item)
    matched, restored = [], []
    for item, row in zip(ids, rows, strict=True):
        candidates = [item] if item in known else by_number[_as_number(item)]
        if len(candidates) != 1:
            cause = f"may be {listing(sorted(candidates))}" if candidates else "is not in the pool"
            raise InputError(
                f"The id {item!r} in row {row} {cause}. Correct it; "
                "an xlsx sheet keeps a spreadsheet program from changing ids."
            )
        matched.append(candidates[0])
        if candidates[0] != item:
            restored.append(row)
    message = "Ids that were saved as numbers were matched to the pool's, as 7 to 007."
    return matched, [InputWarning(message, tuple(restored))]


def _as_number(item: str) -> str:
    whole = re.fullmatch(r"'?0*(\d+)([.,]0{1,2})?", item)
    return whole[1] if whole else item
