"""Writers that meet other writers, forks, signals and tight budgets."""

import contextlib
import multiprocessing
import os
import random
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import crossdoc


@contextlib.contextmanager
def timeout(seconds):
    """Fails a block, or a test that it decorates, after this long."""
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"no answer in {seconds} s", pytrace=False))
    outer, _ = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, outer)
        signal.signal(signal.SIGALRM, before)


def held(name, reached, release):
    """One document, which keeps its writer waiting between the two events."""
    reached.set()
    release.wait(5)
    yield name, name


@timeout(60)
def test_read_parquet_holds_a_small_part_of_the_file(tmp_path):
    """Reading a file of 64 row groups holds a few of them at a time, and not all that were read."""
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    path, rng = tmp_path / "corpus.parquet", random.Random(1)
    group = pyarrow.table({"text": [rng.randbytes(500).hex() for _ in range(1000)]})
    with parquet.ParquetWriter(path, group.schema, compression="none") as writer:
        for _ in range(64):
            writer.write_table(group)
    before = pyarrow.total_allocated_bytes()
    peak = max(pyarrow.total_allocated_bytes() for _ in crossdoc.read_parquet(path)) - before
    size = path.stat().st_size
    assert peak < size / 4


@timeout(30)
def test_a_child_forked_during_a_write_does_not_keep_the_lock(tmp_path):
    """A pool that is started while documents are read, and that lives on, does not hold up the next `add`."""
    path = tmp_path / "corpus.shards"
    crossdoc.build({"a": "one"}, path=path, shard_size="1M")
    with contextlib.ExitStack() as pools:

        def cleaned():
            pool = pools.enter_context(multiprocessing.get_context("fork").Pool(1))
            yield "b", pool.apply(str.strip, [" two "])

        crossdoc.add(path, cleaned())
        with timeout(3):
            assert list(crossdoc.add(path, {"c": "three"})) == ["a", "b", "c"]


@timeout(30)
def test_a_build_waits_for_the_writer_of_an_index_that_appeared_meanwhile(tmp_path):
    """A build whose output was missing at first does not replace it under an `add`, which would undo the build."""
    path = tmp_path / "corpus.xdoc"
    building, finish_build, adding, finish_add = (threading.Event() for _ in range(4))
    with ThreadPoolExecutor(2) as threads:
        slow = threads.submit(crossdoc.build, held("slow", building, finish_build), path=path)
        building.wait()
        crossdoc.build({"quick": "quick"}, path=path)
        add = threads.submit(crossdoc.add, path, held("added", adding, finish_add))
        adding.wait()
        finish_build.set()
        time.sleep(1)
        during_add = list(crossdoc.open(path))
        finish_add.set()
        slow.result(), add.result()
    assert during_add == ["quick"], f"replaced under the lock, and then left as {list(crossdoc.open(path))}"


@timeout(30)
def test_a_build_spares_another_file_that_appeared_meanwhile(tmp_path):
    """As in the command, a file that is not an index is replaced only with `force`, whenever it appeared."""
    path = tmp_path / "corpus.xdoc"

    def documents():
        path.write_text("notes")
        yield "a", "one"

    with pytest.raises(FileExistsError):
        crossdoc.build(documents(), path=path)
    assert path.read_text() == "notes"


@timeout(120)
def test_the_memory_guard_folds_case_as_the_build_does():
    """Soft-masked DNA builds within the budget that its upper-case form needs, since the two fold to one text."""
    letters = b"ACGT" * 30 + b"acgt" * 30 + b"NRYKMSWBnrykmswb"
    masked = {f"chr{k}": random.Random(k).randbytes(1_000_000).translate(letters) for k in range(12)}
    upper = crossdoc.build({name: text.upper() for name, text in masked.items()}, ignore_case=True, max_memory="80M")
    folded = crossdoc.build(masked, ignore_case=True, max_memory="80M")
    sizes = [{**it.info()["components"], "folding": 0, "header": 0} for it in (folded, upper)]
    assert sizes[0] == sizes[1] and folded.extract("chr11") == masked["chr11"]


@timeout(120)
def test_the_memory_guard_plans_the_first_document_by_its_letters():
    """One chromosome builds within the documented budget for DNA, as it does in the command."""
    bases = random.Random(1).randbytes(12_000_000).translate(b"ACGT" * 64)
    assert list(crossdoc.build({"chr": bases}, max_memory="80M")) == ["chr"]


@timeout(120)
def test_ctrl_c_stops_the_extraction_of_a_shard(tmp_path):
    """Ctrl-C stops `remove` within half a second, even while it reads back the shard that it will rebuild."""
    path, text = tmp_path / "corpus.shards", random.Random(1).randbytes(8_000_000).hex()
    crossdoc.build({"long": text, "short": "x"}, path=path, shard_size="1G", profile="tiny")
    timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        began = time.monotonic()
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            crossdoc.remove(path, "short")
        delay = time.monotonic() - began - timer.interval
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert list(crossdoc.open(path)) == ["long", "short"]
    assert delay < 0.5


@timeout(120)
def test_ray_pairs_a_with_u_in_a_shard_that_has_no_u(tmp_path, cluster):
    """Ray builds both strands of RNA as a local build does, even if one shard has neither U nor T."""
    files = [tmp_path / "with.fa", tmp_path / "without.fa"]
    files[0].write_text(">with\nACGUUGCAUU\n")
    files[1].write_text(">without\nAAAAGGCCAG\n")
    options = {"both_strands": True, "shard_size": 10, "max_memory": "200M"}
    local = crossdoc.build_files(files, path=tmp_path / "local", **options)
    assert local.documents("CUUUU") == ["without"]
    from crossdoc.ray import build_files

    remote = build_files(files, tmp_path / "remote", **options)
    assert remote.documents("CUUUU") == ["without"]
    assert len(list((tmp_path / "remote").glob("*.xdoc"))) == len(remote.info()["shards"])


@timeout(30)
@pytest.mark.filterwarnings("ignore::crossdoc.InputWarning")
def test_add_files_switches_a_stored_flag_off(tmp_path):
    """An explicit `skip_invalid=False` overrides the stored flag, which still holds if it is not given."""
    (tmp_path / "good.jsonl").write_text('{"text": "one"}\n')
    (tmp_path / "bad.jsonl").write_text('{"text": "two"}\n{"text": \n{"text": "three"}\n')
    index = crossdoc.build_files(tmp_path / "good.jsonl", skip_invalid=True)
    assert len(crossdoc.add_files(index, tmp_path / "bad.jsonl")) == 3
    with pytest.raises(ValueError, match="bad.jsonl"):
        crossdoc.add_files(index, tmp_path / "bad.jsonl", skip_invalid=False)
