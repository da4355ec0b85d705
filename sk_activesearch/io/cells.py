"""The meaning of single cells: blanks, numbers as people spell them, and escaped formulas."""

import datetime
import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.problems import InputError

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "?", ".", "-", "–", "—"}
# Full-width digits and signs, as East Asian keyboards type them, and the minus sign.
_TO_ASCII = {0xFEE0 + code: code for code in range(0x21, 0x3A)} | {ord("−"): ord("-")}
_DECORATION = re.compile(
    r"^[$€£¥]\s*|\s*[$€£¥]$|(?<=^[-+])[$€£¥]|(?<=\d)[\s'\u2019](?=\d{3}(?!\d))"
)
_NUMBER_BY_DECIMAL = {
    decimal: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}]\d\d)*([{group}]\d{{3}})+)([{decimal}]\d*)?"
        rf"|[{decimal}]\d+)([eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_FORMULA = re.compile(r"'*[\s]*[=+\-@\uff1d\uff0b\uff0d\uff20]|'*[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?([eE][-+]?\d+)?")


def cell_text(value: object) -> str:
    """Spell a typed value as a CSV file would hold it; missing values are empty."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            return ""
        return str(int(value)) if math.fabs(value) < 1e16 and value.is_integer() else str(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def is_missing(text: str) -> bool:
    """Tell whether a cell is empty or a usual mark of a missing value."""
    return text.lower() in _MISSING


def number_readings(text: str) -> dict[str, float]:
    """Return the cell's value under each decimal mark that makes it a finite number."""
    if len(text) > 64:
        return {}
    text = text.translate(_TO_ASCII).strip("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    divisor = 100 if text.endswith("%") else 1
    text = _DECORATION.sub("", text.removesuffix("%").strip())
    readings = {}
    for decimal, group in (".,", ",."):
        if _NUMBER_BY_DECIMAL[decimal].fullmatch(text):
            value = float(text.replace(group, "").replace(decimal, ".")) / divisor
            if math.isfinite(value):
                readings[decimal] = value
    return readings


def detect_decimal(texts: Iterable[str]) -> str | None:
    """Return the decimal mark if some numbers need it and none needs the other."""
    marks = {mark for text in texts if len(found := number_readings(text)) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def is_ambiguous_number(text: str) -> bool:
    """Tell whether the value depends on the decimal mark, as that of 1,234 does."""
    return len(set(number_readings(text).values())) > 1


def parse_numbers(column: pd.Series, decimal: str | None) -> NDArray[np.float64]:
    """Return a column's numbers, with NaN for every other cell."""
    if decimal != ",":
        try:
            values = column.to_numpy(dtype=object).astype(np.float64)
        except ValueError:
            pass
        else:
            return np.where(np.isfinite(values), values, np.nan)

    codes, texts = pd.factorize(column)
    readings = [number_readings(text) for text in texts]
    # The column's own numbers outrank the file's: a campaign may hold rows from several files.
    marks = {mark for found in readings if len(found) == 1 for mark in found}
    decimal = marks.pop() if len(marks) == 1 else decimal
    values = np.full(len(texts), np.nan)
    for code, found in enumerate(readings):
        if decimal is None and "," in texts[code] and len(set(found.values())) > 1:
            raise InputError(
                f"{texts[code]!r} in row {column.index[codes == code][0]} of column "
                f"{column.name!r} may mean {found[',']:g} or {found['.']:g}. "
                "Set the decimal option to ',' or '.'."
            )
        values[code] = found.get(decimal or ".", next(iter(found.values()), np.nan))
    return values[codes]


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def unescape_formula(text: str) -> str:
    """Undo ``escape_formula``."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
