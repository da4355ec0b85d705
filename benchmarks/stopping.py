"""How often the bound on recall is wrong after real searches: ``python -m benchmarks.stopping``."""

from functools import cache

import numpy as np
import pandas as pd

from benchmarks.pools import load
from sk_activesearch import (
    ActiveSearch,
    OptimalSearch,
    PseudocountKNNClassifier,
    recall_lower_bound,
    recall_sample_size,
)

POOLS = ("nagtegaal", "kitchenham", "mammography", "citeseer")
N_SEARCHES, N_AUDITS = 10, 500
RECALL = 0.95
DRY_SPELL = 100

bound = cache(recall_lower_bound)


def search(X, y, seed):
    """Return the labels of the whole pool, in the order in which a greedy search asks for them."""
    model = PseudocountKNNClassifier(weights="similarity", metric="auto")
    replay = ActiveSearch(
        model, OptimalSearch(1), budget=len(y), batch_size=len(y) // 200, random_state=seed
    ).fit(X, y)
    return y[np.concatenate([replay.initial_, replay.queried_])]


def audits(labels, n_labelled, rng):
    """Stop a search, and audit the rest many times with the size that the library advises."""
    n_found, rest = int(labels[:n_labelled].sum()), labels[n_labelled:]
    size = recall_sample_size(n_found, len(rest), RECALL)
    hits = np.array([rng.choice(rest, size, replace=False).sum() for _ in range(N_AUDITS)])
    bounds = np.array([bound(n_found, len(rest), size, k) for k in hits.tolist()])
    recalls = (n_found + hits) / labels.sum()
    return {
        "labelled": n_labelled / len(labels),
        "recall": n_found / labels.sum(),
        "audit size": size,
        "bound too high": np.mean(bounds > recalls),
        "passed": np.mean(bounds >= RECALL),
        "passed wrongly": np.mean((bounds >= RECALL) & (recalls < RECALL)),
    }


def stops(labels):
    """Return places to stop. Just short of the recall, a wrong pass is likeliest."""
    found, total = np.cumsum(labels), labels.sum()
    return {
        "at 50% recall": int(np.argmax(found >= 0.5 * total)) + 1,
        "just short of 95%": int(np.argmax(found >= RECALL * total)),
        "at 99% recall": int(np.argmax(found >= 0.99 * total)) + 1,
    }


def recall_at_dry_spell(labels):
    """Return the recall of the habit of stopping after a run of misses."""
    targets = np.flatnonzero(labels)
    is_last = np.diff(targets, append=np.inf) > DRY_SPELL
    return (np.argmax(is_last) + 1) / len(targets)


def main():
    rng, rows = np.random.default_rng(0), []
    for name in POOLS:
        orders = [search(*load(name), seed) for seed in range(N_SEARCHES)]
        for labels in orders:
            rows += [
                {"pool": name, "stop": stop, **audits(labels, n_labelled, rng)}
                for stop, n_labelled in stops(labels).items()
            ]
        habit = np.array([recall_at_dry_spell(labels) for labels in orders])
        print(
            f"{name}: stopping after {DRY_SPELL} misses in a row gives a mean recall of "
            f"{habit.mean():.2f}, under {RECALL} in {np.sum(habit < RECALL)} of {N_SEARCHES}"
        )
    print(pd.DataFrame(rows).groupby(["pool", "stop"], sort=False).mean().round(3).to_string())


if __name__ == "__main__":
    main()
