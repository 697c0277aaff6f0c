#!/usr/bin/env python3
"""Measure crossdoc beside an uncompressed index, on twelve collections, and hold it to the targets.

Run it with nothing else running:

    benches/yardstick/everyday.py --data FOLDER [--profile NAME]... [--corpus NAME]... [--operation NAME]...

Spans of 2 to 1,024 symbols are drawn evenly from the text, so frequent patterns are as common as
in real use. Every answer is checked. The rival has the text, suffix arrays of the collection and of each
document, a table in front of each, the inverse, the LCP and the document array: about 160 bits a symbol.
Each cell shows our mean time beside that of the rival's fastest method for the same operation and length.
The tail is the 99th percentile.

Targets are in *plains*: the mean time of a textbook search in the target's own suffix array (40 bits a
symbol), in the same run. A figure is the mean at the worst length.
Figures move by a third between machines and runs, and the targets allow for that.
A collection takes a minute or two. Exit status 1 means that a target is missed.
"""
import argparse
import sys
from pathlib import Path
from statistics import geometric_mean, mean

import harness
from harness import Report, rows, size

OPERATIONS = ("count", "literal", "locate", "ndocs", "list", "top", "extract")
RIVAL_METHODS = ("array", "table", "inverse")
SHORT, LONG = (2, 4, 8, 12, 16, 32), (128, 1024)
# Each figure: its operation and its lengths.
FIGURES = {"count": ("count", SHORT), "long": ("count", LONG)} | {op: (op, SHORT + LONG) for op in OPERATIONS[1:]}
# At most this many bits a symbol, then at most these plains, in the order of FIGURES.
TARGETS: dict[str, dict[str, tuple[float, ...]]] = {
    "compact": {
        "genomes": (8.92, 0.95, 0.19, 2.9, 18, 2.9, 6.7, 9.9, 0.68),
        "books": (14.46, 2.5, 0.21, 4.8, 25, 5.7, 340, 22, 0.61),
        "manuals": (9.42, 12, 0.33, 11, 14, 8.4, 7_100, 130, 1.3),
        "proteins": (11.74, 3.3, 0.37, 3.4, 3.4, 5.9, 22_000, 170, 2.4),
        "strains": (7.79, 1.2, 1.2, 2.8, 8.3, 2.6, 6.2, 23, 0.47),
        "releases": (10.93, 1.9, 0.4, 6.2, 29, 3.1, 4.6, 16, 0.47),
        "viruses": (4.85, 7.6, 5.6, 8.3, 15, 14, 140, 400, 0.58),
        "bacteria": (8.09, 1.1, 0.43, 2.6, 17, 3.3, 45, 16, 0.51),
        "human": (10.8, 0.98, 1.2, 4.1, 22, 4.8, 9.6, 14, 0.54),
        "code": (12.83, 9.3, 2.9, 11, 13, 7.2, 9_500, 61, 1.5),
        "prose": (14.89, 3, 0.2, 4.8, 31, 3.4, 96, 31, 0.75),
        "logs": (9.52, 18, 0.39, 17, 18, 4.8, 240, 45, 0.64),
    },
    "small": {
        "genomes": (6.18, 4.5, 0.21, 32, 110, 9.8, 41, 28, 21),
        "books": (7.66, 8.6, 0.19, 56, 130, 31, 2_900, 250, 53),
        "manuals": (6.17, 13, 0.26, 14, 20, 39, 53_000, 400, 8.7),
        "proteins": (6.39, 160, 0.4, 150, 160, 210, 87_000, 480, 71),
        "strains": (3.97, 1.2, 1.1, 7.2, 41, 5.1, 12, 34, 0.48),
        "releases": (4.71, 4.9, 0.43, 22, 230, 6.1, 26, 25, 0.58),
        "viruses": (1.28, 7, 5.1, 7.3, 18, 26, 180, 480, 0.75),
        "bacteria": (4.22, 1.1, 0.45, 7.3, 65, 6.1, 170, 30, 0.56),
        "human": (6.75, 7.8, 5.9, 33, 200, 20, 54, 53, 24),
        "code": (7.58, 16, 3.2, 41, 56, 33, 120_000, 420, 30),
        "prose": (8.4, 12, 0.15, 45, 200, 37, 520, 130, 41),
        "logs": (5.02, 13, 0.38, 19, 33, 19, 2_500, 470, 8.4),
    },
    "tiny": {
        "genomes": (3.19, 57, 0.27, 110, 1_200, 380, 380, 60, 30),
        "books": (3.33, 2_100, 0.18, 2_100, 15_000, 3_900, 71_000, 1_200, 63),
        "manuals": (3.51, 1_800, 0.27, 1_800, 2_600, 5_000, 730_000, 5_200, 77),
        "proteins": (5.83, 390, 0.61, 380, 420, 1_400, 250_000, 1_100, 200),
        "strains": (0.47, 1_500, 1.6, 1_500, 2_200, 230, 230, 1_500, 56),
        "releases": (0.74, 300, 0.35, 300, 33_000, 590, 650, 310, 65),
        "viruses": (0.27, 1_200, 33, 1_400, 1_400, 6_600, 21_000, 8_000, 89),
        "bacteria": (0.71, 1_800, 0.73, 1_800, 1_600, 2_800, 2_900, 1_800, 34),
        "human": (3.6, 85, 85, 85, 530_000, 210, 220, 96, 28),
        "code": (3.79, 6_700, 44, 6_700, 12_000, 6_700, 710_000, 6_000, 84),
        "prose": (4.26, 730, 0.15, 730, 24_000, 990, 2_900, 3_700, 45),
        "logs": (2.5, 2_000, 0.41, 2_000, 3_900, 5_100, 100_000, 2_600, 48),
    },
}


