"""Find the table among a file's rows: title rows, the header, empty rows and columns."""

import re
from collections import Counter
from statistics import median

import pandas as pd

from sk_activesearch.io.cells import is_missing, number_readings
from sk_activesearch.io.limits import check_size
from sk_activesearch.io.names import is_document_name, is_id_name, is_label_name, is_smiles_name
from sk_activesearch.io.problems import InputError, InputWarning

Row = list[str]

_SAMPLE_ROWS = 100
_LABEL_VALUES = {"yes", "no", "true", "false", "include", "exclude", "included", "excluded"}
_LABEL_VALUES |= {"active", "inactive", "relevant", "irrelevant"}
_UNIT = re.compile(r"[-=_]*|\(\D.{0,12}\)|\[\D.{0,12}\]")
_FOOTER = re.compile(r"(grand )?totals?:?|sum:?|\(?\d+ rows?( affected| selected)?\)?\.?", re.I)


def arrange(
    raw_rows: list[Row], header: int | str, *, delimited: bool
) -> tuple[pd.DataFrame, bool, list[str], list[InputWarning]]:
    """Return the cells indexed by row number, whether there is a header, notes and warnings."""
    numbers, rows = [], []
    for number, raw_row in enumerate(raw_rows, start=1):
        row = list(map(str.strip, raw_row))
        if any(row):
            numbers.append(number)
            rows.append(row)
    if not rows:
        raise InputError("The file holds no rows. Save or export it again.")
    width = max(map(len, rows))
    check_size(width, "columns")
    check_size(width * len(rows), "cells")

    start, has_header = _locate(rows[:_SAMPLE_ROWS], numbers, header)
    first = rows[start]
    notes = [f"header in row {numbers[start]}" if has_header else "no header"]
    warnings = []
    if start:
        message = "Rows above the table were skipped; if that is wrong, set the header option."
        warnings.append(InputWarning(message, tuple(numbers[:start])))
    body = dict(zip(numbers[start + has_header :], rows[start + has_header :], strict=True))
    warnings += _drop_other_rows(body, first if has_header else None)
    if not body:
        raise InputError(
            "The file has a header and no rows below it. "
            "If its one row is an item, set the header option to 'none'."
        )
    if delimited:
        warnings += _check_widths(body, first)
    return _frame(body, first if has_header else []), has_header, notes, warnings


def _locate(rows: list[Row], numbers: list[int], header: int | str) -> tuple[int, bool]:
    if header == "none":
        return 0, False
    if header == "auto":
        start = _skip_titles(rows)
        if len(rows) > start + 2 and _groups_columns(rows[start], rows[start + 1]):
            start += 1
        return start, _is_header(rows[start], rows[start + 1 :])
    if not str(header).isdecimal() or int(header) not in numbers:
        raise InputError(
            f"The header cannot be {header!r}. Give 'auto', 'none', "
            "or the number, from 1, of a row that is not empty."
        )
    return numbers.index(int(header)), True


def _extent(row: Row) -> int:
    return max(position for position, cell in enumerate(row, start=1) if cell)


def _skip_titles(rows: list[Row]) -> int:
    filled = [sum(map(bool, row)) for row in rows]
    extents = [_extent(row) for row in rows]
    widest = max(filled)
    for start, row in enumerate(rows):
        if 2 * filled[start] > widest and filled[start] > 2:
            return start
        if start == len(rows) - 1:
            break
        # A short row is the header if the rows below stay within it, and a title if they do not.
        below = extents[start + 1 :]
        reach = median(below) if _has_known_name(row) else max(*below[:10], median(below))
        if extents[start] >= reach and (filled[start] > 1 or median(filled) == 1):
            return start
        if filled[start] == 2 and sum(map(_is_known_name, row)) == 2:
            return start
    return 0


def _groups_columns(row: Row, following: Row) -> bool:
    """Tell whether the row only heads groups of the columns that the following one names."""
    return (
        not _has_known_name(row)
        and sum(map(_is_known_name, following)) > 1
        and any(cell.lower() == "id" for cell in following)
    )


