"""Building, saving and changing indexes, and documents from tables."""

import gzip
import multiprocessing
import operator
import pickle
import shutil

import pytest

import crossdoc
from crossdoc import Span

WORDS = {"a": b"abracadabra", "b": "cadabra abra"}


def contents(index):
    return dict(zip(index, index.extract_many(index), strict=True))


@pytest.mark.parametrize("shard_size", [None, 12])
def test_a_path_is_changed_in_place(tmp_path, shard_size):
    path = tmp_path / "i"
    before = crossdoc.build(WORDS, path=path, shard_size=shard_size, profile="small", ignore_case=True)
    crossdoc.add(path, [("c", "abc")])
    (tmp_path / "d.gz").write_bytes(gzip.compress(b"def"))
    crossdoc.add_files(path, tmp_path / "d.gz")
    crossdoc.remove(path, "a")
    for refused, error in [
        (lambda: crossdoc.add(path, {"b": ""}), ValueError),
        (lambda: crossdoc.remove(path, "a"), KeyError),
    ]:
        with pytest.raises(error, match='"[ab]"'):
            refused()
    after = crossdoc.open(path)
    assert list(contents(after).values()) == [b"cadabra abra", b"abc", b"def"]
    assert after.info()["profile"] == "small" and after.count("abc") == 1 and list(before) == ["a", "b"]
    assert (
        contents(crossdoc.merge(path, tmp_path / "j", shard_size=3))
        == contents(crossdoc.merge(after))
        == contents(after)
    )


def test_an_open_index_and_its_file_are_left_alone(tmp_path):
    index = crossdoc.build(WORDS, path=tmp_path / "i")
    assert list(crossdoc.remove(crossdoc.add(index, {"c": ""}), ["a"])) == ["b", "c"]
    assert list(index) == list(crossdoc.open(tmp_path / "i")) == ["a", "b"]


def test_only_an_index_is_replaced(tmp_path):
    notes, index = tmp_path / "notes", crossdoc.build(WORDS)
    notes.write_text("mine")
    for write in (index.save, lambda path: crossdoc.build(WORDS, path=path), lambda path: crossdoc.merge(index, path)):
        with pytest.raises(FileExistsError, match="force"):
            write(notes)
    assert notes.read_text() == "mine"
    index.save(notes, force=True)
    index.save(notes)
    assert notes.read_bytes() == index.to_bytes()


def test_an_index_pickles_as_its_path_or_its_bytes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    crossdoc.build(WORDS).save("i")
    index = crossdoc.open("i")
    monkeypatch.chdir("/")
    assert len(pickle.dumps(index)) < 300
    count = operator.methodcaller("count", Span("a", 0, 4), "b")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(count, [index, crossdoc.build(WORDS)]) == [2, 2]
        with pytest.raises(crossdoc.UnknownNameError):
            pool.map(count, [crossdoc.build({})])


def test_a_pickle_refuses_another_collection_at_its_path(tmp_path):
    pickled = pickle.dumps(crossdoc.build(WORDS, path=tmp_path / "i"))
    crossdoc.remove(tmp_path / "i", "a")
    with pytest.raises(crossdoc.FormatError, match="has changed"):
        pickle.loads(pickled)


def test_a_path_through_a_link_means_what_the_system_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "real/sub").mkdir(parents=True)
    (tmp_path / "link").symlink_to("real/sub")
    (tmp_path / "notes").write_text("keep")
    crossdoc.build(WORDS, path="link/../notes")
    index = pickle.loads(pickle.dumps(crossdoc.add("link/../notes", {"c": "x"})))
    assert list(index) == list(crossdoc.open("real/notes")) == ["a", "b", "c"]
    assert (tmp_path / "notes").read_text() == "keep"


def test_tables_give_only_the_columns_that_are_asked_for(tmp_path):
    pandas = pytest.importorskip("pandas")
    assert crossdoc.build(pandas.DataFrame({"text": ["a", "b"], "mixed": [1, "x"]})).extract("1") == b"b"
    with pytest.raises(FileNotFoundError, match="no Parquet file"):
        crossdoc.build(crossdoc.read_parquet(tmp_path))