def measure(command: Path, driver: Path, args: argparse.Namespace, documents: Path, report: Report) -> None:
    corpus, kind = documents.name, documents.name.split("-")[0]
    shards = ["--shard-size", args.shard_size] if args.shard_size else []
    operations = args.operation or OPERATIONS
    indexes = {p: args.dir / "everyday" / f"{corpus}.{p}{args.shard_size}" for p in args.profile or TARGETS}
    (args.dir / "everyday").mkdir(exist_ok=True)
    for profile, index in indexes.items():
        if not (args.keep and index.exists()):
            rows(command, "build", documents, "--format", "raw", "--profile", profile, *shards, "-o", index)
    cells = rows(driver, documents, ",".join(operations), *indexes.values())
    means = {(who, op, int(length)): float(ns) / 1000 for who, op, length, ns, *_ in cells}
    tails = {(who, op, int(n)): float(ns) / 1000 for who, op, n, _, ns, timed in cells if int(timed) >= 100}
    plain = mean(float(ns) / 1000 for who, _, _, ns, *_ in cells if who == "plain")
    rival = {
        (op, length): min(means[key] for who in RIVAL_METHODS if (key := (who, op, length)) in means)
        for method, op, length in means
        if method in RIVAL_METHODS
    }
    for profile, index in indexes.items():
        ours = {(op, length): time for (who, op, length), time in means.items() if who == str(index)}
        print(f"\n{corpus}, {profile}: mean µs (the rival's), and the worst tail; a plain is {plain:.2f} µs")
        print(" " * 7, *(f"{length:>17}" for length in SHORT + LONG))
        for op in operations:
            shown = (f"{ours[op, n]:.2f} ({rival[op, n]:.2f})" if (op, n) in ours else "-" for n in SHORT + LONG)
            tail = max(tails.get((str(index), op, n), 0) for n in SHORT + LONG)
            print(op.ljust(7), *(cell.rjust(17) for cell in shown), f"{tail:8.0f}")
        figures = {"bits": 8 * size(index) / size(documents)} | {
            name: max(ours.get((op, n), 0) for n in lengths) / plain
            for name, (op, lengths) in FIGURES.items()
            if op in operations
        }
        if "count" in operations:
            long = geometric_mean(ours["count", n] for n in LONG)
            figures["long_over_array"] = geometric_mean(means["array", "count", n] for n in LONG) / long
            figures["long_over_rival"] = geometric_mean(rival["count", n] for n in LONG) / long
        print("figures", corpus, profile, *(f"{name}={figure:.4g}" for name, figure in figures.items()), flush=True)
        for name, target in zip(("bits", *FIGURES), TARGETS.get(profile, {}).get(kind, ()), strict=False):
            # Other data compresses differently.
            if name in figures and not shards and (name != "bits" or corpus == kind):
                report.hold(f"{corpus} {profile} {name}", figures[name], target, at_most=True)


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
    parser.add_argument("--operation", action="append", choices=OPERATIONS)
    parser.add_argument("--shard-size", default="", help="measure a folder of shards, with no targets")
    parser.add_argument("--keep", action="store_true", help="use the indexes of the last run")
    sys.exit(main(parser.parse_args()))
