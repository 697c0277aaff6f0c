"""The keyword arguments of builds and readers, and the forms in which the compiled half takes them."""

import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from . import _native

FilePath: TypeAlias = str | os.PathLike[str]
Size: TypeAlias = int | str
Progress: TypeAlias = Callable[[str, float], object]
Fold: TypeAlias = Literal["case", "space", "crlf", "gaps", "uracil", "none"]


class Resources(TypedDict, total=False):
    """What a build may take. A size is a number of bytes, or text such as "40M" or "2GiB".

    threads: by default, one for each core.
    max_memory: the peak of the build, kept to with temporary files. By default, what is free. What the interpreter
        itself holds comes on top.
    temp_dir: where those files go. By default beside the output, or with none in the system's folder.
    progress: called now and then with the stage, in a few words, and the fraction done. If it raises, so does the call.
    """

    threads: int | None
    max_memory: Size | None
    temp_dir: FilePath | None
    progress: Progress | None


class BuildOptions(Resources, total=False):
    """What an index is like, and the `Resources` of its build.

    profile: from the smallest index to the fastest. By default "compact", or "small" for near-copies.
    sample_rate: keeps one position in this many. Higher is smaller and slower.
    scan_below: gives no suffix array to a document of fewer bytes.
    link_threshold: links matches of this length or more, or with "none" no matches. By default from the data.
    summary_rows: stores the counts of frequent patterns, so that at most this many occurrences are looked up, or with
        "none" stores none. By default from the data.
    store_text: keeps the text of these documents, to read and scan it quickly. By default "all", but "needed" in
        the small profile and "none" in tiny.
    max_size: builds the fastest configuration whose file fits.
    shard_size: writes a folder of shards, each of up to this much text.
    kind: what the documents are. By default files of FASTA or FASTQ show that, and anything else is text.
    both_strands: `True` takes any documents as nucleotides, which match on both strands. `False` matches them only as
        they are written, and accepts files of several kinds.
    fold: differences that queries ignore, while the documents keep them. These add to the defaults, which are "crlf",
        in sequences "case" and "gaps", and in nucleotides "uracil". "none" turns those off.
    fold_case, fold_space: add "case" and "space" to `fold`.
    ignore_case: `True` is `fold_case`, and `False` lets case matter in sequences.
    """

    profile: Literal["tiny", "small", "compact", "fast"] | None
    sample_rate: int | None
    scan_below: Size | None
    link_threshold: int | Literal["none", "auto"] | None
    summary_rows: int | Literal["none", "auto"] | None
    store_text: Literal["all", "needed", "none"] | None
    max_size: Size | None
    shard_size: Size | None
    kind: Literal["nucleotides", "proteins", "text"] | None
    both_strands: bool | None
    fold: Fold | Sequence[Fold] | None
    ignore_case: bool | None
    fold_case: bool
    fold_space: bool


class ReadOptions(TypedDict, total=False):
    """How files are read. Compression is undone whatever these say, but in the format "raw".

    format: by default chosen by extension, then by content.
    by: what a document is in a file of sequences, lines or rows. "record" by default.
    encoding: that of files with no byte-order mark, such as "windows-1252".
    normalize_newlines: turns CRLF and CR into LF, in text and in literal patterns.
    text_field: the JSON field or CSV column with a document's text, or several to join by line feeds. "text" by
        default.
    name_field: the one with its name. By default it is named FILE#LINE.
    rename_duplicates: calls the later uses of a name in one file NAME#2, NAME#3 and so on.
    skip_invalid: warns of a bad line of JSON or row of CSV, and goes on.
    no_headers: says that CSV has no row of titles, so that its fields are column numbers from 1.
    glob: reads only the files of a folder or an archive that match, or with "!" leaves those out. May be a list.
    ignore_vcs: `False` reads what git ignores too.
    no_binary: leaves out files with a NUL in their text.
    unpack: by default a tar or zip archive is read as a folder if its extension says what it is. `True` goes by its
        content, and `False` keeps it whole.
    label: calls the one input this, in place of its path.
    """

    format: Literal["auto", "raw", "text", "lines", "fasta", "fastq", "jsonl", "json", "csv"] | None
    by: Literal["record", "file"] | None
    encoding: str | None
    normalize_newlines: bool
    text_field: str | Sequence[str] | None
    name_field: str | None
    rename_duplicates: bool
    skip_invalid: bool
    no_headers: bool
    glob: str | Sequence[str] | None
    ignore_vcs: bool
    no_binary: bool
    unpack: bool | None
    label: str | None


class FileOptions(BuildOptions, ReadOptions, total=False):
    """The `BuildOptions` and the `ReadOptions` together."""


class AddOptions(Resources, total=False):
    """The `Resources`, and for a single file a `max_size` to keep to from now on."""

    max_size: Size | None


class AddFileOptions(AddOptions, ReadOptions, total=False):
    """The `AddOptions` and the `ReadOptions` together, and `both_strands` to accept files of another kind."""

    both_strands: bool | None


class _WindowOptions(TypedDict, total=False):
    break_at: str | bytes | None
    threads: int | None
    progress: Progress | None


