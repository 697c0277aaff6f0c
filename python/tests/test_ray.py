"""Builds and queries on a cluster of two nodes, against one local index."""

import contextlib
import itertools
import json
import os
import random
import shutil
import signal
import threading
import time
import zipfile

import numpy as np
import pandas
import pytest
from test_queries import random_spans

import crossdoc
from crossdoc import Span, _options
from crossdoc._building import Input

ray = pytest.importorskip("ray")
import crossdoc.ray  # noqa: E402
from crossdoc.ray import _build, _folder, _parts  # noqa: E402

pytestmark = pytest.mark.usefixtures("cluster")


def contents(index):
    return list(zip(index.records(), index.extract_many(it.record for it in index.records()), strict=True))


@pytest.fixture(scope="module")
def served(cluster, texts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    crossdoc.build(texts, path=folder, shard_size=700, both_strands=True)
    with crossdoc.ray.serve(folder, 3) as remote:
        yield remote, crossdoc.build(texts, both_strands=True)


def test_words_and_continuations_are_those_of_one_index(tmp_path):
    rng = random.Random(1)
    words = ["disk", "disks", "full", "retry", "caf\u00e9", "cafe\u0301", "\n"]
    texts = {f"{number // 4}/{number}": " ".join(rng.choices(words, k=number)) for number in range(16)}
    local = crossdoc.build(texts)
    crossdoc.build(texts, path=tmp_path / "shards", shard_size=150)
    queries = [
        crossdoc.Query("disk", word=True, not_="retry"),
        crossdoc.Query(Span("3/15", 0, 3), starts="word", or_="caf\u00e9", and_=Span("0/2", 0, 2)),
    ]
    with crossdoc.ray.serve(tmp_path / "shards", 2) as remote:
        for ask in (
            lambda it: it.top_documents_many(queries, 3),
            lambda it: it.locate_many(queries, "2"),
            lambda it: it.next_many([*queries, "no disk"], length=3, back_off=True),
            lambda it: it.next(word=True, documents=True),
            lambda it: it.repeats(min_length=9, word=True, keep_first=True),
            lambda it: it.shared("3/15", min_length=9, word=True),
        ):
            assert len(ask(local)) > 0 and ask(remote) == ask(local)


def test_the_cluster_is_two_nodes_on_loopback():
    assert [node["NodeManagerAddress"] for node in ray.nodes()] == ["127.0.0.1"] * 2


def test_datasets_build_what_one_index_holds(texts, tmp_path, command):
    import pyarrow.parquet

    rows = [{"id": name, "body": text.decode()} for name, text in texts.items()]
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), tmp_path / "x.parquet")
    for number in range(2):
        (tmp_path / f"{number}.jsonl").write_text("\n".join(map(json.dumps, rows[13 * number : 13 * number + 13])))
    folder = tmp_path / "shards"

    dataset = ray.data.read_parquet(str(tmp_path / "x.parquet"), override_num_blocks=3)
    index = crossdoc.ray.build(dataset, folder, text="body", name="id", shard_size=1500, profile="small")
    assert contents(index) == contents(crossdoc.build(texts)) and len(index.info()["shards"]) > 2
    assert [row[3] for row in command("docs", folder, "--pattern", "ACG")] == index.documents("ACG")

    dataset = ray.data.read_json([str(tmp_path / f"{number}.jsonl") for number in range(2)], lines=True)
    index = crossdoc.ray.build(dataset, folder, text="body", shard_size=2500)
    assert contents(index) == contents(crossdoc.build((str(row), it) for row, it in enumerate(texts.values())))
    assert len(list(folder.glob("*.xdoc"))) == len(index.info()["shards"])


