"""What must not leak, and what must not be answered from a file that has changed."""

import shutil
import zipfile

import pandas
import pytest

import crossdoc


def test_what_git_ignores_and_what_an_archive_hides_are_read_only_on_request(tmp_path):
    (tmp_path / ".gitignore").write_text("key")
    (tmp_path / "key").write_text("secret")
    with pytest.warns(crossdoc.InputWarning), pytest.raises(ValueError, match="ignore_vcs=False"):
        crossdoc.build_files(tmp_path)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a", "text")
        archive.writestr(".env", "secret")
    with pytest.warns(crossdoc.InputWarning):
        assert list(crossdoc.build_files(tmp_path)) == ["a.zip/a"]
        assert list(crossdoc.build_files(tmp_path, ignore_vcs=False, unpack=False)) == ["a.zip", "key"]


def test_every_way_to_a_file_keeps_an_index_private(tmp_path, usual_umask):
    (text := tmp_path / "text").write_text("secret")
    pandas.DataFrame({"text": ["secret"]}).to_parquet(table := tmp_path / "x.parquet")
    text.chmod(0o600)
    table.chmod(0o600)
    (out := tmp_path / "out").mkdir()
    built = crossdoc.build_files(text, path=out / "built")
    crossdoc.build(crossdoc.read_parquet(table), path=out / "parquet")
    crossdoc.build_files(text).save(out / "saved")
    crossdoc.open(out / "built").save(out / "copied")
    crossdoc.merge(built, out / "merged")
    crossdoc.add(built, {"more": "text"}).save(out / "added")
    crossdoc.build({"a": "open"}, path=out / "open")
    modes = {it.name: it.stat().st_mode & 0o777 for it in out.iterdir()}
    assert modes.pop("open") == 0o644 and set(modes.values()) == {0o600}


@pytest.mark.parametrize("shard_size", [None, "1M"])
@pytest.mark.parametrize("is_cut", [False, True])
def test_a_file_that_is_written_into_raises_and_one_that_is_replaced_does_not(tmp_path, shard_size, is_cut):
    path, text = tmp_path / "index", " ".join(map(str, range(20_000)))
    replaced = crossdoc.build({"a": text}, path=path, shard_size=shard_size)
    built = crossdoc.build({"b": text}, path=path, shard_size=shard_size)
    opened = crossdoc.open(path)
    file = path / opened.info()["shards"][0][0] if shard_size else path
    crossdoc.build({"c": "other"}, path=tmp_path / "other")
    shutil.copyfile("/dev/null" if is_cut else tmp_path / "other", file)
    assert replaced.count("19999", "a") == 1
    uses = [
        lambda it: it.count("19999", "b"),
        lambda it: it.extract("b"),
        lambda it: it.save(tmp_path / "copy"),
        lambda it: crossdoc.remove(it, "b"),
        crossdoc.merge,
        crossdoc.Index.to_bytes,
        list,
    ]
    for index in built, opened:
        for use in uses:
            with pytest.raises(crossdoc.FormatError, match="has changed"):
                use(index)
