"""Make modAL 0.4 work with current scikit-learn and pandas.

Each fault is detected by trying it, and is mended by rebinding one name inside modAL's own modules.
Where modAL works, nothing changes.

- ``teach`` and ``fit`` pass ``force_all_finite``, which scikit-learn has removed.
- ``teach`` calls ``DataFrame.append``, which pandas has removed, and cannot stack a Series.
- ``query`` returns ``X[indices]``: columns, for a DataFrame with integer column names, and rows by
  index label, for a Series.
"""

import sys
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any


def repair_modal(_package: ModuleType | None = None) -> None:
    """Mend an imported modAL. Importing sk_activesearch arranges for this to be called."""
    import pandas as pd

    from sk_activesearch.graph.rows import stack_rows

    learners = sys.modules.get("modAL.models.learners")
    if not all(hasattr(learners, name) for name in ("check_X_y", "data_vstack", "retrieve_rows")):
        return
    check, stack, retrieve = (
        getattr(learners, name) for name in ("check_X_y", "data_vstack", "retrieve_rows")
    )

    def check_X_y(X: Any, y: Any, *, force_all_finite: Any = True, **options: Any) -> Any:
        return check(X, y, **{"ensure_all_finite": force_all_finite, **options})

    def data_vstack(blocks: Sequence[Any]) -> Any:
        return stack_rows(blocks) if hasattr(blocks[0], "iloc") else stack(blocks)

    def retrieve_rows(X: Any, positions: Any) -> Any:
        return X.iloc[positions] if hasattr(X, "iloc") else retrieve(X, positions)

    frame = pd.DataFrame([[0, 1], [2, 3]])
    if _fails(lambda: len(check([[0]], [0], force_all_finite=True)) == 2):
        _rebind(check, check_X_y)
    if _fails(lambda: len(stack([frame, frame])) == len(stack([frame[0], frame[0]])) == 4):
        _rebind(stack, data_vstack)
    if _fails(lambda: retrieve(frame, [0]).shape == (1, 2)):
        _rebind(retrieve, retrieve_rows)


def _fails(trial: Callable[[], bool]) -> bool:
    import warnings

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return not trial()
        except (AttributeError, TypeError):
            return True


def _rebind(broken: Any, mended: Any) -> None:
    for name, module in list(sys.modules.items()):
        if name.split(".")[0] == "modAL" and getattr(module, mended.__name__, None) is broken:
            setattr(module, mended.__name__, mended)
