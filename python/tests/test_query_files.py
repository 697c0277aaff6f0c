import pytest

import crossdoc
from crossdoc import Region, Span


@pytest.fixture
def index(tmp_path):
    (tmp_path / "g.fa").write_text(">a\nTTTT\n>c\nTTGACCATGGCCTAAGTCAGG\n")
    return crossdoc.build_files(tmp_path / "g.fa", by="file")


def test_regions_are_spans_of_their_records(index, tmp_path):
    file = tmp_path / "genes.saf"
    file.write_text("GeneID\tChr\tStart\tEnd\tStrand\ng1\tc\t3\t8\t-\n")
    assert index.read_regions(file) == [Region(Span("c", 2, 8), "g1", None)]
    (region,) = index.read_regions(file, strand=True)
    assert (index.extract(region.span), region.strand) == (b"GACCAT", "-")


def test_a_bad_row_is_an_error_or_a_warning(index, tmp_path):
    file = tmp_path / "q.bed"
    file.write_bytes(b"d\t0\t2\nc\t0\t2\tcaf\xe9\n")
    with pytest.raises(crossdoc.UnknownNameError, match="q.bed:1"):
        index.read_regions(file)
    with pytest.warns(crossdoc.InputWarning, match="q.bed:1"):
        assert index.read_regions(file, skip_invalid=True, encoding="latin1") == [(Span("c", 0, 2), "café", None)]


def test_patterns_come_with_their_names(index, tmp_path):
    file = tmp_path / "guides.csv"
    file.write_text("sg1,GCAT,GACCATGGCCTAAG\n\n")
    assert index.read_patterns(file) == [("sg1", b"GACCATGGCCTAAG")]
    file = file.rename(tmp_path / "lines")
    assert crossdoc.build({"a": "text"}).read_patterns(file) == [(f"{file}#1", b"sg1,GCAT,GACCATGGCCTAAG")]
