"""The user's file that a pool came from, and what to do when it changes."""

import hashlib
import os
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from sk_activesearch.campaign.inputs import Id, some
from sk_activesearch.campaign.store import CampaignFileError

if TYPE_CHECKING:
    from sk_activesearch.io import PoolData

_KINDS = ("text", "smiles", "numeric", "categorical")
_RESTORE = "Put the file back as it was, with any new rows at its end, or detach the campaign."


@dataclass(frozen=True)
class Source:
    """How a campaign's pool was read.

    Attributes
    ----------
    file : str
        The pool file, relative to the campaign's folder, so that they can be moved together.
    sha256 : str
    options : dict
        The arguments of :func:`sk_activesearch.io.read_pool` that read the same columns again.
    summary : str
        How the file was read, and which columns were used, ready to print.
    """

    file: str
    sha256: str
    options: dict[str, Any]
    summary: str

    @property
    def feature_columns(self) -> set[str]:
        return {name for kind in _KINDS for name in self.options.get(kind) or ()}

    def check(self, campaign: Path | None) -> None:
        """Refuse a changed file. A missing one does no harm, as the campaign holds a copy."""
        file = _folder(campaign) / self.file
        if file.is_file() and _digest(file) != self.sha256:
            raise CampaignFileError(
                f"The pool file {file} has changed since the campaign read it. No label is lost. "
                "Run 'sk-activesearch update --reread' to take in the changes, or 'update "
                "--detach' to go on with the stored pool. In Python, open with check_pool=False "
                "and call reread_pool() or detach_pool()."
            )

    def reread(self, campaign: Path | None) -> "tuple[PoolData, Source]":
        options = dict(self.options)
        if options.get("labels_file"):
            options["labels_file"] = _folder(campaign) / options["labels_file"]
        return read_source(_folder(campaign) / self.file, options, campaign)


def read_source(
    file: Path, options: dict[str, Any], campaign: Path | None
) -> "tuple[PoolData, Source]":
    from sk_activesearch.io import read_pool

    pool = read_pool(file, **options)
    for warning in pool.warnings:
        warnings.warn(str(warning), stacklevel=3)
    pinned = dict(options)
    if pool.plan is not None:
        # A column that is added later, such as notes on the labels, must not become a feature.
        pinned |= {role: getattr(pool.plan, role) for role in ("id_column", *_KINDS)}
        pinned["ignore"] = None
    if options.get("labels_file"):
        pinned["labels_file"] = _relative(options["labels_file"], campaign)
    return pool, Source(_relative(file, campaign), _digest(file), pinned, summarise(pool))


def summarise(pool: "PoolData") -> str:
    return f"read as: {', '.join(pool.notes)}\n{pool.columns}"


def metric_of(pool: "PoolData") -> str | None:
    """Return the distance that the columns call for, or None to leave that to the model."""
    return pool.metric if pool.plan else None


def keep_order(pool: "PoolData", ids: list[Id], items: pd.DataFrame, X: Any) -> np.ndarray:
    """Order the rows of a changed file so that the stored items come first, as they were."""
    rows = pd.Index(pool.ids, dtype=object).get_indexer(ids)
    if lost := [id_ for id_, row in zip(ids, rows, strict=True) if row < 0]:
        raise ValueError(f"The pool file no longer has the id {some(lost)}. {_RESTORE}")
    if _has_moved_rows(pool, items, X):
        raise ValueError(
            f"The pool file has no ids, so items are known by their place, and it has changed in "
            f"its first {len(ids):,} rows. Labels could land on the wrong items. {_RESTORE}"
        )
    return np.concatenate([rows, np.setdiff1d(np.arange(len(pool.ids)), rows)])


def new_labels(pool: "PoolData", history: pd.DataFrame) -> pd.Series:
    """Return the file's labels for items that have none, and warn where the two disagree."""
    labels = pd.Series(pool.labels, index=pool.ids)[pool.labels >= 0]
    saved = history.set_index("id")["label"].reindex(labels.index)
    if differing := labels.index[saved.notna() & (saved != labels)].tolist():
        message = f"The file's label of {some(differing)} differs. The campaign's was kept."
        warnings.warn(message, stacklevel=3)
    return labels[saved.isna()]


def _has_moved_rows(pool: "PoolData", items: pd.DataFrame, X: Any) -> bool:
    is_numbered = pool.ids == [str(number + 1) for number in range(len(pool.ids))]
    if not is_numbered or (pool.plan and pool.plan.id_column) or "edge list" in pool.notes:
        return False
    if pool.plan is None:
        old, new = sparse.csr_matrix(X), sparse.csr_matrix(pool.X[: len(items)], dtype=X.dtype)
        return old.shape != new.shape or (old != new).nnz > 0
    columns = pool.plan.features
    return bool((pool.items[columns].to_numpy()[: len(items)] != items[columns].to_numpy()).any())


def _folder(campaign: Path | None) -> Path:
    return Path() if campaign is None else campaign.parent


def _relative(file: Any, campaign: Path | None) -> str:
    path = Path(file).resolve()
    if campaign is not None:
        with suppress(ValueError):  # On Windows, no relative path leads to another drive.
            path = Path(os.path.relpath(path, campaign.parent))
    return path.as_posix()


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
