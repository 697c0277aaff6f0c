#!/usr/bin/env python3
"""Build synthetic DNA in memory and within a budget, and check queries at the far end against a scan.

usage: scale.py SYMBOLS[:BUDGET]...      (after `cargo build --release`; needs 9 bytes of disk a symbol)

Each size is built at its least budget and in memory, and the files are compared; or with a BUDGET, such
as 6G, only within that. Writes a row for each build. Linux only, since it watches /proc for the
temporary files, which have no names.

The collection is eight genomes. Each is half new, and half the one before with 0.2% of it changed.
"""
import contextlib
import filecmp
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = Path(__file__).resolve().parent.parent / "target/release/crossdoc"
GENOMES = 8
BASES = b"ACGT" * 64


def write_genomes(folder: Path, length: int) -> None:
    rng, shared = random.Random(1), bytearray()
    for number in range(GENOMES):
        for at in rng.sample(range(len(shared)), len(shared) // 500):
            shared[at] = rng.choice(BASES)
        genome = shared
        while len(genome) < length:
            genome += rng.randbytes(min(length - len(genome), 1 << 24)).translate(BASES)
        (folder / f"g{number}").write_bytes(genome)
        shared = genome[length // 2:]


def run(*arguments: object) -> str:
    return subprocess.run([COMMAND, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def scan(text: bytes, pattern: bytes) -> list[int]:
    starts = [text.find(pattern)]
    while starts[-1] >= 0:
        starts.append(text.find(pattern, starts[-1] + 1))
    return starts[:-1]


def check_far_end(folder: Path, index: Path, length: int) -> int:
    """Returns the number of hits compared."""
    names = [f"g{GENOMES - 2}", f"g{GENOMES - 1}"]
    texts = {name: (folder / name).read_bytes() for name in names}
    hits = 0
    for end in (length // 2, length):
        for size in (11, 40, 5000):
            region, pattern = f"{names[1]}:{end - size + 1}-{end}", texts[names[1]][end - size:end]
            assert run("extract", index, region) == pattern.decode(), region
            holders = [row.split("\t")[3] for row in run("docs", index, region).splitlines()]
            for name, text in texts.items():
                want = scan(text, pattern)
                rows = run("locate", index, region, "--in", name).splitlines()
                assert [int(row.split("\t")[1]) for row in rows] == want, (region, name)
                assert int(run("count", index, region, "--in", name).split("\t")[4]) == len(want), (region, name)
                assert (name in holders) == bool(want), (region, name)
                hits += len(want)
    return hits


def temporary_bytes(process: int, folder: Path) -> int:
    total = 0
    with contextlib.suppress(OSError):
        for file in Path(f"/proc/{process}/fd").iterdir():
            with contextlib.suppress(OSError):
                total += file.stat().st_size if file.readlink().is_relative_to(folder) else 0
    return total


def build(folder: Path, index: Path, symbols: int, budget: str | None) -> None:
    temporary = index.parent / "temporary"
    temporary.mkdir(exist_ok=True)
    limit = ["--max-memory", budget] if budget else []
    command = [str(COMMAND), "build", str(folder), "--format", "raw", "--temp-dir", str(temporary), "-o", str(index)]
    began, disk = time.monotonic(), 0
    process = os.posix_spawn(COMMAND, command + limit, os.environ,
                             file_actions=[(os.POSIX_SPAWN_OPEN, 2, f"{index}.log", os.O_WRONLY | os.O_CREAT, 0o600)])
    while not (ended := os.waitpid(process, os.WNOHANG))[0]:
        disk = max(disk, temporary_bytes(process, temporary))
        time.sleep(0.02)
    seconds, summary = time.monotonic() - began, Path(f"{index}.log").read_text()
    assert ended[1] == 0, summary
    memory, bits = summary.split("peak memory ")[1].strip(), 8 * index.stat().st_size / symbols
    figures = f"{disk / symbols:.2f}\t{seconds:.1f}\t{1e9 * seconds / symbols:.0f}\t{bits:.2f}"
    print(f"{symbols}\t{budget or 'none'}\t{memory}\t{figures}", flush=True)


def main(symbols: int, budget: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch, length = Path(name).resolve(), symbols // GENOMES
        folder, index = scratch / "genomes", scratch / "index"
        folder.mkdir()
        write_genomes(folder, length)
        (least,) = re.findall(r"--max-memory is (\w+)", run("build", folder, "--format", "raw", "--dry-run"))
        build(folder, index, symbols, budget or least)
        if not budget:
            build(folder, scratch / "whole", symbols, None)
            assert filecmp.cmp(index, scratch / "whole", shallow=False)
        print(f"# {check_far_end(folder, index, length)} hits agree with a scan", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print("#symbols\tbudget\tpeak_memory\tdisk_bytes_a_symbol\tseconds\tns_a_symbol\tbits_a_symbol")
    for size, _, given in (argument.partition(":") for argument in sys.argv[1:]):
        main(int(size), given)
