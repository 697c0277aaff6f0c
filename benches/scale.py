#!/usr/bin/env python3
"""Build `compact` on synthetic DNA, and check queries at the far end against a scan.

usage: scale.py SYMBOLS...      (after `cargo build --release`; needs that many bytes of disk, and more)

The collection is eight genomes. Each is half new, and half the one before with 0.2% of it changed.
"""
import random
import subprocess
import sys
import tempfile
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


def main(symbols: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, index, length = Path(scratch, "genomes"), Path(scratch, "index"), symbols // GENOMES
        folder.mkdir()
        write_genomes(folder, length)
        run("build", folder, "--format", "raw", "-o", index)
        print(f"{symbols} symbols: {check_far_end(folder, index, length)} hits agree with a scan", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for argument in sys.argv[1:]:
        main(int(argument))
