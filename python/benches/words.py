#!/usr/bin/env python3
"""Time whole words and `next` on the manuals beside ripgrep and tokengrams, and check the counts against both.

usage: words.py CORPORA

CORPORA is a folder that datasets/corpora.py has filled. Install ripgrep, and with pip ./python and tokengrams. Both
indexes are called from Python on one thread. A pattern's time is the best of three passes over its whole list.
"""

import collections
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import tokengrams  # type: ignore[import-not-found]

import crossdoc

PATTERNS = 300
#: ripgrep reads all the text each time, so it gets only the first few.
PATTERNS_FOR_RIPGREP = 10
#: The token between two files. Beside it, a table of bytes knows only the marks of ASCII to end a word.
SEPARATOR = 256
MARKS = [byte for byte in range(128) if not re.match(rb"\w", bytes([byte]))] + [SEPARATOR]


def report(query: str, tool: str, ask: Callable[[str], object], patterns: Sequence[str]) -> None:
    def once(pattern: str) -> float:
        began = time.perf_counter()
        ask(pattern)
        return (time.perf_counter() - began) * 1000

    times = list(map(min, *([once(it) for it in patterns] for _ in range(3))))
    print(query, tool, *(f"{it(times):.3f}" for it in (statistics.mean, max)), sep="\t", flush=True)


def ripgrep(folder: Path, *arguments: str) -> bytes:
    command = ["rg", "--threads=1", "-uuu", "--encoding=none", "--no-filename", *arguments, str(folder)]
    return subprocess.run(command, capture_output=True, check=False).stdout


def words_by_ripgrep(folder: Path, word: str) -> int:
    return sum(map(int, ripgrep(folder, "--count-matches", "-wF", "-e", word).split()))


def check_code(folder: Path) -> None:
    """Whole words and phrases of Go's source have the counts of `rg -ow`."""
    index = crossdoc.build((path.name, path.read_bytes()) for path in folder.iterdir())
    words = [it.text for it in index.next(word=True, top=20_000)]
    for word in words[:100] + words[100::100] + ["err != nil", "os.Args", ":=", "()", "\u03c0", "\u4e16\u754c"]:
        hits, ends, apart = index.locate(crossdoc.Query(word, word=True)), dict[str, int](), 0
        # ripgrep passes over a match that overlaps the one before.
        for hit in hits:
            if hit.start >= ends.get(hit.record, 0):
                ends[hit.record], apart = hit.end, apart + 1
        assert apart == ripgrep(folder, "-owF", "-e", word).count(b"\n"), word
        assert len(hits) == index.count(crossdoc.Query(word, word=True)), word


def measure(folder: Path, scratch: Path) -> None:
    files = {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
    index = crossdoc.build(files, path=scratch / "index", profile="compact")
    tokens = [np.append(np.frombuffer(it, np.uint8), SEPARATOR).astype("<u2") for it in files.values()]
    np.concatenate(tokens).tofile(scratch / "tokens")
    rival = tokengrams.MemmapIndex.build(str(scratch / "tokens"), str(scratch / "table"), SEPARATOR + 1)
    symbols = sum(map(len, files.values()))
    for tool, names in ("crossdoc", ["index"]), ("tokengrams", ["tokens", "table"]):
        print(f"#{tool}: {8 * sum((scratch / it).stat().st_size for it in names) / symbols:.1f} bits a symbol")
    print("#query\ttool\tmean_ms\tmost_ms")

    def word_total(word: str) -> int:
        return index.count(crossdoc.Query(word, word=True))

    def between_marks(word: str) -> int:
        counts = (rival.count_next([left, *word.encode()]) for left in MARKS)
        return sum(after[right] for after in counts for right in MARKS)

    text, rng = b"\0".join(files.values()).decode(errors="replace"), random.Random(1)
    words = [word for word, _ in collections.Counter(re.findall(r"\w+", text)).most_common()]
    for ranks, some in ("1 to 100", words[:100]), ("101 to 10,000", rng.sample(words[100:10_000], PATTERNS)):
        few, query = some[:PATTERNS_FOR_RIPGREP], f"a word of rank {ranks}"
        assert all(between_marks(it) <= word_total(it) == words_by_ripgrep(folder, it) for it in few)
        report(query, "crossdoc", word_total, some)
        report(query, "tokengrams", between_marks, some)
        report(query, "tokengrams, with no bounds", lambda it: rival.count(list(it.encode())), some)
        report(query, "ripgrep", lambda it: words_by_ripgrep(folder, it), few)

    def next_by_ripgrep(pattern: str) -> object:
        escaped = "".join(f"\\x{{{ord(it):x}}}" for it in pattern)
        return collections.Counter(ripgrep(folder, "-oU", "--replace=$1", "-e", f"{escaped}((?s:.))").decode())

    for length in (1, 2, 4, 8, 16):
        drawn = (text[start : start + length] for start in rng.sample(range(len(text) - length), 2 * PATTERNS))
        some = [it for it in drawn if it.isascii() and "\0" not in it][:PATTERNS]
        rows = [index.next(it) for it in some]
        for pattern, found in zip(some, rows, strict=True):
            counts, theirs = collections.Counter[int](), rival.count_next(list(pattern.encode()))
            for it in found:
                counts[it.text.encode()[0] if it.text else SEPARATOR] += it.count
            assert all(counts[byte] == theirs[byte] for byte in [*range(128), SEPARATOR]), pattern
        query = f"next after {length}, {statistics.mean(map(len, rows)):.0f} characters"
        report(query, "crossdoc", index.next, some)
        report(query, "crossdoc, the top ten", lambda it: index.next(it, top=10), some)
        report(query, "tokengrams, bytes", lambda it: rival.count_next(list(it.encode())), some)
        report(query, "ripgrep", next_by_ripgrep, some[:PATTERNS_FOR_RIPGREP])

    report("the 20 commonest of 60", "crossdoc", lambda _: index.next(length=60, top=20), [""])
    report("the 20 of 60 in most documents", "crossdoc", lambda _: index.next(length=60, top=20, documents=True), [""])


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check_code(Path(sys.argv[1], "code"))
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(sys.argv[1], "manuals"), Path(scratch))


if __name__ == "__main__":
    main()
