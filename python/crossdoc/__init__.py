"""Cross-document pattern matching in a compressed index.

Index a collection once. Then, for a pattern that is itself a `Span` of one document, ask how often and where it
occurs in another, and which documents hold it, in time that does not grow with the pattern's length.

>>> import crossdoc
>>> index = crossdoc.build({"a": b"abracadabra", "b": "cadabra abra"})
>>> index.count(crossdoc.Span("a", 0, 4), "b")
2

Offsets are 0-based, half-open and in bytes. A `str` is indexed as UTF-8, and `Offsets` converts.
"""

from . import _native
from ._building import add, add_files, build, build_files, merge, remove
from ._errors import FormatError, InputWarning, PatternWarning, UnknownNameError
from ._index import Index, from_bytes, open
from ._offsets import Offsets
from ._options import BuildOptions, CoverageOptions, DepthOptions, FileOptions, NextOptions, ReadOptions, Resources
from ._queries import Queries
from ._rows import (
    Continuation,
    Coverage,
    Depth,
    Hit,
    Holder,
    InexactHit,
    Line,
    Passage,
    Query,
    Record,
    Region,
    Repeat,
    Span,
    Tally,
)
from ._sources import read_parquet, read_table
from ._table import Table

__version__ = _native.VERSION
__all__ = [
    "BuildOptions",
    "Continuation",
    "Coverage",
    "CoverageOptions",
    "Depth",
    "DepthOptions",
    "FileOptions",
    "FormatError",
    "Hit",
    "Holder",
    "Index",
    "InexactHit",
    "InputWarning",
    "Line",
    "NextOptions",
    "Offsets",
    "Passage",
    "PatternWarning",
    "Queries",
    "Query",
    "ReadOptions",
    "Record",
    "Region",
    "Repeat",
    "Resources",
    "Span",
    "Table",
    "Tally",
    "UnknownNameError",
    "add",
    "add_files",
    "build",
    "build_files",
    "from_bytes",
    "merge",
    "open",
    "read_parquet",
    "read_table",
    "remove",
]
