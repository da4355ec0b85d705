"""Read the RIS and MEDLINE exports of reference managers."""

import re
from typing import Any

import pandas as pd

from sk_activesearch.io.problems import InputError

# Databases disagree on the tags of the two fields that become features.
_SYNONYMS = {"title": ("primary_title", "book_title"), "abstract": ("notes_abstract",)}
_MEDLINE_NAMES = {
    "PMID": "pmid",
    "TI": "title",
    "BTI": "book_title",
    "AB": "abstract",
    "AU": "authors",
    "JT": "journal_name",
    "DP": "date",
}


def read_references(text: str, format: str) -> pd.DataFrame:
    """Return one row of text for each record, numbered from 1."""
    records = _ris_records(text) if format == "ris" else _medline_records(text)
    if not records:
        raise InputError(f"The file has no {format.upper()} record. Check the format option.")
    cells = pd.DataFrame([_flatten(record) for record in records], dtype=object)
    return cells.where(cells.notna(), "").set_axis(pd.RangeIndex(1, len(cells) + 1))


def _ris_records(text: str) -> list[dict[str, Any]]:
    import rispy

    text = re.sub(r"(?m)^[ \t]*([A-Z][A-Z0-9])[ \t\xa0]{1,2}-(?:[ \xa0]|$)", r"\1  - ", text)
    n_started = len(re.findall("(?m)^TY  - ", text))
    n_ended = len(re.findall("(?m)^ER  - ", text))
    if n_started != n_ended:
        raise InputError(
            f"The RIS file starts {n_started} records (TY) but ends {n_ended} (ER): it is cut "
            "short, or a record lacks one of those lines. Export it again."
        )
    try:
        return rispy.loads(text[text.find("TY  - ") :]) if n_started else []
    except (rispy.parser.ParseError, KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"The RIS file has lines that are not of the form 'TI  - text' (at field {error}). "
            "Export it again, without editing it."
        ) from error


def _medline_records(text: str) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = []
    parts = re.split(r"(?m)^ {0,3}([A-Z]{4}|[A-Z]{3} |[A-Z]{2}  )- ", text)
    for tag, value in zip(map(str.strip, parts[1::2]), parts[2::2], strict=True):
        if tag == "PMID":
            records.append({})
        if records:
            records[-1].setdefault(_MEDLINE_NAMES.get(tag, tag), []).append(value.strip())
    return records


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
