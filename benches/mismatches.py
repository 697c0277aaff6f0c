#!/usr/bin/env python3
"""Time `locate --mismatches K` beside `bowtie -a -v K` on the genomes, and check the hits against both rivals.

usage: mismatches.py CORPORA

CORPORA is a folder that datasets/corpora.py has filled. Run `cargo build --release` first, and install Debian's
bowtie and seqkit. Each time is that of one thread, less that of a run with one pattern, and the best of three.
"""
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = Path(__file__).resolve().parent.parent / "target/release/crossdoc"
PATTERNS = 3000
#: seqkit takes seconds for each mismatch and pattern, so it gets only the first few.
PATTERNS_FOR_SEQKIT = 10

Hits = set[tuple[str, str, int, str]]


def run(*command: object) -> list[list[str]]:
    done = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True)
    return [line.split("\t") for line in done.stdout.splitlines()]


def seconds(*command: object) -> float:
    def once() -> float:
        began = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return time.perf_counter() - began

    return min(once() for _ in range(3))


def write_fasta(path: Path, sequences: list[str]) -> Path:
    path.write_text("".join(f">s{number}\n{sequence}\n" for number, sequence in enumerate(sequences)))
    return path


def draw(contigs: list[str], length: int, mismatches: int, rng: random.Random) -> str:
    """Some bases from the genomes, with up to `mismatches` of them changed."""
    while True:
        (contig,) = rng.choices(contigs, [len(it) for it in contigs])
        start = rng.randrange(max(1, len(contig) - length))
        bases = list(contig[start : start + length])
        if len(bases) == length and set(bases) <= set("ACGT"):
            for at in rng.sample(range(length), rng.randint(0, mismatches)):
                bases[at] = rng.choice("ACGT".replace(bases[at], ""))
            return "".join(bases)


def measure(contigs: list[str], scratch: Path, length: int, mismatches: int) -> None:
    rng = random.Random(length * 10 + mismatches)
    patterns = [draw(contigs, length, mismatches, rng) for _ in range(PATTERNS)]
    many, few, one = (write_fasta(scratch / f"{n}.fa", patterns[:n]) for n in (PATTERNS, PATTERNS_FOR_SEQKIT, 1))
    ours = [COMMAND, "locate", scratch / "index", "--threads", 1, "--mismatches", mismatches, "--patterns"]
    bowtie = ["bowtie", "-a", "-v", mismatches, "-f", "-x", scratch / "bowtie"]

    rows = run(*ours, many)
    found: Hits = {(row[3], row[0], int(row[1]), row[5]) for row in rows}
    assert len(found) == len(rows), "a hit came twice"
    # bowtie leaves out the places where the genome has a code such as N.
    plain = {hit for hit in found if set(contigs[int(hit[1][1:])][hit[2] : hit[2] + length]) <= set("ACGT")}
    assert plain == {(row[0], row[2], int(row[3]), row[1]) for row in run(*bowtie, many)}
    seqkit = run("seqkit", "locate", "--bed", "-m", mismatches, "-f", few, scratch / "genomes.fa")
    first = {hit for hit in found if int(hit[0][1:]) < PATTERNS_FOR_SEQKIT}
    assert first == {(row[3], row[0], int(row[1]), row[5]) for row in seqkit}

    times = [(seconds(*it, many) - seconds(*it, one)) * 1000 / (PATTERNS - 1) for it in (ours, bowtie)]
    print(length, mismatches, f"{len(rows) / PATTERNS:.1f}", *(f"{it:.3f}" for it in times), sep="\t", flush=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    contigs = [line for path in sorted(Path(sys.argv[1], "genomes").iterdir()) for line in path.read_text().split()]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        genomes = write_fasta(scratch / "genomes.fa", contigs)
        run(COMMAND, "build", genomes, "--both-strands", "-o", scratch / "index")
        run("bowtie-build", "--threads", 2, genomes, scratch / "bowtie")
        print("bases\tmismatches\thits\tcrossdoc_ms\tbowtie_ms")
        for length in (20, 100):
            for mismatches in (1, 2, 3):
                measure(contigs, scratch, length, mismatches)


if __name__ == "__main__":
    main()
