"""The examples in the manual and in the docstrings run, and print what they say."""

import contextlib
import doctest
import io
import re
from pathlib import Path

import pytest

import crossdoc

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.S)


def test_the_manual(cluster, tmp_path, monkeypatch):
    pytest.importorskip("polars")
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    monkeypatch.chdir(tmp_path)
    examples = [it for page in ("python", "guide") for it in EXAMPLE.findall((ROOT / f"docs/{page}.md").read_text())]
    assert len(examples) >= 5
    for code, output in examples:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, {})
        assert printed.getvalue() == output


@pytest.mark.parametrize("module", [crossdoc, crossdoc._offsets])
def test_the_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed
