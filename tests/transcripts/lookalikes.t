## BED with alleles is not VCF
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ printf 'c\t2\t5\tGGC\tG\thet\t50\t20\n' | crossdoc extract i --regions -
GGC
$ printf 'c\t2\t6\tG\tA\t.\t.\tx\n' > x.vcf.bed; gzip -k x.vcf.bed; crossdoc extract i --regions x.vcf.bed; crossdoc extract i --regions x.vcf.bed.gz
GGCC
GGCC
$ for mark in '' '#'; do printf "${mark}chrom\tstart\tend\tref\talt\ta\tb\tc\n" | cat - x.vcf.bed | crossdoc extract i --regions -; done
GGCC
GGCC

## VCF with no header may have any kind of ALT
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ for alt in . 'G]c:7]' .G 'A,<NON_REF>'; do printf 'c\t3\t10\tG\t%s\t.\t.\t.\n' "$alt" | crossdoc extract i --regions -; done
G
G
G
G

## Titles say whether a table counts from 1
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ for t in 'chromStart\tchromEnd' 'start\tend'; do printf "#chrom\t$t\tname\tscore\tstrand\tsource\ttype\tphase\tattributes\nc\t2\t5\tg\t.\t+\tl\tgene\t.\tID=g\n" | crossdoc extract i --regions -; done
GGC
GGC
$ printf 'seqnames,start,end,width,strand,source,type,score,phase\nc,3,5,3,+,l,gene,,\n' | crossdoc extract i --regions -
GGC
$ printf '#seqnames\tstart\tend\nc\t2\t5\n' | crossdoc extract i --regions -
TGGC

## GFF that a spreadsheet saved is named
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ printf 'c,l,gene,1,9,.,+,.,ID=g;Name=h\n' | crossdoc extract i --regions -
[1] GFF tabs
$ printf '"c";"l";"gene";1;9;".";"+";".";"ID=g"\n' | crossdoc extract i --regions -
[1] GFF tabs

## A line of a log does not open an array
$ for first in '[INFO] started' '[12] "x' '[1,2]'; do printf '%s\n{"text":"a"}\n{"text":"cu\n{"text":"b"}\n' "$first" > d.jsonl; crossdoc build d.jsonl --skip-invalid -o i; crossdoc list i | cut -f1 | xargs; done
d.jsonl#2 d.jsonl#4
d.jsonl#2 d.jsonl#4
d.jsonl#2 d.jsonl#4
$ printf '[null, 7,{"text":"a"}]' > d.jsonl; crossdoc build d.jsonl --skip-invalid -o i; crossdoc list i
d.jsonl#3 | 1
$ printf '[{"text":"a"}]\n{"text":"cu\n{"text":"b"}\n' > d.jsonl; crossdoc build d.jsonl --skip-invalid -o i
[1] d.jsonl:2 never closed

## A table with no titles shows its separator
$ printf '"Come in, he said\t1\nsit, down\t2\nx\t3\n' > a.tsv; crossdoc build - --no-headers --text-field 1 -o i < a.tsv; crossdoc list i | cut -f2 | xargs
17 9 1
$ printf 'Come in, he said\nsit, down\n' > a.tsv; crossdoc build a.tsv --no-headers --text-field 1 -o i; crossdoc list i | cut -f2 | xargs
16 9
$ for rows in 'a;1,5;one\nb;2,5;two' 'a;1,5\nb;2,5' 'a,x; y; z\nb,p; q; r'; do printf "$rows" > a.csv; crossdoc build a.csv --no-headers --name-field 1 --text-field 2 -o i; crossdoc extract i a; echo; done
1,5
1,5
x; y; z

## A ragged row does not let a quote swallow rows
$ printf 'id\ttext\tnote\na\t"Come in\tx\nb\tsit\nc\tand eat"\tx\n' > t.tsv; crossdoc build t.tsv --name-field id -o i; crossdoc list i
a | 8
b | 3
c | 8
[0] t.tsv:2 quote
$ printf 'id\ttext\tnote\na\t"Come in\nb\tsit"\tx\n' > t.tsv; crossdoc build t.tsv --name-field id -o i; crossdoc list i
a | 13
[0] t.tsv:2 rows

## Titles come again in another case or order
$ printf 'id,text\na,one\nID,Text\nb,three\nText,id\nfour,c\nid,text\ntext,text\n' > t.csv; crossdoc build t.csv --name-field id -o i; crossdoc list i
a | 3
b | 5
c | 4
text | 4
[0] t.csv:3 titles

## Lines that are added later keep their numbers
$ echo x > app.log; printf 'a\nb\nc\n' > m.log; printf c > 'note#7'; crossdoc build app.log 'note#7' -o i; crossdoc add i m.log --format lines; crossdoc locate i --pattern c -n | cut -f1,7
note#7 | 1
m.log#3 | 3

## The sequence is found among the cells of a table of patterns
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ for line in 'fwd\t55\tATGGCC' 'fwd primer ATGGCC' 'ATGGCC\tfwd' 'ATGGCC\tactin' 'GATA\tATG\nTP53\tGGG'; do printf "$line" | crossdoc locate i --patterns - | cut -f2-4; done
0 | 6 | fwd
0 | 6 | fwd primer
0 | 6 | fwd
0 | 6 | actin
0 | 3 | GATA
$ printf 'ATGGCCTAAGY\tfwd\n' | crossdoc locate i --patterns - --degenerate | cut -f2-4
0 | 11 | fwd
$ printf 'name,seq\nfwd,ATGGCC\n' > p.csv; crossdoc locate i --patterns p.csv 2>&1 | cut -f2-4
0 | 6 | fwd
$ printf '>p\nMKVLE\n' > p.fa; crossdoc build p.fa -o j; printf 'ACT\tKVL\nTP53\tWWW\n' | crossdoc locate j --patterns - | cut -f2-4
1 | 4 | ACT

## A glob chooses among the files of the archives in a folder
$ mkdir d; echo a > a.md; echo b > b.txt; tar cf in.tar a.md b.txt; tar czf d/x.tar.gz a.md b.txt in.tar; cp in.tar a.md b.txt d
$ crossdoc build d --unpack --glob '*.md' -o i; crossdoc list i | cut -f1 | xargs
a.md in.tar/a.md x.tar.gz/a.md x.tar.gz/in.tar/a.md
$ crossdoc build d --unpack --glob '*.md' --glob '!*.tar' -o i; crossdoc list i | cut -f1 | xargs
a.md x.tar.gz/a.md

## Files that are not what they seem are named
$ printf 'c\tl\tgene\t1\t4\t.\t+\t.\tID=g\n##FASTA\n>c\nATGG\n' | crossdoc build - -o i
[0] GFF FASTA
$ printf '##gff-version 3\nc\tl\tgene\t1\t4\t.\t+\t.\tID=g\n>c\nATGG\n' | crossdoc build - -o i
[0] GFF FASTA
$ echo x > z.fa.bwt; crossdoc build z.fa.bwt -o i
[0] z.fa.bwt tool's index
$ seq 500 > a; seq 501 > b; zstd -q --patch-from a b -o b.zst; crossdoc build b.zst -o i
[1] b.zst dictionary
