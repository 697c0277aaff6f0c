"""Every query against a scan, or against the command."""

import random

import numpy as np
import pytest

import crossdoc
from crossdoc import Span


def scan(text, pattern):
    return [at for at in range(len(text)) if text.startswith(pattern, at)]


def random_spans(texts, count):
    rng = random.Random(2)
    for name in rng.choices([name for name in texts if texts[name]], k=count):
        start = rng.randrange(len(texts[name]))
        yield Span(name, start, min(start + rng.choice([1, 4, 30, 500]), len(texts[name])))


@pytest.fixture(scope="module", params=["tiny", "small", "compact", "fast", "shards"])
def index(request, texts, tmp_path_factory):
    if request.param == "shards":
        return crossdoc.build(texts, path=tmp_path_factory.mktemp("shards"), shard_size=1000)
    return crossdoc.build(texts, profile=request.param)


def test_searches_match_a_scan(index, texts):
    for span in random_spans(texts, 40):
        literal = texts[span.name][span.start : span.end]
        starts = {name: found for name, text in texts.items() if (found := scan(text, literal))}
        assert index.extract(span) == literal
        for pattern in (span, literal, literal.decode(), bytearray(literal)):
            assert index.documents(pattern) == list(starts)
            assert index.count_documents(pattern) == len(starts)
            assert index.count(pattern) == sum(map(len, starts.values()))
            assert index.count(pattern, "d3") == len(starts.get("d3", []))
            hits = [(name, name, at, at + len(literal), "+", 0) for name in starts for at in starts[name]]
            assert index.locate(pattern) == hits
            assert index.locate(pattern, "d3") == [hit for hit in hits if hit[0] == "d3"]
            limited = index.locate(pattern, limit=2)
            assert len(limited) == min(2, len(hits)) and set(limited) <= set(hits)
            tallies = sorted(((name, len(found), 0) for name, found in starts.items()), key=lambda it: -it[1])
            assert index.top_documents(pattern, 3) == tallies[:3]


def test_batches_match_single_queries(index, texts):
    spans = list(random_spans(texts, 3000))
    targets = random.Random(3).choices(list(texts), k=len(spans))
    want = [len(scan(texts[it], texts[name][start:end])) for (name, start, end), it in zip(spans, targets, strict=True)]
    sources, starts, ends = zip(*spans, strict=True)
    assert index.count_many(sources, starts, ends, targets).tolist() == want
    assert index.count_many(np.array(sources), np.uint16(starts), np.array(ends), np.array(targets)).tolist() == want
    assert index.count_many(index.numbers(sources), starts, ends, index.numbers(targets)).tolist() == want
    assert index.count_patterns(spans, targets).tolist() == want
    assert index.count_many("run", 0, [1, 89], ["run", "empty"]).tolist() == [90, 0]
    assert index.count_many([1, "run"], 0, 2, [1, "empty"]).tolist() == [89, 0]
    assert index.count_many([], [], [], "run").tolist() == []

    some = [*spans[:5], "ACG", "zzz"]
    holders = [(name, query) for query, it in enumerate(some) for name in index.documents(it)]
    assert index.documents_many(some) == holders
    assert index.locate_many(some) == [hit._replace(query=n) for n, it in enumerate(some) for hit in index.locate(it)]
    assert index.count_documents_many(some).tolist() == [len(index.documents(it)) for it in some]


def test_contents(index, texts):
    assert list(index) == list(texts) and len(index) == len(texts) and "d3" in index and "d99" not in index
    assert index.records() == [(name, name, 0, len(text)) for name, text in texts.items()]
    assert index.extract_many(texts) == list(texts.values())
    assert index.length("run") == 90 and index.info()["symbols"] == sum(map(len, texts.values()))
    assert index.common_prefix(("run", 0), ("run", 10)) == 80


def test_repeats_match_a_table_of_windows(index, texts):
    for keep_first in (False, True):
        places = {}
        for name, text in texts.items():
            for at in range(len(text) - 11):
                places.setdefault(text[at : at + 12], []).append((name, at))
        windows = [
            it for key, found in places.items() if len(found) > 1 and b"N" not in key for it in found[keep_first:]
        ]
        repeats = index.repeats(min_length=12, keep_first=keep_first, break_at="N")
        covered = [(it.record, at) for it in repeats for at in range(it.start, it.end)]
        assert sorted(covered) == sorted({(name, at + more) for name, at in windows for more in range(12)})
        assert all(a.record != b.record or a.end < b.start for a, b in zip(repeats, repeats[1:], strict=False))


