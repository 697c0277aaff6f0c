## FASTQ whose qualities wrap though its bases do not
$ printf '@r\nACGTACGT\n+\nIIII\nIIII\n' > w.fq; crossdoc build w.fq -o i; crossdoc list i
r | 8

## Piped FASTQ that wraps is still FASTQ
$ printf '@r\nACGT\nTTGA\n+\nIIII\nIIII\n' | crossdoc build - -o i; crossdoc count i --pattern GTTT
GTTT | 0 | 4 | r | 1

## What nearly looks like FASTA, and is read as text, says so
$ printf '>a\nACGT\nTTGA>b\nGGCC\n' | crossdoc build - -o i
[0] --format fasta

## A header with no name is named by its line, and a comment before the first header is skipped
$ printf '>\nACGT\n>b\nGG\n' > n.fa; crossdoc build n.fa -o i; crossdoc list i
n.fa#1 | 4
b | 2
[0] name
$ printf '# made by a script\n>a\nACGT\n' > h.fa; crossdoc build h.fa -o i; crossdoc list i
a | 4

## Zeros after a compressed stream are padding; anything else is named
$ { printf '>a\nACGT\n' | gzip; head -c 512 /dev/zero; } > z.fa.gz; crossdoc build z.fa.gz -o i; crossdoc list i
a | 4
$ { printf '>a\nACGT\n' | gzip; printf 'left over'; } > y.fa.gz; crossdoc build y.fa.gz -o j
[1] y.fa.gz after

## A lone surrogate in JSON becomes U+FFFD
$ printf '{"text":"a\\ud83db"}\n' > s.jsonl; crossdoc build s.jsonl -o i; crossdoc extract i 's.jsonl#1' | od -An -tx1
 61 ef bf bd 62
[0] surrogate

## Text inside a JSON array
$ printf '{"turns":[{"say":"hello"},{"say":"bye"}]}\n' > c.jsonl; crossdoc build c.jsonl --text-field turns.1.say -o i; crossdoc extract i 'c.jsonl#1'
bye

## A column of a spreadsheet's CSV
$ printf '\357\273\277id;text\r\nx;"one; ""two""\nthree"\r\ny;four\r\n' > t.csv; crossdoc build t.csv --format csv --name-field id -o i; crossdoc list i
x | 16
y | 4

## A container format is named, not blamed on its encoding
$ printf 'PAR1\025\004\377\376xPAR1' > t.parquet; crossdoc build t.parquet -o i 2> err; grep -c Parquet err; grep -c -- --encoding err; true
1
0

## samtools' side files in a folder are not documents
$ mkdir g; printf '>a\nacgtt\n' > g/a.fa; printf 'a\t5\t3\t5\t6\n' > g/a.fa.fai; crossdoc build g --both-strands -o i; crossdoc list i
a | 5
[0] .fai

## BED rows that mix tabs and spaces
$ printf '>a\nACGTACGT\n' > a.fa; crossdoc build a.fa --one-strand -o i; printf 'a 0\t4\tx\na\t\t1\t5\n' | crossdoc count i --regions -
a | 0 | 4 | a | 2
a | 1 | 5 | a | 1

## Titled columns in any order, and a quoted cell of two lines
$ printf '>a\nACGTACGT\n' > a.fa; crossdoc build a.fa --one-strand -o i
$ printf 'End,Start,Name\n4,0,a\n' > q.csv; crossdoc count i --regions q.csv
a | 0 | 4 | a | 2
$ printf 'name,start,end,label\na,2,6,"two\nlines"\n' > r.csv; crossdoc locate i --regions r.csv
a | 2 | 6 | two\nlines | 0 | +

## A label in a legacy encoding draws a notice
$ printf '>a\nACGT\n' > a.fa; crossdoc build a.fa -o i; printf 'a,0,2,caf\351\n' > q.csv; crossdoc locate i --regions q.csv > /dev/null
[0] --encoding

## A name with # is only a name
$ printf '>HG2#chr1\nACGT\n' > p.fa; printf '>chr1\nGGTT\n' > q.fa; crossdoc build p.fa -o i; crossdoc add i q.fa; crossdoc list i
HG2#chr1 | 4
chr1 | 4

## Control characters in a name are escaped, and read back
$ printf '>a\033[2Jb\nACGT\n' > t.fa; crossdoc build t.fa --one-strand -o i; crossdoc list i | tr -cd '\033' | wc -c
0
$ crossdoc list i | awk -F'\t' '{ print $1 "\t0\t2" }' | crossdoc count i --regions - | cut -f5
1

## A closed standard error loses no rows
$ printf '>a\nACGTACGT\n' > a.fa; crossdoc build a.fa -o i; seq 40000 | awk '{ print ($1 % 2 ? "a" : "nobody") "\t0\t4" }' > q.bed
$ crossdoc count i --regions q.bed --skip-invalid 2>&1 > out | true; wc -l < out
20000

## A dangling link as the output
$ umask 022; printf abc > a; ln -s real.xdoc link.xdoc; crossdoc build a -o link.xdoc; find real.xdoc -type f -perm 644; find link.xdoc -type l
real.xdoc
link.xdoc

## An output that names a folder
$ printf abc > a; crossdoc build a -o new/ 2> /dev/null; test ! -f new

## A picture replaces only a picture
$ printf ACGTACGT > a; crossdoc build a -o i; echo '<?xml version="1.0"?><project/>' > pom.xml; crossdoc shared i a --in a --min-length 4 --svg pom.xml > /dev/null
[1] pom.xml
$ cat pom.xml
<?xml version="1.0"?><project/>

## An unknown name under --no-verify is not put down to damage
$ printf abc > a; crossdoc build a -o i; crossdoc count i b:1-2 --no-verify 2>&1 | grep -ciE 'verify|damage'; true
0

## Rows for a spreadsheet stay text
$ printf '>=1+1\nAC\n>"q\nGT\n' > t.fa; crossdoc build t.fa -o i; crossdoc list i --csv
name,length
"'=1+1",2
"""q",2
