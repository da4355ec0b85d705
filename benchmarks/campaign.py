"""The safety and speed of a saved campaign: ``python -m benchmarks.campaign [safety] [speed]``."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.pools import load
from sk_activesearch import Campaign, CampaignFileError, PseudocountKNNClassifier, RandomSampling

Report = Callable[[Any], None]
BATCH = 3


def _start(path: Path, n_items: int, **policy: Any) -> Campaign:
    X = np.random.default_rng(0).random((n_items, 2))
    return Campaign(X, path, estimator=PseudocountKNNClassifier(5), random_state=0, **policy)


def _fork(work: Callable[[Report], None]) -> tuple[int, Any]:
    """Run ``work`` in a child, which starts warm. Return its id, and the lines it reports."""
    reading, writing = os.pipe()
    if pid := os.fork():
        os.close(writing)
        return pid, os.fdopen(reading)
    try:
        work(lambda line: os.write(writing, f"{line}\n".encode()))
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def _finish(pid: int, pipe: Any) -> list[str]:
    with pipe:
        lines = pipe.read().splitlines()
    os.waitpid(pid, 0)
    return lines


def kills(folder: Path, n_kills: int = 200) -> dict[str, int]:
    """Kill a process that tells batches of labels, and reopen the file each time."""
    path, rng = folder / "killed.sqlite", np.random.default_rng(0)
    _start(path, 200 * n_kills, strategy=RandomSampling())

    def tell_on(report: Report) -> None:
        campaign = Campaign.open(path)
        first = len(campaign.history())
        for item in range(first, len(campaign.ids) - BATCH, BATCH):
            batch = np.arange(item, item + BATCH)
            campaign.tell(batch, batch % 2)
            report(" ".join(map(str, batch)))

    acknowledged: set[int] = set()
    lost: set[int] = set()
    n_torn = n_mid_write = 0
    for _ in range(n_kills):
        pid, pipe = _fork(tell_on)
        first, started = pipe.readline(), time.perf_counter()
        second = pipe.readline()
        # Scaled to the time of one call, so that kills reach every stage of it on any disk.
        time.sleep(rng.uniform(0, 3) * (time.perf_counter() - started))
        os.kill(pid, signal.SIGKILL)
        acknowledged.update(map(int, " ".join([first, second, *_finish(pid, pipe)]).split()))
        n_mid_write += Path(f"{path}-journal").exists()
        history = Campaign.open(path).history()
        lost |= acknowledged - set(history["id"][history["label"] == history["id"] % 2])
        n_torn += len(history) % BATCH != 0
    return {
        "kills": n_kills,
        "left a journal": n_mid_write,
        "acknowledged": len(acknowledged),
        "lost": len(lost),
        "torn batches": n_torn,
    }


def full_disk(folder: Path) -> dict[str, Any]:
    """Tell labels in a process whose files may not grow past a limit, until that fails."""
    path = folder / "full.sqlite"
    _start(path, 1000)

    def tell_until_full(report: Report) -> None:
        import resource

        limit = path.stat().st_size + 4096
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        campaign = Campaign.open(path)
        try:
            for first in range(0, 990, 10):
                report(campaign.tell(range(first, first + 10), [1] * 10))
        except CampaignFileError as error:
            report(error)

    *counts, error = _finish(*_fork(tell_until_full))
    campaign = Campaign.open(path)
    result = {"acknowledged": sum(map(int, counts)), "saved": len(campaign.history())}
    campaign.tell(999, 0)
    return {**result, "saved after making room": len(campaign.history()), "error": error}


def two_processes(folder: Path, n_each: int = 500) -> dict[str, int]:
    """Let two processes ask and tell at once, as fast as they can."""
    path = folder / "shared.sqlite"
    _start(path, 4 * n_each)

    def label(report: Report) -> None:
        campaign = Campaign.open(path)
        for _ in range(n_each):
            (id_,) = campaign.ask()
            campaign.tell(id_, id_ % 5 == 0)
            report(id_)

    first, second = (_finish(*child) for child in [_fork(label), _fork(label)])
    saved = Campaign.open(path).history()["id"].astype(str)
    return {
        "acknowledged": len(first + second),
        "saved": int(saved.isin(first + second).sum()),
        "offered twice": len(first + second) - len({*first, *second}),
        "changes of turn": int(np.count_nonzero(np.diff(saved.isin(first)))),
    }


def speed(folder: Path, n_repeats: int = 3) -> None:
    """Time whole commands on a saved CiteSeer campaign with 101 labels."""
    X, y = load("citeseer")
    path = folder / "citeseer.sqlite"
    campaign = Campaign(X, path, budget=1000, random_state=0)
    campaign.tell(y.argmax(), 1)
    campaign.run(y.__getitem__, 100, batch_size=10)
    print(f"CiteSeer's file: {path.stat().st_size / 1e6:.0f} MB. Medians of {n_repeats}:")
    for command in ("--help", "next", "tell {} no"):
        lines = [command.format(*campaign.pending[n : n + 1]) for n in range(n_repeats)]
        _time(
            command.format("ID"), [["-m", "sk_activesearch", *line.split()] for line in lines], path
        )
    _time("only imports", [["-c", "import numba, sklearn"]] * n_repeats, path)


def _time(name: str, runs: list[list[str]], campaign: Path) -> None:
    environment = os.environ | {"SK_ACTIVESEARCH_CAMPAIGN": str(campaign)}
    walls, cpus = [], []
    for words in runs:
        before, started = os.times(), time.perf_counter()
        subprocess.run([sys.executable, *words], env=environment, check=True, capture_output=True)
        walls.append(time.perf_counter() - started)
        cpus.append(sum(os.times()[2:4]) - sum(before[2:4]))
    print(
        f"  {name:<14}{statistics.median(walls):6.2f} s wall {statistics.median(cpus):6.2f} s CPU"
    )


if __name__ == "__main__":
    parts = sys.argv[1:] or ["safety", "speed"]
    with tempfile.TemporaryDirectory() as scratch:
        if "safety" in parts:
            for trial in (kills, full_disk, two_processes):
                print(trial.__name__, trial(Path(scratch)))
        if "speed" in parts:
            speed(Path(scratch))
