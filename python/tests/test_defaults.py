"""What a match is when nothing is said."""

from pathlib import Path

import pytest

import crossdoc


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "g.fa"
    path.write_text(">c\nTTGACCatggcc--TAAGTCAGG\n>r\nCCUGACUUAGGCC\n>y\nGCCYAAGTCANNNNG\n")
    return path


def test_a_primer_is_found_as_it_is_pasted(fasta):
    index, primer = crossdoc.build_files(fasta), "5'-ccy aag tca-3'"
    hits = [(it.document, it.start, it.end, it.strand) for it in index.locate(primer)]
    assert hits == [("c", 10, 21, "+"), ("r", 2, 11, "-"), ("y", 1, 10, "+")]
    assert (index.count(primer), index.count(primer, "r"), index.count_documents(primer)) == (3, 1, 3)
    assert index.count_patterns([primer, "NNNN", "TTGACC"], "c").tolist() == [1, 0, 1]
    assert index.documents(primer) == ["c", "r", "y"] and index.documents("NNNN") == ["y"]
    assert [(it.document, it.count) for it in index.top_documents("AAGTY", 2)] == [("c", 1), ("r", 1)]
    assert [it.document for it in index.locate_inexact(primer, degenerate=False)] == ["y"]
    assert index.extract("c") == b"TTGACCatggcc--TAAGTCAGG"
    with pytest.raises(ValueError, match="no such sequence"):
        index.count("GG+CC")


def test_each_default_can_be_turned_off(fasta):
    def holders(**options):
        return crossdoc.build_files(fasta, **options).documents("GGCCTAAG")

    assert (holders(), holders(both_strands=False)) == (["c", "r"], ["c"])
    assert holders(ignore_case=False) == holders(fold="none") == ["r"]
    assert holders(fold=["none", "case", "gaps"], both_strands=False) == ["c"]
    with pytest.raises(ValueError, match="not one of"):
        holders(fold="accents")


def test_an_index_has_one_kind(fasta, tmp_path):
    notes = tmp_path / "notes"
    notes.write_text("words")
    with pytest.raises(ValueError, match="g.fa.*notes.*both_strands=False"):
        crossdoc.build_files([fasta, notes])
    assert crossdoc.build_files([fasta, notes], both_strands=False).info()["kind"] == "text"
    with pytest.raises(ValueError, match="one kind"):
        crossdoc.add_files(crossdoc.build_files(notes), fasta)
    assert len(crossdoc.add_files(crossdoc.build_files(notes), fasta, both_strands=False)) == 4
    assert crossdoc.build({"p": "mkSH-AG"}, kind="proteins").count("SHAG") == 1


def test_comparisons_break_at_n_and_take_short_sources_and_whole_files(fasta):
    index = crossdoc.build_files(fasta)
    assert len(index.shared_from("NNNN", min_length=3)) == 0
    assert len(index.shared_from("NNNN", min_length=3, break_at="")) == 1
    rows = index.coverage_from_files(fasta, together=True, reading={"by": "file"})
    assert [(it.source, it.end, it.covered) for it in rows] == [(str(fasta), 51, 36)]
    assert [it.covered for it in index.coverage_from_files(fasta, together=True)] == [23, 13, 0]

    pages = crossdoc.build({"page": "Which river?\nThe Tagus."})
    assert [it.fraction for it in pages.coverage_from("river?\r\nThe")] == [1.0]


def test_an_upper_cased_index_cannot_break_at_small_letters():
    index = crossdoc.open(Path(__file__).parents[2] / "tests/formats/generated-3/upper-cased.xdoc")
    with pytest.warns(crossdoc.PatternWarning, match="upper-cased"):
        assert len(index.shared("a", "a", min_length=4, break_at="t")) == 3
