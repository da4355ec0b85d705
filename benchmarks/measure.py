"""Small tools that the benchmarks share."""

import resource
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np


def seconds(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def with_error(values: Any) -> str:
    """The mean and its standard error."""
    return f"{np.mean(values):.1f} ± {np.std(values, ddof=1) / np.sqrt(len(values)):.1f}"


def print_row(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(cells: Iterable[str]) -> None:
    cells = list(cells)
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
