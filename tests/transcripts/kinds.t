The kind of an index, and the edges of its defaults.

## Nine letters in ten make nucleotides
$ kind() { printf ">a\n$1\n" > g.fa; crossdoc build g.fa -o i; crossdoc info i | awk '$1 == "kind" { print $2 }'; }; for s in ACGTNacguR 'AC-GT.NAC--GTR' ACGTNACGRR ''; do kind $s; done | xargs
nucleotides nucleotides proteins nucleotides
$ echo ACGT > t; crossdoc build t -o i; crossdoc info i | grep ^kind; crossdoc build t --format lines --both-strands -o i; crossdoc info i | grep ^kind
kind | text
kind | nucleotides

## add refuses another kind, and leaves the index as it was
$ printf '>a\nACGT\n' > g.fa; printf '>p\nMKSHAG\n' > p.faa; echo notes > t; crossdoc build g.fa -o i; crossdoc add i p.faa
[1] p.faa proteins nucleotides
$ crossdoc add i p.faa --one-strand
[1] strands
$ crossdoc build g.fa --one-strand --shard-size 4 -o s; crossdoc add s t
[1] text nucleotides
$ crossdoc build g.fa t --one-strand -o j; crossdoc add j p.faa; for i in i s j; do crossdoc list $i | cut -f1 | xargs; done
a
a
a t p

## Paperwork is left out of sequences, in a folder or an archive, and kept among text
$ mkdir d; printf '>a\nACGT\n' > d/g.fa; printf '>b\nAC\n' > d/readme-contigs; for f in README.md LICENSE md5checksums.txt g.fa.sha256; do echo words > d/$f; done; touch d/done
$ crossdoc build d -o i; crossdoc list i | cut -f1 | xargs
done a b
[0] LICENSE 3 more
$ tar cf d.tar -C d README.md g.fa LICENSE; crossdoc build d.tar --unpack -o i; crossdoc list i | cut -f1 | xargs
a
$ crossdoc build d/g.fa d/LICENSE -o i
[1] g.fa LICENSE --one-strand
$ rm d/g.fa d/readme-contigs d/done; crossdoc build d -o i; crossdoc list i | wc -l; echo text > d/notes; crossdoc build d -o i; crossdoc list i | cut -f1 | xargs
4
LICENSE README.md g.fa.sha256 md5checksums.txt notes

## Proteins break at X and not at N, and keep their U
$ printf '>p\nMKNNLExxWVU*\n>q\nMKNNLEXXWVT*\n' > p.faa; crossdoc build p.faa -o i; crossdoc shared i p --min-length 2 | cut -f2,3
0 | 6
8 | 10
$ crossdoc locate i --pattern 'C-x(2)-C'
[1] proteins

## A capital breaks at either case, and a gap can be a break
$ printf '>a\nACGGnnTTCA--GGAC\n>b\nACGGNNTTCAGGAC\n' > g.fa; crossdoc build g.fa --one-strand -o i; for breaks in N 'N-' n; do crossdoc shared i a --in b --min-length 4 --break-at $breaks | cut -f2,3 | xargs; done; crossdoc shared i b --in a --min-length 4 --break-at n | cut -f2,3
0 4 6 16
0 4 6 10 12 16
0 4 6 16
0 | 14

## An aligned copy is covered to its ends, and a region of gaps occurs nowhere
$ printf '>a\n--ACGGT--TCA..\n>b\nACGGTTCA\n' > g.fa; crossdoc build g.fa -o i; crossdoc coverage i a; crossdoc count i a:8-9 --in b; crossdoc locate i a | cut -f1-3
a | 0 | 14 | b | 14 | 1.0000
a | 7 | 9 | b | 0
a | 2 | 12
b | 0 | 8
$ crossdoc locate i --pattern=--
[1] no residue

## --fold none turns the defaults off, and others can be named beside it
$ printf '>a\nAC-gt\n' > g.fa; for fold in none none,case none,gaps,case; do crossdoc build g.fa --one-strand --fold $fold -o i; crossdoc count i --pattern AC-gt --pattern AC-GT --pattern ACGT --in a | cut -f5 | xargs; done
1 0 0
1 1 0
1 1 1

## Only a CR before a line feed is folded, and none in a raw file
$ printf 'a\rb\r\r\nc' > t; crossdoc build t -o i; crossdoc count i --pattern $'a\nb' --pattern $'a\rb' --pattern $'b\nc' --in t | cut -f5 | xargs
0 1 1
$ crossdoc build t --format raw -o i; crossdoc count i --pattern $'b\nc' --in t | cut -f5
0

## A text with nothing to fold has no section for it
$ printf '>a\nACGTN\n' > g.fa; printf 'Plain\rtext\n' > t; for f in g.fa t; do crossdoc build $f -o i; crossdoc info i | grep -c ^folding; done; true
0
0

## A file of patterns has its codes read too, and names the one that is no sequence
$ printf '>c\nTTGACCATGGCCTAAGTCAGG\n' > g.fa; crossdoc build g.fa -o i; printf '# primers\nfwd\t5′-GACCATGG-3′\nrev\tCCTGRCTT\nbad\tCCIGA\nlast\tTTGACC\n' > p.tsv; crossdoc count i --patterns p.tsv --in c | cut -f1,5
fwd | 1
rev | 1
[1] p.tsv bad CCIGA
$ crossdoc docs i --patterns p.tsv --skip-invalid --count | cut -f1,4 | xargs
fwd 1 rev 1 last 1
[0] CCIGA

## A short record is its own window in depth, and in a file that is one source
$ printf 'one two three, one two' > t; crossdoc build t -o i; printf 'one two\nfour\n' > q; crossdoc depth i --from q --format lines; crossdoc coverage i --from q --format lines --by file
q#1 | 0 | 1 | 2
q#2 | 0 | 1 | 0
q | 0 | 11 | t | 7 | 0.6364

## A mark stays with its letter at the start of a range, at the edge of a region, and in a text from outside
$ printf 'a\314\201\314\243 la carte' > a; printf 'o\314\201\314\243 la carte' > b; crossdoc build a b -o i; crossdoc shared i a --min-length 4 | cut -f2,3; crossdoc shared i a:4-10 --min-length 4 | cut -f2,3
5 | 14
5 | 10
$ printf 'the cafe' > a; printf 'the cafe\314\201' > q; crossdoc build a -o i; crossdoc shared i --from q --min-length 4 | cut -f2,3
0 | 7
