"""Limits on the size of input, checked before the work that they guard."""

import zipfile
from pathlib import Path

from sk_activesearch.io.problems import InputError

LIMITS = {
    "bytes": 4 * 2**30,
    "rows": 20_000_000,
    "columns": 50_000,
    "cells": 200_000_000,
}
# Sheets pack 10 to 30 times; an archive far beyond that is costly to open and holds no table.
_MAX_PACKING_RATIO = 200
_HARMLESS_BYTES = 64 * 2**20


def check_size(count: int, unit: str) -> None:
    """Refuse input with more bytes, rows, columns or cells than the limit."""
    if count > LIMITS[unit]:
        raise InputError(
            f"The file holds more than the limit of {LIMITS[unit]:,} {unit}. "
            "Keep only the rows and columns that you need, or pass arrays from Python."
        )


def check_archive(path: Path, *, check_ratio: bool) -> None:
    """Refuse a zip archive that unpacks to too much, without unpacking it."""
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_size(unpacked, "bytes")
    if check_ratio and unpacked > max(_HARMLESS_BYTES, _MAX_PACKING_RATIO * path.stat().st_size):
        raise InputError(
            f"{path.name} unpacks to {unpacked:,} bytes, over the limit of "
            f"{_MAX_PACKING_RATIO} times its size. Save the sheet as CSV."
        )
