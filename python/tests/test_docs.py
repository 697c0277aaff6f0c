"""The examples in the manual and in the docstrings run, and print what they say."""

import contextlib
import doctest
import io
import re
from pathlib import Path

import pytest

import crossdoc

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", (ROOT / "docs/python.md").read_text(), re.S)


def test_the_manual(cluster, tmp_path, monkeypatch):
    pytest.importorskip("polars")
    (tmp_path / "datasets").symlink_to(ROOT / "datasets")
    monkeypatch.chdir(tmp_path)
    assert len(EXAMPLES) >= 4
    for code, output in EXAMPLES:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, {})
        assert printed.getvalue() == output


@pytest.mark.parametrize("module", [crossdoc, crossdoc._offsets])
def test_the_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed
