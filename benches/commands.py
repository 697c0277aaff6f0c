#!/usr/bin/env python3
"""Time whole commands, process start included, each as the median of three runs.

usage: commands.py CORPORA [passages|repeats|coverage|add|logs|strands]...

CORPORA is a folder that datasets/corpora.py has filled. Run `cargo build --release` first. `passages`
also times `mummer`, from Debian's package of that name.
"""
import json
import lzma
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND = ROOT / "target/release/crossdoc"


def run(*command: object) -> bytes:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout


def timed(name: str, *command: object, before: Callable[[], object] = lambda: None) -> bytes:
    seconds = []
    for _ in range(3):
        before()
        began = time.perf_counter()
        output = run(*command)
        seconds.append(time.perf_counter() - began)
    print(f"{name}\t{statistics.median(seconds):.3f}\t{len(output.splitlines())}", flush=True)
    return output


def passages(corpora: Path, scratch: Path) -> None:
    source, target = "CP003200.1", "CP000647.1"
    for assembly in corpora.glob("packages/kleborate-examples/**/*.fna.xz"):
        for record in lzma.decompress(assembly.read_bytes()).split(b">")[1:]:
            (scratch / f"{record.split()[0].decode()}.fa").write_bytes(b">" + record)
    files, both, one = [scratch / f"{name}.fa" for name in (source, target)], scratch / "both", scratch / "one"
    run(COMMAND, "build", *files, "-o", both)
    timed("build the target", COMMAND, "build", files[1], "-o", one)
    inside = timed("shared from inside", COMMAND, "shared", both, source, "--in", target, "--min-length", 25)
    assert timed("shared --from", COMMAND, "shared", one, "--from", files[0], "--min-length", 25) == inside
    timed("mummer", "mummer", "-maxmatch", "-b", "-l", 25, files[1], files[0])


def repeats(corpora: Path, scratch: Path) -> None:
    index = scratch / "manuals"
    options = ["--format", "raw", "--profile", "tiny"]
    timed("build the manuals", COMMAND, "build", corpora / "manuals", *options, "-o", index)
    timed("repeats", COMMAND, "repeats", index)
    timed("repeats --keep-first", COMMAND, "repeats", index, "--keep-first")


def coverage(corpora: Path, scratch: Path) -> None:
    for profile in ("tiny", "compact"):
        for name in ("viruses", "genomes", "manuals"):
            run(COMMAND, "build", corpora / name, "--format", "raw", "--profile", profile, "-o", scratch / name)
        for name in ("viruses", "genomes"):
            first = min(path.name for path in (corpora / name).iterdir())
            timed(f"{profile}: one of the {name}", COMMAND, "coverage", scratch / name, first, "--threads", 1)
        nearest = [COMMAND, "coverage", scratch / "manuals", "--all", "--top", 5, "--threads", 1]
        timed(f"{profile}: five nearest manuals", *nearest)
        timed(f"{profile}: the same, --max-documents 100", *nearest, "--max-documents", 100)


def add(corpora: Path, scratch: Path) -> None:
    whole, copy = scratch / "genomes", scratch / "copy"
    options = ["--format", "raw", "--shard-size", "1G"]
    timed("build the genomes", COMMAND, "build", corpora / "genomes", *options, "-o", whole)

    def restore() -> None:
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(whole, copy)
        run("sync")

    virus = ROOT / "datasets/bee-viruses/dwv.fasta"
    timed("add 10 kB", COMMAND, "add", copy, virus, "--format", "raw", before=restore)


def strands(corpora: Path, scratch: Path) -> None:
    """Only sizes: those of DNA as FASTA gets it, on both strands."""
    for name in ("genomes", "human", "strains", "viruses", "bacteria"):
        symbols = sum(path.stat().st_size for path in (corpora / name).iterdir())
        for profile in ([], ["--profile", "tiny"]):
            run(COMMAND, "build", corpora / name, "--both-strands", *profile, "-o", scratch / "i")
            chosen = json.loads(run(COMMAND, "info", scratch / "i", "--json"))["profile"]
            print(f"# {name}, {chosen}: {8 * (scratch / 'i').stat().st_size / symbols:.2f} bits a symbol", flush=True)


def logs(_: Path, scratch: Path) -> None:
    for lines in (200_000, 2_000_000):
        log = scratch / "access.log"
        log.write_bytes(run(sys.executable, ROOT / "datasets/access_log.py", lines))
        run("sync")
        timed(f"build {lines} lines", COMMAND, "build", log, "--format", "lines", "-o", scratch / "i")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    parts = {part.__name__: part for part in (passages, repeats, coverage, add, logs, strands)}
    print("#command\tseconds\trows")
    for name in sys.argv[2:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(sys.argv[1]), Path(folder))