def test_files_draw_warnings_and_fold_patterns(tmp_path):
    (tmp_path / "x.jsonl").write_text('{"id": "one", "body": "a\\r\\nb"}\nnot json\n')
    options = {"text_field": "body", "name_field": "id", "normalize_newlines": True}
    with pytest.raises(ValueError, match=r"x.jsonl:2: not one JSON object"):
        crossdoc.build_files(tmp_path, **options)
    with pytest.warns(crossdoc.InputWarning, match="x.jsonl:2") as caught:
        index = crossdoc.build_files(tmp_path, skip_invalid=True, **options)
    assert caught[0].filename == __file__
    assert contents(index) == {"one": b"a\nb"} and index.count("a\r\nb") == 1
    assert crossdoc.add(index, {"two": "a\r\nb"}).documents("a\r\nb") == ["one", "two"]


def test_tables_go_in_and_frames_come_out(tmp_path):
    pyarrow, pandas, polars = (pytest.importorskip(name) for name in ("pyarrow", "pandas", "polars"))
    parquet = pytest.importorskip("pyarrow.parquet")
    columns = {"id": list(range(7, 3007)), "text": [f"é{number}" for number in range(3000)]}
    want = [text.encode() for text in columns["text"]]
    table = pyarrow.table(columns)
    for given in (table, table.to_reader(700), pandas.DataFrame(columns), polars.DataFrame(columns)):
        assert contents(crossdoc.build(given)) == {str(row): text for row, text in enumerate(want)}
    parquet.write_table(table[:2000], tmp_path / "a.parquet", row_group_size=300)
    parquet.write_table(table[2000:], tmp_path / "b.parquet")
    index = crossdoc.build(crossdoc.read_parquet(tmp_path, name="id"))
    assert contents(index) == {str(row): text for row, text in enumerate(want, 7)}
    with pytest.raises(ValueError, match="a.parquet has no column 'body'"):
        crossdoc.build(crossdoc.read_parquet(tmp_path, "body"))
    with pytest.raises(ValueError, match="row 1 has a null in the column 'text'"):
        crossdoc.build(pyarrow.table({"text": ["a", None]}))

    for hits in (index.locate("299"), index.locate("absent")):
        rows = [hit._asdict() for hit in hits]
        assert hits.to_pandas().to_dict("records") == hits.to_polars().to_dicts() == hits.to_arrow().to_pylist() == rows
        assert hits.to_polars().schema["record"] == polars.String and list(hits.to_pandas()) == list(
            crossdoc.Hit._fields
        )


def test_offsets_convert_both_ways():
    text = "aé€😀z"
    offsets = crossdoc.Offsets(text)
    for start in range(len(text) + 1):
        for end in range(start, len(text) + 1):
            first, last = offsets.to_bytes(start, end)
            assert text.encode()[first:last].decode() == text[start:end]
    for start in range(12):
        for end in range(start, 12):
            assert text[offsets.to_slice(start, end)] == text.encode()[start:end].decode(errors="ignore")
    for outside in (lambda: offsets.to_bytes(0, 6), lambda: offsets.to_slice(-1, 2), lambda: offsets.to_slice(3, 12)):
        with pytest.raises(IndexError):
            outside()


def test_files_are_chosen_unpacked_and_labelled(tmp_path):
    folder = tmp_path / "d"
    folder.mkdir()
    (folder / "a.json").write_text('[{"q": "one", "a": "two"}]')
    (folder / "b.log").write_text("up\ndown\nup\n")
    archive = shutil.make_archive(tmp_path / "d", "gztar", folder)
    index = crossdoc.build_files(archive, unpack=True, glob="*.json", text_field=["q", "a"])
    assert index.extract("a.json#1") == b"one\ntwo" and index.info()["reading"]["text_field"] == ["q", "a"]
    assert index.lines(index.locate("wo")) == [("a.json#1", 2, 4, 7)]

    index = crossdoc.add_files(index, folder / "b.log", format="lines", label="today", max_size="1M")
    assert index.count("up", "today") == 2 and index.info()["max_size"] == 1_000_000
    assert [hit.document for hit in index.locate("w", "today")] == ["today#2"]
    assert index.lines(index.locate("w", "today")) == [("today#2", 2, 0, 4)]
    assert list(crossdoc.remove(index, "today")) == ["a.json#1"]