def _is_known_name(cell: str) -> bool:
    tests = (is_id_name, is_label_name, is_document_name, is_smiles_name)
    return len(cell.split()) < 3 and any(test(cell) for test in tests)


def _has_known_name(row: Row) -> bool:
    return any(map(_is_known_name, row))


def _is_header(first: Row, below: list[Row]) -> bool:
    if len(first) > 3 and first == [str(position) for position in range(len(first))]:
        return True
    votes = [
        _vote(cell, [row[position] for row in below if position < len(row)])
        for position, cell in enumerate(first)
        if not is_missing(cell)
    ]
    # Names may be numbers, such as years, but one bad cell does not make a row of data a header.
    if "known name" in votes or "name" in votes:
        n_values = votes.count("value") + votes.count("fraction")
        return "known name" in votes or votes.count("name") >= n_values
    return not any(votes)


def _vote(cell: str, below: list[str]) -> str:
    """Say what a cell of the first row is, judging by the cells below it; empty if unsure."""
    column = [text for text in below if not is_missing(text)]
    if column.count(cell) > 1 or len(cell) > 150:
        return "value"
    if number_readings(cell):
        return "whole number" if cell.isdecimal() else "fraction"
    if cell.lower() in _LABEL_VALUES and (column and column[0].lower() in _LABEL_VALUES):
        return "value"
    if _shares_pattern(cell, column):
        return "value"
    if _is_known_name(cell):
        return "known name"
    return "name" if 2 * sum(bool(number_readings(text)) for text in column) > len(column) else ""


def _shares_pattern(cell: str, column: list[str]) -> bool:
    """Tell whether the cell is a code like those below it, as A17 is like A18."""
    pattern = re.sub(r"\d+", "0", cell)
    patterns = {re.sub(r"\d+", "0", text) for text in column}
    return "0" in pattern and patterns == {pattern}


def _drop_other_rows(body: dict[int, Row], header: Row | None) -> list[InputWarning]:
    dropped = [number for number, row in body.items() if row == header]
    if body:
        first = next(iter(body))
        if header and _holds_units(body[first]):
            dropped.append(first)
        last = next(reversed(body))
        cells = [cell for cell in body[last] if cell]
        if _FOOTER.fullmatch(cells[0]) and all(map(number_readings, cells[1:])):
            dropped.append(last)
    for number in dropped:
        body.pop(number, None)
    message = "Rows that repeat the header or hold units or totals were skipped."
    return [InputWarning(message, tuple(sorted(dropped)))] if dropped else []


def _holds_units(row: Row) -> bool:
    return len(row) > 1 and all(map(_UNIT.fullmatch, row))


def _check_widths(body: dict[int, Row], first: Row) -> list[InputWarning]:
    uneven = {number: row for number, row in body.items() if len(row) != len(first)}
    for number, row in uneven.items():
        if any(row[len(first) :]):
            raise InputError(
                f"Row {number} has {_extent(row)} cells, but the table starts with {len(first)}. "
                "Put quotation marks around cells that hold the delimiter, "
                "or set the delimiter or header option."
            )
    short = tuple(number for number, row in uneven.items() if len(row) < _extent(first))
    return (
        [InputWarning("Some rows end early; their last cells are blank.", short)] if short else []
    )


def _frame(body: dict[int, Row], header: Row) -> pd.DataFrame:
    width = max(len(header), *map(len, body.values()))
    for row in (header, *body.values()):
        row.extend([""] * (width - len(row)))
    cells = pd.DataFrame(list(body.values()), index=list(body), dtype=object)
    kept = [position for position in range(width) if header[position] or any(cells[position])]
    names = [header[position] or f"column_{number}" for number, position in enumerate(kept, 1)]
    return cells[kept].set_axis(unique_names(names), axis=1)


def unique_names(names: list[str]) -> list[str]:
    """Put names on one line, and number the repeated ones: ``a``, ``a (2)``."""
    seen: Counter[str] = Counter()
    unique = []
    for name in (" ".join(name.split()) for name in names):
        candidate = name
        while seen[candidate]:
            seen[name] += 1
            candidate = f"{name} ({seen[name]})"
        seen[candidate] += 1
        unique.append(candidate)
    return unique
