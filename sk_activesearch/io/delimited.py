"""Split delimited text into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from sk_activesearch.io.limits import check_size
from sk_activesearch.io.problems import InputError

WHITESPACE = " "
# In order of preference: commas also occur in numbers and prose, tabs hardly ever.
_DELIMITERS = "\t;,|"
_ALIASES = {"tab": "\t", "\\t": "\t", "space": WHITESPACE}
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 2**20


def split_rows(
    text: str, delimiter: str | None, *, allow_whitespace: bool
) -> tuple[list[list[str]], str]:
    """Return every row, empty ones included, and the delimiter that was used."""
    check_size(text.count("\n"), "rows")
    if text.startswith("```"):  # A table copied from Markdown; its rows keep their numbers.
        text = text[text.find("\n") :].rstrip().removesuffix("```")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        delimiter = delimiter or declared[1]
        text = text[declared.end() :]
    with _long_fields():
        if delimiter is None:
            delimiter = _detect_delimiter(text[:_SAMPLE_CHARACTERS], allow_whitespace)
        delimiter = _ALIASES.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n':
            raise InputError(
                f"The delimiter {delimiter!r} cannot be used. Give one character, 'tab' or 'space'."
            )
        check_size(text.count(delimiter), "cells")
        if delimiter == WHITESPACE:
            return [_split_on_whitespace(line) for line in text.split("\n")], delimiter
        return _parse(text, delimiter), delimiter


@contextmanager
def _long_fields() -> Iterator[None]:
    previous = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(previous)


def _split_on_whitespace(line: str) -> list[str]:
    return [] if line.startswith(("#", "%")) else line.split()


def _detect_delimiter(sample: str, allow_whitespace: bool) -> str:
    def regularity(widths: list[int]) -> float:
        split = [width for width in widths if width > 1]
        if 2 * len(split) <= len(widths) and not (len(split) > 1 and widths[-1] > 1):
            return 0
        return (len(split) + max(Counter(split).values())) / (2 * len(widths))

    def widths(delimiter: str) -> list[int]:
        reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        return [len(row) for row in islice(filter(None, reader), _SAMPLE_ROWS)]

    scores = {delimiter: regularity(widths(delimiter)) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if allow_whitespace and scores[best] < 0.5:
        rows = map(_split_on_whitespace, sample.split("\n")[:_SAMPLE_ROWS])
        if regularity([len(row) for row in rows if row]) > 0.9:
            return WHITESPACE
    return best if scores[best] else ","


def _parse(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        # Many programs write tab-separated text without quoting, so a quote is only a character.
        if delimiter == "\t":
            unquoted = [line.split("\t") for line in text.split("\n")]
            if len({len(row) for row in unquoted if any(row)}) == 1:
                return unquoted
        raise InputError(
            f"Row {len(rows) + 1} has a quotation mark that is not closed, or text after a closing "
            'one. Enclose the cell in quotation marks and double those inside it ("").'
        ) from error
    return rows
