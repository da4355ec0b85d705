"""Write tables that are safe to open in a spreadsheet."""

import csv
import math
import os
import uuid
import warnings
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from sk_activesearch.io.cells import cell_text, escape_formula
from sk_activesearch.io.problems import InputError, import_extra, listing
from sk_activesearch.io.tables import FilePath

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_CELL_CHARACTERS = 32_767


def write_table(frame: pd.DataFrame, path: FilePath) -> None:
    """Write a table, without its index, so that no text in it becomes a formula.

    In CSV and TSV, text that starts like a formula gets an apostrophe before it, which
    :func:`read_labels` takes off ids again. In xlsx, text is stored as text. The file
    appears whole or not at all: a failure leaves any earlier file as it was.

    Parameters
    ----------
    frame : DataFrame
        The table.
    path : path-like
        A name that ends in ``.csv``, ``.tsv``, ``.xlsx`` or ``.parquet``.

    Raises
    ------
    InputError
        If the ending is unknown, the table does not fit the format, or writing fails.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"Cannot tell the format of {path.name}. End it in {listing(_SUFFIXES)}.")
    draft = path.with_name(f".{uuid.uuid4().hex}{suffix}")
    try:
        draft.touch()
        try:
            if suffix == ".xlsx":
                _write_workbook(frame, draft)
            elif suffix == ".parquet":
                _write_parquet(frame, draft)
            else:
                _write_delimited(frame, draft, "\t" if suffix == ".tsv" else ",")
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Check that the folder exists and "
            "has room, and that no other program has the file open."
        ) from error


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    """Return the header and the rows, holding only text and finite numbers."""

    def plain(value: Any) -> Any:
        return value if isinstance(value, Real) and math.isfinite(value) else cell_text(value)

    rows = frame.astype(object).to_numpy().tolist()
    return [[str(name) for name in frame.columns], *([*map(plain, row)] for row in rows)]


def _write_delimited(frame: pd.DataFrame, path: Path, delimiter: str) -> None:
    # Excel needs the byte-order mark to read UTF-8.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(
            [escape_formula(cell) if isinstance(cell, str) else cell_text(cell) for cell in row]
            for row in _rows(frame)
        )


def _write_workbook(frame: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(f"A table of shape {frame.shape} does not fit a sheet. Write CSV instead.")
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("items")
    sheet.freeze_panes = "A2"

    def as_cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not value:
            return None
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"
        cell.number_format = "@"  # It stays text when the user edits it.
        return cell

    rows = _rows(frame)
    if any(isinstance(cell, str) and len(cell) > _CELL_CHARACTERS for row in rows for cell in row):
        warnings.warn(
            f"Some texts were cut to the {_CELL_CHARACTERS:,} characters that a workbook's cell "
            "can hold. Write CSV or Parquet to keep them whole.",
            stacklevel=3,
        )
    for row in rows:
        sheet.append([as_cell(value) for value in row])
    workbook.save(path)


def _write_parquet(frame: pd.DataFrame, path: Path) -> None:
    arrow = import_extra("pyarrow", "parquet", "Writing Parquet")
    try:
        frame.rename(columns=str).to_parquet(path, engine="pyarrow", index=False)
    except (arrow.ArrowException, ValueError) as error:
        raise InputError(f"The table does not fit Parquet ({error}). Write CSV instead.") from error