def test_coverage_and_depth_match_a_table_of_windows(index, texts):
    windows = {name: [text[at : at + 12] for at in range(len(text) - 11)] for name, text in texts.items()}

    def covered(source, targets):
        held = {window for target in targets for window in windows[target]}
        return len({at + more for at, window in enumerate(windows[source]) if window in held for more in range(12)})

    want = [(a, b, covered(a, [b])) for a in texts for b in texts if a != b and covered(a, [b])]
    rows = index.coverage(min_length=12, threads=2)
    assert sorted((it.source, it.target, it.covered) for it in rows) == sorted(want)
    assert all(it.fraction == it.covered / len(texts[it.source]) for it in rows)
    assert rows.to_arrow()["fraction"].to_pylist() == [it.fraction for it in rows]
    together = index.coverage_from(texts, ["d1", "d5"], min_length=12, together=True)
    assert [(it.source, it.covered) for it in together] == [(name, covered(name, ["d1", "d5"])) for name in texts]

    depths = [
        (name, at, sum(it.count(window) for it in windows.values()))
        for name in texts
        for at, window in enumerate(windows[name])
    ]
    for found in (index.depth(length=12), index.depth_from(texts, length=12)):
        assert [(it.source, at, it.depth) for it in found for at in range(it.start, it.end)] == depths


def test_long_sources_are_whole_across_their_parts():
    text = random.Random(4).randbytes(1_200_000)
    index = crossdoc.build({"a": text, "b": text[:300_000] + b"." + text[300_001:]})
    want = [(0, 300_000), (300_001, len(text))]
    for found in (index.shared("a", "b"), index.shared("a"), index.shared_from(text, "b"), index.repeats("b")):
        assert [(it.start, it.end) for it in found] == want
    assert index.extract("a") == text
    bases = text.translate(b"ACGT" * 64)
    reverse = crossdoc.build({"a": bases}).extract("a", reverse_complement=True)
    assert reverse == bases[::-1].translate(bytes.maketrans(b"ACGT", b"TGCA"))


def test_genomes_give_the_rows_of_the_command(command, viruses, tmp_path):
    genomes, path = [tmp_path / "one.fa", tmp_path / "two.fa"], tmp_path / "i"
    genomes[0].write_text("\n".join(file.read_text() for file in viruses[:2]) + "\n>none\n")
    genomes[1].write_text("\n".join(file.read_text() for file in viruses[2:]).lower())
    index = crossdoc.build_files(genomes, by="file", both_strands=True, path=path, max_memory="2G")
    command("build", *genomes, "--by", "file", "--both-strands", "-o", tmp_path / "j")
    assert path.read_bytes() == (tmp_path / "j").read_bytes()

    def rows(table, *fields):
        return [[str(getattr(row, field)) for field in fields] for row in table]

    one, two = index
    record = index.records(two)[1].record
    passage = ("source", "start", "end", "target_record", "target_start", "strand", "count")
    assert rows(index.records(), "record", "length") == command("list", path, "--records")
    assert rows(index.shared(two, one), *passage) == command("shared", path, two, "--in", one) != []
    assert rows(index.shared(Span(record, 99, 5000)), *passage) == command("shared", path, f"{record}:100-5000")
    found = index.shared_from_files(viruses[3], one, break_at="n")
    assert rows(found, *passage) == command("shared", path, "--from", viruses[3], "--in", one, "--break-at", "n")
    assert rows(index.repeats(keep_first=True), "record", "start", "end") == command("repeats", path, "--keep-first")
    share = [(it.source, it.target, str(it.covered), f"{it.fraction:.4f}") for it in index.coverage()]
    assert share == [(it[0], *it[3:]) for it in command("coverage", path, "--all")] != []
    assert index.coverage_from_files(viruses[3], two)[0].fraction == 1
    depth = command("depth", path, two, "--documents", "--length", 20)
    assert rows(index.depth(two, documents=True, length=20), "source", "start", "end", "depth") == depth
    located = command("locate", path, "--pattern", "gattaca")
    assert rows(index.locate("gattaca"), "record", "start", "end", "strand") == [it[:3] + it[5:] for it in located]
    assert index.count_many([record], [5], [45], [two]).tolist() == [index.count(Span(record, 5, 45), two)]
    before = index.records(two)[0]
    assert index.common_prefix((before.record, before.length), (record, 0)) == 0
    mixed = [Span(record, 10, 900), one, Span(two)]
    assert index.repeats(mixed) == [row for source in mixed for row in index.repeats(source)]
    with pytest.raises(ValueError, match="past the end of a record"):
        index.extract(one)
    with pytest.raises(IndexError, match="does not lie in"):
        index.count_many(index.records(two)[0].record, 15_000, 15_010, two)


