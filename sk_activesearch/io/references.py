"""Read the RIS and MEDLINE exports of reference managers."""

import re
from typing import Any

import pandas as pd

from sk_activesearch.io.problems import InputError

# Databases disagree on the tags of the two fields that become features.
_SYNONYMS = {"title": ("primary_title", "book_title"), "abstract": ("notes_abstract",)}


def read_references(text: str, format: str) -> pd.DataFrame:
    """Return one row of text for each record, numbered from 1."""
    import rispy

    if format == "ris":
        text = re.sub(r"(?m)^[ \t]*([A-Z][A-Z0-9])[ \t\xa0]{1,2}-(?:[ \xa0]|$)", r"\1  - ", text)
        first_tag, parser = "TY  - ", rispy.RisParser
    else:
        first_tag, parser = "PMID- ", rispy.PubMedParser
    n_started = len(re.findall(f"(?m)^{first_tag}", text))
    text = text[max(text.find(first_tag), 0) :]
    try:
        records = rispy.loads(text, implementation=parser) if n_started else []
    except (rispy.parser.ParseError, KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"The {format.upper()} file is damaged ({error}). Export it again."
        ) from error
    if len(records) != n_started or not records:
        raise InputError(
            f"The {format.upper()} file starts {n_started} records but completes {len(records)}: "
            "it is cut short, or a record lacks its first or last line. Export it again."
        )
    cells = pd.DataFrame([_flatten(record) for record in records], dtype=object)
    cells = cells.where(cells.notna(), "")
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return cells


def _flatten(record: dict[str, Any]) -> dict[str, str]:
    fields = {**record, **record.get("unknown_tag", {})}
    fields.pop("unknown_tag", None)
    flat = {
        name: " ".join(("; ".join(value) if isinstance(value, list) else value).split())
        for name, value in fields.items()
    }
    main = {
        name: next(filter(None, (flat.pop(key, "") for key in (name, *synonyms))), "")
        for name, synonyms in _SYNONYMS.items()
    }
    return main | flat
