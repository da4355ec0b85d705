"""The record of which columns become features, and how."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

from sk_activesearch.io.problems import listing


@dataclass
class ColumnPlan:
    """Which columns of a table are used, and how. ``str`` gives a summary to print.

    Attributes
    ----------
    id_column, label_column : str or None
        The columns that are never features.
    text, smiles, numeric, categorical : list of str
        The feature columns of each kind.
    left_out : dict of str to str
        Every other column, with the reason.
    decimal : {".", ",", None}
        The decimal mark that settles numbers such as ``1,234``.
    """

    id_column: str | None = None
    label_column: str | None = None
    text: list[str] = field(default_factory=list)
    smiles: list[str] = field(default_factory=list)
    numeric: list[str] = field(default_factory=list)
    categorical: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None

    @property
    def features(self) -> list[str]:
        """All the feature columns."""
        return [*self.text, *self.smiles, *self.numeric, *self.categorical]

    @property
    def metric(self) -> str:
        """The distance that suits the features: Jaccard for fingerprints, cosine for text."""
        if self.features == self.smiles:
            return "jaccard"
        return "cosine" if self.features == self.text else "euclidean"

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain values that JSON can hold."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """Rebuild a plan from the result of :meth:`to_dict`."""
        return cls(**values)

    def __str__(self) -> str:
        uses = {
            "label": [self.label_column] if self.label_column else [],
            "text, as TF-IDF": self.text,
            "SMILES, as Morgan fingerprints": self.smiles,
            "numeric, standardised": self.numeric,
            "categorical, one-hot": self.categorical,
        }
        for name, reason in self.left_out.items():
            uses.setdefault(f"left out, {reason}", []).append(name)
        lines = [f"id: {self.id_column!r}" if self.id_column else "id: the item's number, from 1"]
        lines += [f"{use}: {listing(names)}" for use, names in uses.items() if names]
        return "\n".join(lines)
