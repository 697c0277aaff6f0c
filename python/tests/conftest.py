import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from local_cluster import local_cluster

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def cluster():
    pytest.importorskip("ray")
    with local_cluster(nodes=2):
        yield


@pytest.fixture(scope="session")
def command():
    """Runs the command, and returns its rows."""
    binary = os.environ.get("CROSSDOC") or shutil.which("crossdoc", path=ROOT / "target/debug")
    if not binary:
        pytest.skip("the command is not built")

    def run(*arguments):
        output = subprocess.run([binary, *map(str, arguments)], check=True, capture_output=True, text=True).stdout
        return [line.split("\t") for line in output.splitlines()]

    return run


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@pytest.fixture(scope="session")
def viruses():
    return sorted((ROOT / "datasets/bee-viruses").glob("*.fasta"))


@pytest.fixture(scope="session")
def texts():
    """Documents that quote each other, with runs, gaps and an empty one."""
    rng, texts = random.Random(1), {"empty": b"", "run": b"A" * 90}
    for number in range(24):
        parts = []
        for _ in range(rng.randrange(1, 5)):
            older = rng.choice(list(texts.values()))
            start = rng.randrange(len(older) + 1)
            parts += [bytes(rng.choices(b"ACGT", k=rng.randrange(60))), older[start : start + 80], b"N" * (number % 3)]
        texts[f"d{number}"] = b"".join(parts)
    return texts
