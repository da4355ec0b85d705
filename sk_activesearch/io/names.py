"""What columns' names say about them, and finding a column by what the user calls it."""

import re
from collections.abc import Iterable

from sk_activesearch.io.problems import InputError, listing

Column = str | int

_ID_WORDS = {"id", "ids", "uuid", "guid", "doi", "pmid", "pmcid", "eid", "isbn", "issn", "url"}
_ID_WORDS |= {"identifier", "accession", "barcode", "sku", "inchikey"}
_ID_NAMES = {"key", "index", "idx", "row", "no", "nr", "number", "item", "node", "unnamed 0"}
_LABEL_WORDS = {"label", "labels", "included", "excluded", "relevant", "decision"}
_LABEL_NAMES = {"class", "target", "is target", "outcome", "hit", "include", "active", "activity"}
_TITLE_NAMES = {"title", "article title", "document title", "primary title", "ti"}
_ABSTRACT_NAMES = {"abstract", "abstract note", "ab"}


def plain_name(name: str) -> str:
    """Reduce ``recordID``, ``Record_id`` and the like to ``record id``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def is_id_name(name: str) -> bool:
    """Tell whether the name is that of an identifier."""
    plain = plain_name(name)
    return plain in _ID_NAMES or name.endswith("#") or not _ID_WORDS.isdisjoint(plain.split())


def is_label_name(name: str) -> bool:
    """Tell whether the name is that of a label."""
    plain = plain_name(name)
    return plain in _LABEL_NAMES or not _LABEL_WORDS.isdisjoint(plain.split())


def is_document_name(name: str) -> bool:
    """Tell whether the name is that of a title or an abstract."""
    return plain_name(name) in _TITLE_NAMES | _ABSTRACT_NAMES


def is_smiles_name(name: str) -> bool:
    """Tell whether the name is that of a column of SMILES."""
    return "smiles" in name.casefold()


def find_column(columns: Iterable[str], wanted: Column) -> str:
    """Find a column by name, whatever its case, or by number from 1 (-1 is the last)."""
    names = list(columns)
    if wanted in names:
        return str(wanted)
    text = str(wanted).strip()
    if re.fullmatch(r"-?\d+", text) and 0 < abs(number := int(text)) <= len(names):
        return names[number - 1 if number > 0 else number]
    similar = [name for name in names if plain_name(name) == plain_name(text)]
    if len(similar) == 1 and not text.startswith("-"):
        return similar[0]
    raise InputError(
        f"There is no column {wanted!r}. Give a number from 1 to {len(names)} "
        f"or one of {listing(names, 30)}."
    )
