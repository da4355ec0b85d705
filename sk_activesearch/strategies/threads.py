"""Long exact searches run in threads, so that Ctrl-C and the deadline can end them."""

from concurrent.futures import ThreadPoolExecutor, wait

from joblib import cpu_count

from sk_activesearch.kernels.lookahead import STATUS, STOPPED, Tree, search
from sk_activesearch.strategies.limits import Deadline

_WRITTEN = (
    "fractions",
    "states",
    "is_touched",
    "touched",
    "saved",
    "queue",
    "queue_chances",
    "ceilings",
    "table_keys",
    "table_values",
    "control",
)


def count_threads(n_jobs: int | None) -> int:
    if n_jobs is None:
        return min(2, cpu_count())
    return cpu_count() if n_jobs == -1 else n_jobs


def fork(tree: Tree) -> Tree:
    """Copy all that a search writes to. With nothing shared, timing cannot change a result."""
    return tree._replace(**{name: getattr(tree, name).copy() for name in _WRITTEN})


def search_in_threads(trees: list[Tree], horizon: int, deadline: Deadline) -> list[float]:
    with ThreadPoolExecutor(len(trees)) as threads:
        searches = []
        try:
            for tree in trees:
                searches.append(threads.submit(search, tree, horizon))
            while wait(searches, 0.05).not_done:
                deadline.check()
        finally:
            # Said again and again, as a search may overwrite its status at the same moment.
            while not all(attempt.done() for attempt in searches):
                for tree in trees:
                    tree.control[STATUS] = STOPPED
                wait(searches, 0.01)
    return [finished.result() for finished in searches]
