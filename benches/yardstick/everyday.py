#!/usr/bin/env python3
"""Hold crossdoc to its size and to its slowest everyday query, on eleven collections.

Run it with nothing else running:

    benches/yardstick/everyday.py --data FOLDER [--profile NAME]... [--corpus NAME]...

Spans of 4 to 1,024 symbols are drawn evenly from the text, so frequent patterns are as common as
in real use. Every answer is checked. Times are in *plains*: the mean time of a binary search in the
target's own uncompressed suffix array (40 bits a symbol), measured in the same run.
A figure is that of the worst length. The profile tiny-text is tiny with its text stored.
A whole run takes about ten minutes. Exit status 1 means that a target is missed.
"""
import argparse
import sys
from pathlib import Path
from statistics import mean

import harness
from harness import Report, rows, size

PLAIN_BITS = 40
# Each figure: its operation, its lengths, and the column of the driver (0 mean, 2 99th percentile).
FIGURES = {
    "count": ("count", (4, 8, 16, 32), 0),
    "tail": ("count", (4, 8, 16, 32, 128, 1024), 2),
    "long": ("count", (128, 1024), 0),
    "literal": ("literal", (4, 8, 16, 32, 128, 1024), 0),
    "locate": ("locate", (4, 8, 16, 32, 128, 1024), 0),
    "ndocs": ("ndocs", (4, 8, 16, 32, 128, 1024), 0),
    "extract": ("extract", (32, 128, 1024), 0),
}
# At most this many bits a symbol, then at most these plains, in the order of FIGURES.
TARGETS: dict[str, dict[str, tuple[float, ...]]] = {
    "compact": {
        "genomes": (8.7, 1, 3, 0.2, 2, 9, 2, 0.5),
        "books": (13.8, 1.5, 6, 0.2, 3, 6, 2.5, 0.6),
        "manuals": (9.4, 4, 20, 0.3, 4, 4.5, 3.5, 0.7),
        "proteins": (12, 1.2, 3, 0.3, 1.2, 1.2, 2.5, 1.2),
        "strains": (7.6, 1, 7, 0.6, 2, 5, 1.2, 0.5),
        "releases": (11.2, 1.2, 7, 0.4, 3, 10, 1.8, 0.5),
        "viruses": (4.5, 3.5, 12, 3.5, 3.5, 5, 6, 0.5),
        "human": (10.9, 1.2, 15, 0.8, 2.5, 13, 2, 0.5),
        "code": (13.2, 5, 30, 1.5, 5, 5, 3.5, 0.7),
        "prose": (14.8, 1.5, 8, 0.2, 3, 5, 2, 0.6),
        "logs": (10, 9, 25, 0.5, 9, 9, 2.5, 0.7),
    },
    "small": {
        "genomes": (5.9, 2.5, 7, 0.2, 20, 55, 3.5, 8),
        "books": (7.7, 5, 20, 0.2, 25, 70, 12, 15),
        "manuals": (6, 8, 30, 0.3, 14, 20, 25, 6),
        "proteins": (6, 50, 160, 0.3, 50, 50, 95, 30),
        "strains": (3.8, 1.2, 4, 0.6, 5, 22, 2.5, 0.5),
        "releases": (4.4, 2, 10, 0.4, 6, 60, 3, 0.5),
        "viruses": (1.25, 4, 12, 4, 4, 5, 14, 0.5),
        "human": (6.5, 3.5, 60, 3.5, 19, 75, 4.5, 8),
        "code": (7.6, 10, 60, 4, 20, 30, 20, 10),
        "prose": (8, 6, 60, 0.2, 19, 52, 11, 12),
        "logs": (5.3, 12, 30, 0.5, 14, 20, 22, 6),
    },
    "tiny": {
        "genomes": (2.85,), "books": (3.25,), "manuals": (3.3,), "proteins": (5.4,), "strains": (0.37,),
        "releases": (0.68,), "viruses": (0.17,), "human": (3.2,), "code": (3.65,), "prose": (4.15,),
        "logs": (2.45,),
    },
    "tiny-text": {"strains": (0.5, 60), "releases": (1, 600), "viruses": (0.34, 5)},
}
FLAGS = {"tiny-text": ["--profile", "tiny", "--store-text", "all"]}


def measure(command: Path, driver: Path, args: argparse.Namespace, documents: Path, report: Report) -> None:
    corpus, kind = documents.name, documents.name.split("-")[0]
    shards = ["--shard-size", args.shard_size] if args.shard_size else []
    profiles = args.profile or [p for p in TARGETS if p not in FLAGS or kind in TARGETS[p]]
    indexes = {p: args.dir / "everyday" / f"{corpus}.{p}{args.shard_size}" for p in profiles}
    (args.dir / "everyday").mkdir(exist_ok=True)
    for profile, index in indexes.items():
        if not (args.keep and index.exists()):
            flags = FLAGS.get(profile, ["--profile", profile])
            rows(command, "build", documents, "--format", "raw", *flags, *shards, "-o", index)
    timed = rows(driver, documents, *indexes.values())
    times = {(index, op, int(length)): [float(t) for t in ns] for index, op, length, *ns in timed}
    plain = mean(ns[0] for (_, op, _), ns in times.items() if op == "plain")
    for profile, index in indexes.items():
        ours = {(op, length): ns for (path, op, length), ns in times.items() if path == str(index)}
        lengths = sorted({length for _, length in ours})
        rival = f"a plain is {plain / 1000:.2f} µs, in {PLAIN_BITS} bits a symbol"
        print(f"\n{corpus}, {profile}: mean µs (99th percentile); {rival}")
        print(" " * 8, *(f"{length:>18}" for length in lengths))
        for op in dict.fromkeys(op for op, _ in ours):
            cells = (ours.get((op, length)) for length in lengths)
            texts = (f"{ns[0] / 1000:.2f} ({ns[2] / 1000:.0f})" if ns else "-" for ns in cells)
            print(op.ljust(8), *(text.rjust(18) for text in texts))
        figures = {"bits": 8 * size(index) / size(documents)} | {
            name: max((ours[op, length][column] for length in of if (op, length) in ours), default=0) / plain
            for name, (op, of, column) in FIGURES.items()
        }
        print("figures", corpus, profile, *(f"{name}={figure:.4g}" for name, figure in figures.items()), flush=True)
        for (name, figure), target in zip(figures.items(), TARGETS.get(profile, {}).get(kind, ()), strict=False):
            if not shards and (name != "bits" or corpus == kind):  # Other data compresses differently.
                report.hold(f"{corpus} {profile} {name}", figure, target, at_most=True)


def main(args: argparse.Namespace) -> int:
    # A collection that cannot be had is refused before the long work.
    collections = [harness.collection(args, corpus) for corpus in args.corpus or TARGETS["compact"]]
    (command, driver), report = harness.programs(args.binary, "yardstick-everyday"), Report()
    for documents in collections:
        measure(command, driver, args, documents, report)
    return report.finish()


if __name__ == "__main__":
    parser = harness.parser(__doc__)
    parser.add_argument("--profile", action="append", choices=[*TARGETS, "fast"])
    parser.add_argument("--shard-size", default="", help="measure a folder of shards, with no targets")
    parser.add_argument("--keep", action="store_true", help="use the indexes of the last run")
    sys.exit(main(parser.parse_args()))