def test_folding_matches_any_case_and_spacing_and_keeps_the_text():
    index = crossdoc.build({"a": "The Page\n   cache", "b": "a PAGE cache"}, fold_case=True, fold_space=True)
    assert [(it.record, it.start, it.end) for it in index.locate("page  CACHE")] == [("a", 4, 17), ("b", 2, 12)]
    assert index.extract("a") == b"The Page\n   cache"
    assert [(it.start, it.end) for it in index.shared_from("my page\t\tcache", min_length=8)] == [(2, 14)]
    assert crossdoc.add(index, {"c": "Page cache"}).count_documents("page cache") == 3
    assert index.info()["fold_case"] and not index.info()["upper_cased"]
    assert crossdoc.build({"a": "Über"}, ignore_case=True).count("üBER") == 1


def test_every_query_takes_a_loose_pattern():
    index = crossdoc.build({"y": "TTACGA", "z": "GGGG", "x": "ACGTACCTAGGT"})
    query = crossdoc.Query(crossdoc.Span("x", 0, 4), mismatches=1)
    assert (index.count(query), index.count(query, "x"), index.count_documents(query)) == (4, 3, 2)
    assert index.counts(query) == [("y", 1, 0), ("x", 3, 0)] and index.top_documents(query, 1) == [("x", 3, 0)]
    assert index.documents(query) == ["y", "x"] and [it.start for it in index.locate(query, "x")] == [0, 4, 8]
    assert index.counts("G") == [("y", 1, 0), ("z", 4, 0), ("x", 3, 0)]


def test_inexact_hits_come_once_with_their_mismatches():
    index = crossdoc.build({"x": "ACGTACCTAGGT", "y": "TTACGA"})
    hits = index.locate_inexact("ACGT", mismatches=1)
    assert [(it.record, it.start, it.mismatches) for it in hits] == [("x", 0, 0), ("x", 4, 1), ("x", 8, 1), ("y", 2, 1)]
    hits = index.locate_inexact(["ACGW", crossdoc.Span("x", 0, 3)], "y", degenerate=True)
    assert [(it.start, it.end, it.query) for it in hits] == [(2, 6, 0), (2, 5, 1)]
    for mismatches in (-1, 4, 9):
        with pytest.raises(ValueError, match="mismatches"):
            index.locate_inexact("ACGT", mismatches=mismatches)


def test_words_lines_and_several_patterns():
    texts = {"d/a": "disk full, disk slow", "d/e/b": "disk full; retry\ndisks", "dd/c": "cafe\u0301 disks disk"}
    index, Query = crossdoc.build(texts), crossdoc.Query
    assert (index.count("disk"), index.count(Query("disk", word=True))) == (6, 4)
    assert [hit.start for hit in index.locate(Query("disk", starts="line"), "d")] == [0, 0, 17]
    assert index.documents(Query("disk", ends="record")) == index.documents("caf\u00e9") == ["dd/c"]
    assert index.documents(Query("disk", and_="ful")) == ["d/a", "d/e/b"]
    assert index.documents(Query("disk", word=True, and_="ful")) == []
    assert index.documents(Query("disk", word=True, and_=Query("ful"), not_=[Span("d/e/b", 11, 16)])) == ["d/a"]
    assert index.top_documents(Query("full", or_=["slow", "full"]), 1) == [("d/a", 2, 0)]
    assert list(crossdoc.remove(index, "d/")) == ["dd/c"]
    with pytest.raises(ValueError, match="word, line or record"):
        index.count(Query("disk", starts="page"))
    with pytest.raises(ValueError, match="folds white space"):
        crossdoc.build(texts, fold="space").count(Query("disk", starts="line"))


def test_what_comes_next():
    index = crossdoc.build({"a": "to be, to b\u00e9, unto be", "b": b"to b\xff to b"})
    assert [it[:2] for it in index.next("to b")] == [("e", 2), ("", 1), ("\u00e9", 1), ("\ufffd", 1)]
    assert index.next_many(["x", "into b"], back_off=True, top=1) == [(" ", 8, 1, 0), ("e", 1, 1, 1)]
    assert index.next(word=True, top=1) == [("to", 4, 0, 0)]
    assert index.next(length=4, top=1, documents=True).to_pandas().text.tolist() == [" to "]
    with pytest.raises(ValueError, match="empty"):
        index.next("")


def test_ranges_are_trimmed_to_words():
    index = crossdoc.build({"a": "a sunny day by the harbour wall", "b": "a funny day by the harbour walk"})
    assert index.repeats(min_length=10, keep_first=True, word=True) == [("b", "b", 7, 27)]
    assert [it[:3] for it in index.shared("a", min_length=10, word=True)] == [("a", 7, 27)]
    assert index.shared_from("xnny day by the harbox", min_length=12, word=True)[0][1:3] == (4, 16)