def test_files_get_the_names_of_one_build(viruses, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [f"{number}.fa" for number in range(4)]
    for file, virus in zip(files, viruses, strict=True):
        (tmp_path / file).write_text(virus.read_text() + "\n>plasmid\nacgt\n")
    with pytest.warns(crossdoc.InputWarning, match="several files"):
        index = crossdoc.ray.build_files(files, "shards", shard_size="15k", both_strands=True)
    with pytest.warns(crossdoc.InputWarning):
        assert contents(index) == contents(crossdoc.build_files(files, both_strands=True))
    assert len(index.info()["shards"]) == 4 and "0.fa#plasmid" in index


@pytest.mark.parametrize("copies_first", [True, False])
def test_the_first_shard_chooses_the_profile_of_all(tmp_path, copies_first):
    rng = random.Random(1)
    texts = [rng.randbytes(50).hex() * 60, rng.randbytes(3000).hex(), rng.randbytes(50).hex() * 60]
    files = [tmp_path / f"{number}.txt" for number in range(3)]
    for file, text in zip(files, texts if copies_first else texts[1:] + texts[:1], strict=True):
        file.write_text(text)
    crossdoc.ray.build_files(files, tmp_path / "shards", shard_size=6000)
    profiles = [crossdoc.open(file).info()["profile"] for file in (tmp_path / "shards").glob("*.xdoc")]
    assert profiles == ["small" if copies_first else "compact"] * 3


def test_files_have_the_kind_and_the_defaults_of_one_build(tmp_path):
    files = [tmp_path / name for name in ("d.fa", "r.fa", "empty.fa", "p.faa")]
    for file, text in zip(files, [">d\nTTGacc--ATGG\n", ">r\nCCAUGGUCAA\n", ">e\n", ">p\nMKSHAG\n"], strict=True):
        file.write_text(text)
    with pytest.raises(ValueError, match="one kind"):
        crossdoc.ray.build_files(files, tmp_path / "shards", shard_size=1)
    index = crossdoc.ray.build_files(files[:3], tmp_path / "shards", shard_size=1)
    assert index.info()["kind"] == "nucleotides" and index.extract("d") == b"TTGacc--ATGG"
    with crossdoc.ray.serve(tmp_path / "shards", 2) as remote:
        assert remote.documents("5'-TTGAYC ATGG-3'") == remote.documents(Span("d")) == ["d", "r"]
        assert remote.count(Span("d", 6, 8)) == 0


def test_a_span_that_cuts_a_character_is_the_same_for_every_actor(tmp_path):
    texts = {"a": "éabcdefe\u0301 x\r\n", "b": "éabcdefe\u0301 x\n"}
    crossdoc.build(texts, path=tmp_path, shard_size=1)
    with crossdoc.ray.serve(tmp_path, 2) as remote:
        for index in remote, crossdoc.build(texts):
            assert [(it.start, it.end) for it in index.shared(Span("a", 1, 9), min_length=3)] == [(2, 8)]
            assert [(it.start, it.end) for it in index.repeats(Span("a", 1, 9), min_length=3)] == [(2, 8)]
            assert index.count(Span("a", 12, 14), "b") == 1


def test_a_failed_job_leaves_the_old_collection(tmp_path):
    crossdoc.build({"old": "text"}, path=tmp_path / "old", shard_size=10)
    before = sorted(os.listdir(tmp_path / "old"))
    twins = ray.data.from_items([{"id": name, "text": "A" * 50} for name in "abca"])
    with pytest.raises(ValueError, match='"a" is already in use'):
        crossdoc.ray.build(twins, tmp_path / "old", name="id", shard_size=60)
    with pytest.raises(crossdoc.FormatError, match="not a folder of crossdoc shards"):
        crossdoc.ray.build(twins, tmp_path)
    mixed = ray.data.from_items([{"text": base * 50} for base in "AACEAA"])
    with pytest.raises(ValueError, match="not nucleotides"):
        crossdoc.ray.build(mixed, tmp_path / "new", shard_size=60, both_strands=True)
    assert sorted(os.listdir(tmp_path / "old")) == before and list(crossdoc.open(tmp_path / "old")) == ["old"]
    assert not (tmp_path / "new").exists()


def test_a_task_stops_when_its_job_is_abandoned(tmp_path):
    folder = _folder.Folder(tmp_path, "job")
    folder.marker.touch()

    class Endless:
        def open(self, _):
            folder.abandon()
            return Input(((str(number), b"text") for number in itertools.count()), [], _options.reading({}))

    for _ in "as it works", "before it begins":
        with pytest.raises(FileNotFoundError, match="does not see"):
            _build._build_shard._function(folder, folder.part(0), {}, Endless())
        assert list(tmp_path.iterdir()) == []


def test_a_task_that_outlives_its_job_spares_the_shard_of_its_retry(tmp_path):
    folder = _folder.Folder(tmp_path, "job")
    folder.marker.touch()

    class Overtaken:
        def open(self, _):
            crossdoc.build({"a": "text"}, path=tmp_path / folder.part(0))
            crossdoc._native.assemble(_options.output(tmp_path, {}), [folder.part(0)])
            folder.abandon()
            return Input.of({"a": "text"})

    with pytest.raises(FileNotFoundError):
        _build._build_shard._function(folder, folder.part(0), {}, Overtaken())
    assert crossdoc.open(tmp_path).extract("a") == b"text"


def test_a_worker_killed_during_a_build_is_replaced(tmp_path):
    import psutil

    rng, folder, killed = random.Random(1), tmp_path / "shards", []
    files = [tmp_path / f"{number}.txt" for number in range(2)]
    for file in files:
        file.write_bytes(rng.randbytes(1_000_000).translate(b"acgt" * 64))

    def is_writing(process):
        try:
            return any(os.readlink(it.path).startswith(f"{folder}/") for it in os.scandir(f"/proc/{process.pid}/fd"))
        except OSError:
            return False

    def kill_a_builder():
        while not killed and not (folder / "crossdoc.manifest").exists():
            for process in filter(is_writing, psutil.Process().children(recursive=True)):
                process.kill()
                return killed.append(process)
            time.sleep(0.01)

    killer = threading.Thread(target=kill_a_builder, daemon=True)
    killer.start()
    index = crossdoc.ray.build_files(files, folder, shard_size="1M")
    assert killed and index.extract_many(index) == [file.read_bytes() for file in files]
    assert len(list(folder.glob("*.xdoc"))) == 2


@pytest.mark.parametrize("batch_weight", [1000, 1 << 24])
def test_actors_answer_as_one_index(served, texts, batch_weight, monkeypatch):
    monkeypatch.setattr(_parts, "BATCH_WEIGHT", batch_weight)
    spans = list(random_spans(texts, 60))
    patterns, targets = [*spans, "ACGT", "RRY", "XX"], random.Random(5).choices(list(texts), k=63)
    loose = [crossdoc.Query(pattern, mismatches=1) for pattern in ("ACGTAC", "RRYACG", Span("d20", 0, 9))]
    outside = {"x": texts["d20"][5:] + texts["d2"], "y": b"", "z": texts["d11"]}
    queries = [
        list,
        lambda it: (len(it), "d9" in it, "x" in it, it.length("d20"), it.records(), it.records(["d20", "d1"])),
        lambda it: it.count_many(*zip(*spans, strict=True), targets[:60]).tolist(),
        lambda it: (it.count_patterns(patterns).tolist(), it.count_patterns(patterns, targets).tolist()),
        lambda it: (it.documents_many(patterns), it.count_documents_many(patterns).tolist()),
        lambda it: (it.top_documents_many(patterns, 3), it.top_documents("A")),
        lambda it: (it.locate_many(patterns), it.locate_many(patterns, "d22"), len(it.locate("A", limit=7))),
        lambda it: [it.locate_inexact(["ACGTAC", Span("d20", 0, 9)], target, mismatches=1) for target in (None, "d22")],
        lambda it: (it.counts_many(loose), it.top_documents_many(loose, 2), it.locate_many(loose, limit=3)),
        lambda it: (it.count_documents_many(loose).tolist(), it.count_patterns(loose, targets[:3]).tolist()),
        lambda it: (it.extract_many(spans), it.extract("d20", reverse_complement=True)),
        lambda it: [
            it.common_prefix((row.source, row.start), (row.target, row.target_start)) for row in it.shared("d22")
        ],
        lambda it: (it.shared(texts, min_length=9, break_at="N"), it.shared(spans[:9], "d20", min_length=5)),
        lambda it: (it.shared_from(outside, min_length=9), it.shared_from(outside, "d2", min_length=9)),
        lambda it: (it.repeats(min_length=9, break_at="N"), it.repeats(min_length=25, keep_first=True)),
        lambda it: (it.coverage(min_length=9, max_documents=4), it.coverage_from(outside, min_length=9, together=True)),
        lambda it: (it.depth(spans, length=9), it.depth_from(outside, ["d2", "d20"], length=9), it.coverage([])),
        lambda it: (it.locate_many([]), it.shared([]), it.repeats([]), it.count_many([], [], [], []).tolist()),
    ]
    remote, local = served
    for query in queries:
        assert query(remote) == query(local)


def test_bad_queries_raise_as_they_do_locally(served):
    remote, _ = served
    with pytest.raises(crossdoc.UnknownNameError):
        remote.count("A", "nobody")
    with pytest.raises(IndexError):
        remote.count_many([2, 25], 0, [1, 10**6], 1)
    with pytest.raises(ValueError, match="empty"):
        remote.documents(Span("d20", 3, 3))


def test_an_actor_killed_during_a_query_is_restarted(served, texts, monkeypatch):
    monkeypatch.setattr(_parts, "BATCH_WEIGHT", 5000)
    remote, local = served
    sources, starts, ends = zip(*random_spans(texts, 5000), strict=True)
    targets = np.arange(5000) % len(texts)

    def process_of_last_actor():
        return ray.get(remote._parts.actors[-1].__ray_call__.remote(lambda _: os.getpid()))

    victims = [first := process_of_last_actor()]

    def kill(stage, fraction):
        while victims:
            assert fraction < 0.5
            os.kill(victims.pop(), signal.SIGKILL)

    counts = remote.count_many(sources, starts, ends, targets, progress=kill)
    assert counts.tolist() == local.count_many(sources, starts, ends, targets).tolist()
    assert process_of_last_actor() != first


@pytest.mark.parametrize("has_same_sizes", [False, True])
def test_an_actor_that_finds_another_collection_raises(tmp_path, has_same_sizes):
    crossdoc.build({"a": "abra", "b": "abra", "c": "abra"}, path=tmp_path, shard_size=4)
    with crossdoc.ray.serve(tmp_path) as remote:
        if has_same_sizes:
            shutil.rmtree(tmp_path)
            crossdoc.build({"x": "arba", "y": "arba", "z": "arba"}, path=tmp_path, shard_size=4)
        else:
            crossdoc.remove(tmp_path, "a")
        assert remote.documents("abra") == ["a", "b", "c"]
        os.kill(ray.get(remote._parts.actors[0].__ray_call__.remote(lambda _: os.getpid())), signal.SIGKILL)
        with pytest.raises(crossdoc.FormatError, match="has changed"):
            remote.documents("abra")


def test_a_block_that_comes_back_with_other_rows_fails_the_shard():
    import pyarrow

    shard = _build.Rows([(0, 2, 3)], 0, "text", None)
    assert list(shard.open([pyarrow.table({"text": ["a", "b", "c"]})]).pairs) == [("0", b"a"), ("1", b"b")]
    with pytest.raises(ValueError, match="other rows"):
        shard.open([pyarrow.table({"text": ["a", "b"]})])


def test_a_folder_that_a_node_cannot_see_is_refused_before_any_work(viruses, tmp_path):
    # Each process has its own /proc/self/cwd, as each machine has its own disk.
    with contextlib.chdir(tmp_path), pytest.raises(FileNotFoundError, match="does not see the caller's folder"):
        crossdoc.ray.build_files([*viruses, tmp_path / "missing.fa"], "/proc/self/cwd/shards", max_memory="200M")
    assert list(tmp_path.iterdir()) == []


def test_the_hidden_file_of_a_killed_task_does_not_stop_the_next_job(viruses, tmp_path):
    for name in ".crossdoc-0123456789", ".crossdoc-elsewhere1":
        (tmp_path / name).write_bytes(crossdoc.build({"a": "one"}).to_bytes())
    os.utime(tmp_path / ".crossdoc-0123456789", (0, 0))
    assert len(crossdoc.ray.build_files(viruses, tmp_path, max_memory="200M")) == 4
    assert [it.name for it in tmp_path.glob(".*")] == [".crossdoc-elsewhere1"]


def test_archives_get_the_names_of_one_build(tmp_path):
    files = [tmp_path / f"{number}.zip" for number in range(2)]
    for file in files:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("a.txt", "text")
    index = crossdoc.ray.build_files(files, tmp_path / "shards", shard_size=4, max_memory="200M")
    assert list(index) == list(crossdoc.build_files(files)) == [f"{file}/a.txt" for file in files]


def test_shards_are_as_private_as_the_files_of_a_dataset_and_as_those_that_they_replace(tmp_path, usual_umask):
    def modes():
        return {it.stat().st_mode & 0o777 for it in (tmp_path / "shards").iterdir() if it.suffix != ".lock"}

    (tmp_path / "corpus").mkdir()
    pandas.DataFrame({"text": ["one"]}).to_parquet(file := tmp_path / "corpus/x.parquet")
    for mode, expected in (0o644, 0o644), (0o600, 0o600), (0o644, 0o600):
        file.chmod(mode)
        crossdoc.ray.build(ray.data.read_parquet(str(file.parent)), tmp_path / "shards", name="text", max_memory="200M")
        assert modes() == {expected}
