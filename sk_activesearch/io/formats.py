"""Tell a file's format from its content, and refuse by name those that are not read."""

import re
import zipfile
from pathlib import Path

from sk_activesearch.io.limits import check_size
from sk_activesearch.io.problems import InputError, listing

FORMATS = ("csv", "tsv", "xlsx", "parquet", "ris", "medline", "npy", "npz", "edges")

_SAVE_AS_TABLE = "Save it as CSV or xlsx."
_SAVE_AS_EDGES = "Save it as an edge list, with the labels in a second file."
_REFUSED_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an Excel 97-2003 (xls) or password-protected workbook. " + _SAVE_AS_TABLE,
    b"%PDF-": "a PDF document. Export the table itself as CSV or xlsx.",
    b"\x1f\x8b": "gzip-compressed. Unpack it first.",
    b"\xfd7zXZ": "xz-compressed. Unpack it first.",
    b"SQLite format 3": "an SQLite database. Export the table as CSV.",
    b"\x89HDF": "an HDF5 file. Save its arrays as npz.",
    b"ARROW1": "an Arrow (Feather) file. Save it as Parquet.",
    **{
        bytes([0x80, protocol]): "a pickle, which can run code when read. Save it as npz or CSV."
        for protocol in range(2, 6)
    },
}
_REFUSED_TEXTS = {
    r"(?m)^\s*graph\s*\[": "a GML graph. " + _SAVE_AS_EDGES,
    r"\A\s*<(\?xml|!doctype|html|table|graphml)": "XML or HTML. " + _SAVE_AS_TABLE,
    r'\A\s*(\[\s*)?\{\s*"|\A\s*\[\s*\[': "JSON. " + _SAVE_AS_TABLE,
    r"(?m)^@(article|book|inproceedings|misc)\s*\{": "BibTeX. Export it as RIS.",
    r"(?m)^@relation\s": "an ARFF file. Save it as CSV.",
    r"(?m)\AFN .*\s+VR 1": "a Web of Science plain-text export. Export it as RIS.",
    r"\A\s*%0 ": "an EndNote tagged export. Export it as RIS.",
    r"\A%%MatrixMarket": "a Matrix Market file. Save it with scipy.sparse.save_npz.",
    r"(?m) V[23]000\s*$": "an SDF or MOL file. Save the molecules as SMILES in a CSV file.",
}


def detect_format(path: Path, format: str | None = None) -> str:
    """Check that the file can be opened, and return one of ``FORMATS``."""
    if format is not None and format not in FORMATS:
        raise InputError(f"There is no format {format!r}. Choose from {listing(FORMATS)}.")
    try:
        check_size(path.stat().st_size, "bytes")
        with path.open("rb") as file:
            head = file.read(8192)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    if not head:
        raise InputError(f"{path.name} is empty. Save or export it again.")
    if format is not None:
        return format
    if head.startswith(b"PK\x03\x04"):
        return _archive_format(path)
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"PAR1\x15"):
        return "parquet"
    for signature, refusal in _REFUSED_SIGNATURES.items():
        if head.startswith(signature):
            raise InputError(f"{path.name} is {refusal}")
    return _text_format(path, head)


def _archive_format(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile as error:
        raise InputError(f"{path.name} is damaged or cut short. Save or copy it again.") from error
    if "xl/workbook.xml" in names:
        return "xlsx"
    if all(name.endswith(".npy") for name in names):
        return "npz"
    if "xl/workbook.bin" in names:
        raise InputError(f"{path.name} is a binary Excel workbook (xlsb). {_SAVE_AS_TABLE}")
    if "content.xml" in names:
        raise InputError(f"{path.name} is an OpenDocument file (ods). {_SAVE_AS_TABLE}")
    raise InputError(f"{path.name} is a zip archive, not a table. Unpack it first.")


def _text_format(path: Path, head: bytes) -> str:
    # The marks of every format are ASCII, whatever the encoding.
    text = head.replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    if re.search(r"(?m)^\s*TY\s{1,2}-\s", text):
        return "ris"
    if re.search(r"(?m)^\s*PMID- ", text):
        return "medline"
    for pattern, refusal in _REFUSED_TEXTS.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise InputError(f"{path.name} is {refusal}")
    suffix = path.suffix.lower()
    if suffix in (".ris", ".nbib"):
        raise InputError(
            f"{path.name} has no RIS or MEDLINE record (a line 'TY  - ' or 'PMID- '). "
            "Export it again, or set the format option."
        )
    return "edges" if suffix in (".edges", ".edgelist") else "csv"
