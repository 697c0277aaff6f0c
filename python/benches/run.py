#!/usr/bin/env python3
"""Time batches beside the Rust library, and Ray's builds and queries beside local ones.

usage: run.py FOLDER

Each file of FOLDER is a document. Install the package with its `test` extra first, and run
`cargo build --release --example batch`. Each time is the best of its runs.
"""

import functools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "python/tests"))
from local_cluster import local_cluster  # noqa: E402

import crossdoc  # noqa: E402
import crossdoc.ray  # noqa: E402

LENGTH = 128
SHARDS = 8


def seconds(call: Callable[[], object], runs: int = 3) -> float:
    def once() -> float:
        began = time.perf_counter()
        call()
        return time.perf_counter() - began

    return min(once() for _ in range(runs))


def random_queries(index: crossdoc.Queries, count: int) -> np.ndarray:
    """Sources, starts, ends and targets."""
    rng, lengths = np.random.default_rng(1), index.records().columns["length"]
    sources = rng.choice(np.flatnonzero(lengths >= LENGTH), count)
    starts = rng.integers(lengths[sources] - LENGTH + 1)
    return np.stack([sources, starts, starts + LENGTH, rng.integers(len(index), size=count)])


def beside_rust(files: list[Path], scratch: Path) -> None:
    index = crossdoc.build_files(files, format="raw", path=scratch / "one")
    queries = random_queries(index, 2_000_000)
    queries.T.astype("<u8").tofile(scratch / "queries")
    rust, python = [], []
    for _ in range(3):
        command = [ROOT / "target/release/examples/batch", scratch / "one", scratch / "queries"]
        best, total = subprocess.run(command, check=True, capture_output=True).stdout.split()
        assert index.count_many(*queries).sum() == int(total)
        rust.append(float(best))
        python.append(seconds(lambda: index.count_many(*queries)))
    for name, times in (("Rust", rust), ("Python", python)):
        print(f"count_many in {name}\t{1e6 * min(times) / queries.shape[1]:.3f}\tµs a query", flush=True)


def on_ray(files: list[Path], scratch: Path) -> None:
    folder, size = scratch / "shards", sum(file.stat().st_size for file in files)
    options: crossdoc.FileOptions = {"format": "raw", "shard_size": size * 11 // (10 * SHARDS), "threads": 1}
    local = seconds(lambda: crossdoc.build_files(files, path=folder, **options), 2)
    print(f"build locally\t{local:.2f}\tseconds", flush=True)
    for nodes in (1, 2):
        with local_cluster(nodes):
            took = seconds(lambda: crossdoc.ray.build_files(files, folder, **options), 2)
            print(f"build on {nodes} workers\t{took:.2f}\tseconds", flush=True)
            with crossdoc.ray.serve(folder) as remote:
                queries_on(remote, f"on {nodes} actors")
    index = crossdoc.open(folder)
    queries_on(index, f"in {len(index.info()['shards'])} local shards")


def queries_on(index: crossdoc.Queries, where: str) -> None:
    own, random = random_queries(index, 1_000_000), random_queries(index, 50_000)
    own[3] = own[0]
    spans = [crossdoc.Span(*row) for row in random[:3, :5000].T.tolist()]
    calls: list[tuple[str, int, Callable[[], object]]] = [
        ("count in the span's document", own.shape[1], functools.partial(index.count_many, *own)),
        ("count in any document", random.shape[1], functools.partial(index.count_many, *random)),
        ("list documents", len(spans), functools.partial(index.documents_many, spans)),
        ("one count alone", 1, functools.partial(index.count, spans[0], 0)),
    ]
    for name, count, call in calls:
        print(f"{name} {where}\t{1e6 * seconds(call) / count:.2f}\tµs a query", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    documents = sorted(file for file in Path(sys.argv[1]).resolve().iterdir() if file.is_file())
    with tempfile.TemporaryDirectory() as temporary:
        beside_rust(documents, Path(temporary))
        on_ray(documents, Path(temporary))
