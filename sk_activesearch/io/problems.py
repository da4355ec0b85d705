"""What goes wrong with users' files, and how it is told."""

import importlib
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType


class InputError(ValueError):
    """A file or an option cannot be used. The message names the cause and the remedy."""


@dataclass(frozen=True)
class InputWarning:
    """Something to check in a file that was read all the same. ``str`` gives one line.

    Attributes
    ----------
    message : str
        What was found, and what was done about it.
    rows : tuple
        Every row concerned, numbered as a spreadsheet shows the file. May be empty.
    """

    message: str
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        if not self.rows:
            return self.message
        noun = "Row" if len(self.rows) == 1 else "Rows"
        return f"{self.message} {noun} {listing(self.rows)}."


def listing(values: Iterable[object], limit: int = 12) -> str:
    """Join the first few values for a message, and count the rest."""
    shown = [repr(value[:60]) if isinstance(value, str) else str(value) for value in values]
    rest = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + rest


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}. "
            f"Install it with: pip install 'sk-activesearch[{extra}]'"
        ) from error
