"""Read a table of text cells from any supported file."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sk_activesearch.io.cells import cell_text, detect_decimal, is_ambiguous_number
from sk_activesearch.io.decoding import read_text
from sk_activesearch.io.delimited import split_rows
from sk_activesearch.io.formats import detect_format
from sk_activesearch.io.layout import arrange, unique_names
from sk_activesearch.io.limits import check_size
from sk_activesearch.io.problems import InputError, InputWarning, import_extra
from sk_activesearch.io.references import read_references
from sk_activesearch.io.workbooks import read_sheet

FilePath = str | os.PathLike[str]

_SAMPLE_CELLS = 20_000


@dataclass
class Table:
    """A file's cells, kept as text, and how they were read.

    Attributes
    ----------
    cells : DataFrame
        Trimmed strings, ``""`` where empty. The index is the row number that a spreadsheet
        shows, or the record number. Columns with no name are ``column_1``, ``column_2``, ...
    format : str
        The format that was read.
    has_header : bool
        Whether the file names its columns.
    delimiter : str or None
        The delimiter of a delimited text file.
    decimal : {".", ",", None}
        The decimal mark, where it was given or the numbers show it.
    notes : list of str
        How the file was read.
    warnings : list of InputWarning
        What the user should check.
    """

    cells: pd.DataFrame
    format: str
    has_header: bool = True
    delimiter: str | None = None
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[InputWarning] = field(default_factory=list)


def read_table(
    path: FilePath,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | str = "auto",
    sheet: str | int | None = None,
    format: str | None = None,
) -> Table:
    """Read a CSV, TSV, xlsx, Parquet, RIS or MEDLINE file, keeping every cell as text.

    Parameters
    ----------
    path : path-like
        The file. Every option below is detected from its content unless given.
    encoding : str, optional
        The encoding of a text file that has no byte-order mark.
    delimiter : str, optional
        One character, ``"tab"``, or ``"space"`` for any run of white space.
    decimal : {".", ","}, optional
        The decimal mark, which settles numbers such as ``1,234``.
    header : "auto", "none" or int, default="auto"
        The number, from 1, of the row that names the columns.
    sheet : str or int, optional
        The name, or the number from 1, of a workbook's sheet.
    format : {"csv", "tsv", "xlsx", "parquet", "ris", "medline"}, optional
        The format.

    Returns
    -------
    table : Table

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous, or is over a size limit.
    """
    path = Path(path)
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark cannot be {decimal!r}. Give '.' or ','.")
    format = detect_format(path, format)
    if format in ("npy", "npz"):
        raise InputError(f"{path.name} holds NumPy arrays, not a table. Give a CSV or xlsx file.")
    if format == "parquet":
        return Table(_read_parquet(path), format, decimal=decimal or ".", notes=["Parquet"])
    if format == "xlsx":
        rows, title = read_sheet(path, sheet)
        cells, has_header, notes, warnings = arrange(rows, header, delimited=False)
        decimal = decimal or detect_decimal(_sample(cells))
        notes = ["xlsx", f"sheet {title!r}", *notes]
        return Table(cells, format, has_header, None, decimal, notes, warnings)

    text, encoding, warnings = read_text(path, encoding)
    if format in ("ris", "medline"):
        cells = read_references(text, format)
        return Table(cells, format, notes=[format.upper(), encoding], warnings=warnings)

    if format == "tsv":
        delimiter = delimiter or "\t"
    allow_whitespace = format == "edges" or path.suffix.lower() != ".csv"
    rows, delimiter = split_rows(text, delimiter, allow_whitespace=allow_whitespace)
    cells, has_header, notes, layout_warnings = arrange(rows, header, delimited=True)
    warnings += layout_warnings
    decimal = decimal or detect_decimal(_sample(cells))
    if decimal is None and delimiter == ";":
        warnings += _warn_of_points(cells)
    notes = [encoding, f"delimiter {delimiter!r}", *notes]
    if decimal == ",":
        notes.append("decimal comma")
    return Table(cells, format, has_header, delimiter, decimal, notes, warnings)


def as_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of any DataFrame with text for its cells and its column names."""
    names = unique_names([str(name) for name in frame.columns])
    columns = {name: _as_text(frame.iloc[:, position]) for position, name in enumerate(names)}
    return pd.DataFrame(columns, index=frame.index, dtype=object)


def _as_text(column: pd.Series) -> NDArray[np.object_]:
    values = column.to_numpy(dtype=object)
    is_text = pd.api.types.infer_dtype(values, skipna=False) == "string"
    texts = values if is_text else map(cell_text, column.tolist())
    return np.fromiter(map(str.strip, texts), dtype=object, count=len(values))


def _sample(cells: pd.DataFrame) -> list[str]:
    step = max(1, min(len(cells) // 10, cells.size // _SAMPLE_CELLS))
    return cells.iloc[::step].to_numpy().ravel().tolist()


def _warn_of_points(cells: pd.DataFrame) -> list[InputWarning]:
    # Files with semicolons mostly come from countries where a point groups thousands.
    for text in _sample(cells):
        if "." in text and is_ambiguous_number(text):
            message = (
                f"The point in numbers such as {text!r} was read as a decimal point. "
                "If it groups thousands, set the decimal option to ','."
            )
            return [InputWarning(message)]
    return []


def _read_parquet(path: Path) -> pd.DataFrame:
    arrow = import_extra("pyarrow", "parquet", "Reading Parquet")
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        with parquet.ParquetFile(path) as file:
            metadata = file.metadata
            check_size(metadata.num_rows, "rows")
            check_size(metadata.num_columns, "columns")
            check_size(metadata.num_rows * metadata.num_columns, "cells")
            groups = map(metadata.row_group, range(metadata.num_row_groups))
            check_size(sum(group.total_byte_size for group in groups), "bytes")
            frame = file.read().to_pandas(ignore_metadata=True, integer_object_nulls=True)
    except (arrow.ArrowException, OSError) as error:
        raise InputError(
            f"{path.name} is not a readable Parquet file ({error}). Save or copy it again."
        ) from error
    if frame.empty:
        raise InputError(f"{path.name} holds no rows. Save or export it again.")
    frame = frame.drop(columns="__index_level_0__", errors="ignore")
    return as_cells(frame).set_axis(pd.RangeIndex(1, len(frame) + 1))
