"""Read one sheet of an xlsx workbook as rows of text."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from sk_activesearch.io.cells import cell_text
from sk_activesearch.io.limits import check_archive, check_size
from sk_activesearch.io.problems import InputError, listing


def read_sheet(path: Path, sheet: str | int | None) -> tuple[list[list[str]], str]:
    """Return every row of the sheet, empty ones included, and the sheet's name."""
    with _open_workbook(path, computed=False) as workbook:
        worksheet = _choose_sheet(workbook.worksheets, sheet)
        rows, formulas = _read_cells(worksheet)
    if formulas:
        with _open_workbook(path, computed=True) as workbook:
            _fill_in_results(rows, formulas, workbook[worksheet.title])
    return rows, worksheet.title


@contextmanager
def _open_workbook(path: Path, *, computed: bool) -> Iterator[Any]:
    import openpyxl

    try:
        check_archive(path, check_ratio=True)
        with path.open("rb") as file, warnings.catch_warnings():
            # openpyxl warns of the styles and validations that it leaves out.
            warnings.simplefilter("ignore", UserWarning)
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=computed)
            for worksheet in workbook.worksheets:
                # Some programs state a wrong extent, which would cut rows off.
                worksheet.reset_dimensions()
            yield workbook
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, zlib, XML or openpyxl.
        raise InputError(
            f"{path.name} is not a readable xlsx workbook ({error}). Save it again, as xlsx or CSV."
        ) from error


def _choose_sheet(worksheets: list[Any], sheet: str | int | None) -> Any:
    titles = [worksheet.title for worksheet in worksheets]
    if sheet is not None:
        for names in (titles, [str(number + 1) for number in range(len(titles))]):
            if str(sheet) in names:
                return worksheets[names.index(str(sheet))]
        raise InputError(f"There is no sheet {sheet!r}. Choose from {listing(titles)}.")

    visible = [each for each in worksheets if each.sheet_state == "visible"] or worksheets
    for min_columns in (2, 1):
        tables = [each for each in visible if _holds_table(each, min_columns)]
        if len(tables) > 1:
            raise InputError(
                f"The sheets {listing(each.title for each in tables)} each hold a table. "
                "Choose one with the sheet option."
            )
        if tables:
            return tables[0]
    return visible[0]


def _holds_table(worksheet: Any, min_columns: int) -> bool:
    rows = islice(worksheet.iter_rows(values_only=True), 100)
    filled = [count for row in rows if (count := sum(value is not None for value in row))]
    return len(filled) > 1 and max(filled) >= min_columns


def _read_cells(worksheet: Any) -> tuple[list[list[str]], dict[int, list[int]]]:
    rows: list[list[str]] = []
    formulas: dict[int, list[int]] = {}
    n_cells = 0
    for row in worksheet.iter_rows():
        if columns := [column for column, cell in enumerate(row) if cell.data_type == "f"]:
            formulas[len(rows)] = columns
        rows.append([_displayed_text(cell) for cell in row])
        n_cells += len(row)
        check_size(n_cells, "cells")
        check_size(len(rows), "rows")
    return rows, formulas


def _fill_in_results(rows: list[list[str]], formulas: dict[int, list[int]], worksheet: Any) -> None:
    from openpyxl.utils import get_column_letter

    for number, row in enumerate(worksheet.iter_rows()):
        for column in formulas.get(number, ()):
            # A formula whose result is the empty string has a text type.
            if row[column].value is None and row[column].data_type == "n":
                raise InputError(
                    f"Cell {get_column_letter(column + 1)}{number + 1} holds a formula that was "
                    "never calculated. Open the workbook in a spreadsheet program and save it."
                )
            rows[number][column] = _displayed_text(row[column])


def _displayed_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        text = value.replace("_x000D_", "").replace("\r\n", "\n")
        return unicodedata.normalize("NFC", text)
    text = cell_text(value)
    # An id such as 007 is often the number 7 in the format 000.
    if text.isdigit() and re.fullmatch("00+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))
    return text