class CoverageOptions(_WindowOptions, total=False):
    """How coverage is measured.

    min_length: the length of a window, or k-mer, in bytes. By default 31 for nucleotides, and otherwise 50, or all
        of a shorter source. A length under `info()["link_threshold"]` takes much longer.
    together: takes the documents together, and gives each source one row.
    top: gives only so many of the fullest documents of each source.
    min_fraction: leaves out the documents that hold less of a source.
    max_documents: ignores the windows that more documents hold, such as those of a licence.
    break_at: keeps these characters out of every window. By default N in nucleotides, and X in proteins.
    threads: 1 by default, and 0 is one for each core.
    progress: called now and then with a stage and the fraction done.
    """

    min_length: int | None
    together: bool
    top: int | None
    min_fraction: float
    max_documents: int | None


class NextOptions(TypedDict, total=False):
    """What a continuation is.

    length: its characters, by default 1. It ends early where a record does.
    word: makes it the rest of a word. A pattern that starts like a word then counts only where it starts one.
    top: gives only so many, without finding the rest.
    back_off: if the pattern does not occur, uses its longest end that does.
    documents: counts documents, and not occurrences.
    """

    length: int
    word: bool
    top: int | None
    back_off: bool
    documents: bool


class DepthOptions(_WindowOptions, total=False):
    """How depth is measured. `break_at`, `threads` and `progress` are as in `CoverageOptions`.

    length: the length of a window, as `min_length` is there.
    documents: counts the documents that hold each window, and not its occurrences.
    """

    length: int | None
    documents: bool


class Shape(NamedTuple):
    profile: str | None
    sample_rate: int | None
    scan_below: int | None
    link_threshold: int | None
    summary_rows: int | None
    store_text: str | None
    max_size: int | None
    kind: str | None
    both_strands: bool | None
    fold: list[str]
    keep_case: bool


class Output(NamedTuple):
    path: FilePath | None
    shard_size: int | None
    force: bool
    threads: int
    max_memory: int | None
    temp_dir: FilePath | None


def check_keywords(options: Mapping[str, object], kind: Any) -> None:
    """Refuses a keyword that the typed dictionary `kind` lacks, as a signature would."""
    if unknown := sorted(options.keys() - kind.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}; there are {sorted(kind.__optional_keys__)}")


def natural(value: Any, what: str, least: int = 0) -> int:
    number = operator.index(value)
    if not least <= number < 1 << 63:
        raise ValueError(f"{what} is {number}, but must be from {least} to 2**63 - 1")
    return number


def number(value: Any, what: str) -> int | None:
    """A whole number or a size, if one is given."""
    return None if value is None else natural(_native.parse_size(value) if isinstance(value, str) else value, what)


def threshold(value: Any, what: str) -> int | None:
    """A positive number, or 0 for "none", if either is given."""
    return None if value in (None, "auto") else 0 if value == "none" else natural(value, what, least=1)


def shape(options: Mapping[str, Any]) -> Shape:
    if options.get("max_size") is not None and options.get("shard_size") is not None:
        raise ValueError("max_size is for a single file, and cannot go with shard_size")
    rate, below, size = (number(options.get(key), key) for key in ("sample_rate", "scan_below", "max_size"))
    links, summaries = (threshold(options.get(key), key) for key in ("link_threshold", "summary_rows"))
    profile, stored = options.get("profile"), options.get("store_text")
    fold, ignore_case = options.get("fold") or [], options.get("ignore_case")
    folds = fold.split(",") if isinstance(fold, str) else list(fold)
    folds += ["case"] * bool(options.get("fold_case") or ignore_case) + ["space"] * bool(options.get("fold_space"))
    kind, keep_case = options.get("kind"), ignore_case is not None and not ignore_case
    return Shape(profile, rate, below, links, summaries, stored, size, kind, both_strands(options), folds, keep_case)


def both_strands(options: Mapping[str, Any]) -> bool | None:
    return None if options.get("both_strands") is None else bool(options["both_strands"])


def output(path: FilePath | None, options: Mapping[str, Any], force: bool = False) -> Output:
    shard_size, threads, memory = (number(options.get(key), key) for key in ("shard_size", "threads", "max_memory"))
    if path is None and shard_size is not None:
        raise ValueError("shard_size writes a folder, so it needs a path")
    # `os.path.abspath` would cancel a link against a `..` after it, and so name another file.
    absolute = None if path is None else os.path.join(os.getcwd(), path)
    return Output(absolute, shard_size, bool(force), threads or 0, memory, options.get("temp_dir"))


def reading(options: Mapping[str, Any]) -> dict[str, Any]:
    """Every one of the `ReadOptions`, as given or else unset. Those that may be lists become lists."""
    given = {key: options.get(key) for key in ReadOptions.__optional_keys__}
    for key in ("text_field", "glob"):
        given[key] = [given[key]] if isinstance(given[key], str) else list(given[key] or [])
    return given


def paths(files: FilePath | Iterable[FilePath]) -> list[FilePath]:
    """One path or several, as a list of at least one."""
    listed = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not listed:
        raise ValueError("there are no files to read")
    return listed
