## A quote that opens a TSV cell hides no rows
$ printf 'id\ttext\na\t"Come in\nb\tsit down\nc\tand eat"\nd\tlast\n' > t.tsv; crossdoc build t.tsv --name-field id -o i; crossdoc list i
a | 8
b | 8
c | 8
d | 4
[0] t.tsv:2 quote
$ printf 'id\ttext\na\t"two\nlines"\nb\tlast\n' > u.tsv; crossdoc build u.tsv --name-field id -o i; crossdoc list i
a | 9
b | 4

## Skipping an unclosed CSV quote costs one row
$ printf 'id,text\na,one\nb,"two\nc,three\nd,four\n' > t.csv; crossdoc build t.csv --name-field id --skip-invalid -o i; crossdoc list i
a | 3
c | 5
d | 4
[0] t.csv:3 quote

## GFF, GTF and VCF count from 1
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ printf 'seqid\tsource\ttype\tstart\tend\tscore\tstrand\tphase\tattributes\nc\tlab\tgene\t1\t9\t.\t+\t.\tID=g1\n' > titled.tsv; crossdoc extract i --regions titled.tsv
ATGGCCTAA
$ printf '##gff-version 3\nc\tlab\tgene\t1\t9\t.\t+\t.\tID=g1\nc\tlab\tstop_codon\t7\t9\t.\t+\t0\tID=s1\n' > a.gff3; crossdoc extract i --regions a.gff3
ATGGCCTAA
TAA
$ printf '##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\nc\t3\t10\tGGC\tG\t.\t.\t.\n' > v.vcf; crossdoc extract i --regions v.vcf
GGC

## Other tables that count from 1 are not taken for BED in silence
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ printf 'sseqid\tsstart\tsend\nc\t1\t9\n' > hits.tsv; crossdoc extract i --regions hits.tsv
ATGGCCTAA
$ printf 'c\t0\tc\t1\t60\t4M\t*\t0\t0\tATGG\tIIII\n' > aligned; crossdoc extract i --regions aligned
[1] aligned:1 SAM
$ printf 'c\tc\t100.000\t9\t0\t0\t1\t9\t1\t9\t0.001\t18.3\n' > hits; crossdoc extract i --regions hits
[1] hits:1 BLAST

## A break may be a character of several bytes
$ printf 'あめがふる。かぜがふく' > s; cp s t; crossdoc build s t -o i; crossdoc shared i s --in t --min-length 9 --break-at '。' | cut -f2,3,5
0 | 15 | 0
18 | 33 | 18
$ crossdoc repeats i --min-length 9 --break-at '。' --in t
t | 0 | 15
t | 18 | 33

## Ranges in text hold whole characters, and in raw files any bytes
$ printf 'é доброе утро' > a; printf '© доброе утра' > b; crossdoc build a b -o i; crossdoc repeats i --min-length 10
a | 2 | 22
b | 2 | 22
$ crossdoc shared i a --in b --min-length 10
a | 2 | 22 | b | 2 | + | 1
$ crossdoc build a b --format raw -o i; crossdoc repeats i --min-length 10 --in a
a | 1 | 23

## Patterns as a name, a tab and a sequence; in text a tab is still searched for
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i; printf 'fwd\tATGG\nrev\ttaag\n' > p.tsv; crossdoc locate i --patterns p.tsv
c | 0 | 4 | fwd | 0 | +
c | 6 | 10 | rev | 0 | +
$ printf 'ATGG, fwd\tATGG' > notes; crossdoc build notes -o j; crossdoc locate j --patterns p.tsv | cut -f1-3
notes | 6 | 14

## Annotated sequence files are refused, or say that they are read as text
$ printf 'LOCUS       X1                        12 bp    DNA     linear   SYN 01-JAN-2020\nORIGIN\n        1 atggcctaag tc\n//\n' > x.gb; crossdoc build x.gb -o i
[1] x.gb GenBank FASTA
$ printf 'ID   X1; SV 1; linear; DNA; STD; SYN; 12 BP.\nXX\nSQ   Sequence 12 BP;\n     atggcctaag tc        12\n//\n' > x.dat; crossdoc build x.dat -o i
[1] x.dat EMBL FASTA
$ printf '##gff-version 3\nc\tlab\tgene\t1\t9\t.\t+\t.\tID=g1\n##FASTA\n>c\nATGGCC\nTAAGTC\n' > x.gff; crossdoc build x.gff -o i
[0] x.gff FASTA

## Both strands mean bases, so their case is folded in any format
$ printf 'id,seq\na,ATGGCC\nb,ttggccat\n' > t.csv; crossdoc build t.csv --text-field seq --name-field id --both-strands -o i; crossdoc locate i a | cut -f1-3,6
a | 0 | 6 | +
b | 2 | 8 | -
$ crossdoc build t.csv --text-field seq --name-field id --both-strands --keep-case -o i; crossdoc extract i b
ttggccat

