"""Faults with Ray, pandas and Polars."""

import contextlib
import gc
import os
import signal
import time

import pytest

import crossdoc

slow = pytest.mark.skipif(not os.environ.get("CROSSDOC_SLOW"), reason="set CROSSDOC_SLOW=1 to run it")


def test_ray_names_parquet_rows_as_a_local_build_does_or_asks_for_names(cluster, tmp_path, monkeypatch):
    """Ray packs row groups first-fit into bins of 128 MiB. The variable only scales that down."""
    import pyarrow.parquet
    import ray.data

    import crossdoc.ray

    monkeypatch.setenv("RAY_DATA_PARQUET_BIN_PACKING_BYTES", "128000")
    (folder := tmp_path / "corpus").mkdir()
    for file, rows in enumerate([80, 80, 20]):
        texts = [f"file {file} row {row:02} ".ljust(1000, "x") for row in range(rows)]
        pyarrow.parquet.write_table(pyarrow.table({"text": texts}), folder / f"{file}.parquet")
    local = crossdoc.build(crossdoc.read_parquet(folder))
    try:
        remote = crossdoc.ray.build(ray.data.read_parquet(str(folder)), tmp_path / "shards", max_memory="200M")
    except (TypeError, ValueError) as refusal:
        assert "name" in str(refusal)
        return
    assert remote.documents("file 1 row 00") == local.documents("file 1 row 00") == ["80"]


@contextlib.contextmanager
def timeout(seconds):
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"no answer in {seconds} s", pytrace=False))
    signal.alarm(seconds)
    try:
        yield
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, before)


@pytest.fixture(scope="module")
def many_shards(tmp_path_factory):
    """33,500 shards, about half of the 64,000 that a folder may have."""
    folder = tmp_path_factory.mktemp("many") / "shards"
    crossdoc.build(((str(n), str(n)) for n in range(100_000, 133_500)), path=folder, shard_size=6, threads=1)
    return folder


@slow
def test_an_actor_of_many_shards_is_restarted(cluster, many_shards):
    """Ray puts an argument over 100 KiB in its object store, and does not keep it for a restart."""
    import ray

    import crossdoc.ray

    with crossdoc.ray.serve(many_shards, actors=1) as index, timeout(60):
        gc.collect()
        time.sleep(2)
        ray.kill(index._parts.actors[0], no_restart=False)
        time.sleep(1)
        assert index.count("100001") == 1


@slow
def test_an_actor_of_many_shards_measures_coverage(cluster, many_shards):
    """Linux allows 65,530 mappings, so an actor must not map its own run again with the whole folder."""
    import crossdoc.ray

    with crossdoc.ray.serve(many_shards, actors=1) as index, timeout(60):
        assert index.coverage(0, min_length=5, top=1)[0].covered == 5


def test_a_polars_column_that_is_not_wanted_is_not_converted():
    import polars

    frame = polars.DataFrame({"text": ["one"], "hash": polars.Series([1], dtype=polars.Int128)})
    assert crossdoc.build(frame).extract(0) == b"one"


def test_the_index_of_a_pandas_frame_is_not_converted():
    import pandas

    assert len(crossdoc.build(pandas.DataFrame({"text": ["one", "two"]}, index=["x", 1]))) == 2


def test_a_series_is_read_by_its_labels_or_its_rows():
    import pandas
    import polars
    import pyarrow

    found = crossdoc.build({"a": "one"}).coverage_from(pandas.Series({"q": "one"}, name="text"))
    assert [(it.source, it.covered) for it in found] == [("q", 3)]
    assert list(crossdoc.build(pandas.Series(["one", "two"], index=["x", 7]))) == ["x", "7"]
    assert list(crossdoc.build(polars.Series(["one", "two"]))) == ["0", "1"]
    with pytest.raises(TypeError, match="ChunkedArray"):
        crossdoc.build(pyarrow.chunked_array([["one"]]))


def test_a_dataset_with_actors_is_built_whole(cluster, tmp_path):
    import ray.data

    import crossdoc.ray

    class Clean:
        def __call__(self, batch):
            return {"text": [f"row {row}" for row in batch["id"]]}

    pool = ray.data.ActorPoolStrategy(size=2)
    dataset = ray.data.range(40, override_num_blocks=4).map_batches(Clean, batch_size=None, compute=pool)
    index = crossdoc.ray.build(dataset, tmp_path, shard_size=100, max_memory="100M")
    assert index.extract_many(index) == [b"row %d" % row for row in range(40)] and len(index.info()["shards"]) > 2


@slow
def test_a_dataset_whose_actors_hold_every_cpu_is_built(cluster, tmp_path):
    """Last, since its actors may stay. The dataset is larger than the object store, and Ray itself iterates it."""
    import ray.data

    import crossdoc.ray

    class Clean:
        def __call__(self, batch):
            return {"text": [f"row {row} ".ljust(40_000, "x") for row in batch["id"]]}

    def dataset():
        pool = ray.data.ActorPoolStrategy(size=2)
        return ray.data.range(20_000, override_num_blocks=100).map_batches(Clean, batch_size=None, compute=pool)

    class FirstShardIsBuilt(Exception):
        pass

    def progress(stage, fraction):
        raise FirstShardIsBuilt

    with timeout(120):
        assert sum(bundle.num_rows() for bundle in dataset().iter_internal_ref_bundles()) == 20_000
    with timeout(90), pytest.raises(FirstShardIsBuilt):
        crossdoc.ray.build(dataset(), tmp_path / "shards", shard_size="100k", max_memory="100M", progress=progress)