## Outside sources of one name can be told apart
$ printf '>t\nAACCGGTTAC\n' > g.fa; crossdoc build g.fa -o i; printf '>r one\nAACCG\n>r two\nGTTAC\n' > q.fa
$ crossdoc shared i --from q.fa --min-length 5 --rename-duplicates | cut -f1-5
r | 0 | 5 | t | 0
r#2 | 0 | 5 | t | 5
$ crossdoc shared i --from q.fa --min-length 5 | cut -f1
r
r
[0] q.fa:3 --rename-duplicates

## Titles that come again in joined exports are no documents
$ printf 'id,text\na,one\nid,text\nb,three\nc,text\n' > all.csv; crossdoc build all.csv --name-field id -o i; crossdoc list i
a | 3
b | 5
c | 4
[0] all.csv:3 titles

## One document a file, with lines or objects as its records
$ printf 'disk full\nok\ndisk gone\n' > a.log; printf 'ok\n' > b.log; crossdoc build a.log b.log --format lines --by file -o i; crossdoc list i
a.log | 20
b.log | 2
$ crossdoc count i --pattern disk
disk | 0 | 4 | a.log | 2
$ crossdoc locate i --pattern disk | cut -f1-3
a.log#1 | 0 | 4
a.log#3 | 0 | 4
$ crossdoc count i --pattern fullok

## Quotes that do not enclose a TSV cell are part of it
$ printf 'id\ttext\na\t"Stop" she said\nb\t"this" or "that"\nc\t"a ""real"" one"\n' > t.tsv; crossdoc build t.tsv --name-field id -o i; crossdoc extract i a b c
"Stop" she said
"this" or "that"
a "real" one

## An input whose name is taken can be given another
$ printf monday | crossdoc build - -o i; printf tuesday | crossdoc add i -
[1] already --label
$ printf tuesday | crossdoc add i - --label day2; crossdoc list i
- | 6
day2 | 7
$ printf 'up\n' > app.log; crossdoc build app.log --format lines -o j; printf 'down\n' > app.log; crossdoc add j app.log --label later.log; crossdoc list j
app.log#1 | 2
later.log#1 | 4

## An addition can raise the size budget, which is then kept
$ seq 1 200 > a; seq 1 30000 > b; printf x > c; "$BINARY" build a --max-size 12k -o i; crossdoc add i b
[1] --max-size
$ crossdoc add i b --max-size 300k; crossdoc add i c; crossdoc list i | cut -f1 | xargs
a b c
$ test $(wc -c < i) -le 300000

## The stored field names do not stop plain text
$ printf '{"id":"a","body":"the quick brown fox"}\n' > d.jsonl; crossdoc build d.jsonl --text-field body --name-field id -o i; printf 'a quick brown dog' > essay.txt
$ crossdoc shared i --from essay.txt --min-length 8
essay.txt | 1 | 14 | a | 3 | + | 1
$ crossdoc add i essay.txt; printf '{"id":"b","body":"more"}\n' | crossdoc add i -; crossdoc list i
a | 19
essay.txt | 17
b | 4

## A dead link in a folder is left out, but not one that is named
$ mkdir d; printf one > d/a; ln -s gone d/stale; printf three > d/z; crossdoc build d -o i; crossdoc list i
a | 3
z | 5
[0] stale link
$ crossdoc build d/a d/stale -o j
[1] stale

## The indexes of Bowtie, HISAT2 and BWA-MEM2 in a folder are not documents
$ mkdir g; printf '>c\natggcc\n' > g/ref.fa; for f in ref.1.bt2 ref.rev.1.bt2 ref.1.ebwt ref.1.ht2 ref.fa.0123 ref.fa.bwt.2bit.64; do printf '\1\0\0\0\377' > g/$f; done
$ crossdoc build g -o i; crossdoc list i
c | 6
[0] left out
$ crossdoc build g --both-strands -o i; crossdoc extract i c
atggcc

## A file of samtools regions
$ printf '>c\nATGGCCTAAGT\n>d\nGGCC\n' > g.fa; crossdoc build g.fa --one-strand -o i; printf 'c:3-6\nc:7-9\nd\n' > r.txt; crossdoc extract i --regions r.txt
GGCC
TAA
GGCC
$ crossdoc count i --regions r.txt --in d
c | 2 | 6 | d | 1
c | 6 | 9 | d | 0
d | 0 | 4 | d | 1

## The short help of build has the few flags that most people need, and the long one has the rest
$ crossdoc build -h | grep -oE '^ +(-., )?--[a-z-]+' | grep -oE -- '--.*' | xargs
--output --shard-size --profile --max-size --fold --help --format --by --text-field --name-field --glob --max-memory
$ crossdoc build --help | grep -cE '^ +--(force|one-strand|no-unpack|threads|sample-rate)( |$)'
5

## No example in the help is broken over two lines
$ for c in $(crossdoc -h | sed -n '/^Commands/,/^  completions/s/^  \([a-z]*\).*/\1/p'); do crossdoc $c --help | sed '1,/^Example/d'; done > examples
$ grep -q 'coverage .* --from new.fa' examples && sed '/crossdoc /d' examples | wc -l
0
