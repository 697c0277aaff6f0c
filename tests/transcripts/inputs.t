## Folders
$ mkdir -p d/sub d/.git; printf 1 > d/b; printf 22 > d/sub/a; printf 3 > d/.git/x; printf 4 > d/A
$ crossdoc build d -o i; crossdoc list i
A | 1
b | 1
sub/a | 2

## Two folders with the same file names
$ mkdir v1 v2; printf one > v1/x; printf two > v2/x; crossdoc build v1 v2/ -o i; crossdoc list i
v1/x | 3
v2/x | 3

## Encodings
$ printf 'un café noir' > a.txt; iconv -f UTF-8 -t UTF-16 a.txt > b.txt; (printf '\357\273\277'; cat a.txt) > c.txt
$ crossdoc build a.txt b.txt c.txt -o i; crossdoc docs i a.txt --count
a.txt | 0 | 13 | 3
$ iconv -f UTF-8 -t CP1252 a.txt > w.txt; crossdoc build w.txt -o i
[0] --encoding
$ crossdoc build w.txt --encoding windows-1252 -o i; crossdoc locate i --pattern café
w.txt | 3 | 8 | café | 0 | +

## Line ends and letter case
$ printf 'One\nTwo\n' > a.txt; printf 'one\r\ntwo\r\n' > b.txt; crossdoc build a.txt b.txt -o i; crossdoc docs i --pattern $'e\n' --count | cut -f4
2
$ crossdoc build a.txt b.txt --normalize-newlines --ignore-case -o i; crossdoc docs i a.txt --count
a.txt | 0 | 8 | 2
$ crossdoc docs i --pattern TWO --count | cut -f4
2

## Lines and JSON Lines
$ printf 'GET /a\r\n\r\nGET /b' > log; crossdoc build log --format lines -o i; crossdoc list i
log#1 | 6
log#2 | 0
log#3 | 6
$ printf '{"id":7,"text":"caf\\u00e9"}\n\n{"id":"x","text":"café!"}\n' > d.jsonl
$ crossdoc build d.jsonl -o i; crossdoc docs i 'd.jsonl#1' | cut -f4
d.jsonl#1
d.jsonl#3
$ crossdoc build d.jsonl --name-field id -o i; crossdoc list i
7 | 5
x | 6
$ printf '{"text":"a"}\n{"body":"b"}\n' > e.jsonl; crossdoc build e.jsonl -o i
[1] e.jsonl:2 --text-field

## FASTA as people save it
$ printf '\357\273\277\r\n> a first\r\nacgt\r\n;note\r\nAC GT\r\n\r\n>b\r\nNNacg\r\n>empty' > g.fa
$ crossdoc build g.fa -o i; crossdoc list i
a | 8
b | 5
empty | 0
$ crossdoc count i --pattern acg | cut -f4,5
a | 4
b | 1
$ crossdoc build g.fa --keep-case -o i; crossdoc extract i a
acgtACGT

## A quotation is not FASTA
$ printf '> To be, or not to be?\nYes, he said: 100%%.\n' > mail; crossdoc build mail -o i; crossdoc list i | cut -f1
mail
$ printf '>s\nACGT\n' | crossdoc build - -o i; crossdoc list i
s | 4

## FASTQ
$ printf '@r1 x\nACGT\n+\n@III\n@r2\nACG\n+r2\n>>>\n' > r.fq; crossdoc build r.fq -o i; crossdoc list i
r1 | 4
r2 | 3
$ printf '@r1\nACGT\n+\nII' > cut.fq; crossdoc build cut.fq -o i
[1] cut.fq

## Every stream of a compressed file is read, and a cut one is refused
$ (printf '>a\nAC\n' | gzip; printf '>b\nGT\n' | gzip) | gzip > g.fa; crossdoc build g.fa -o i; crossdoc list i
a | 2
b | 2
$ seq 1 5000 | gzip | head -c -40 > cut.gz; crossdoc build cut.gz -o j
[1] cut.gz

## Repeated names
$ printf '>d one\nAC\n>d two\nGT\n' > g.fa; crossdoc build g.fa -o i
[1] g.fa:1 g.fa:3 --rename-duplicates
$ printf '>chr\nAC\n>p\nA\n' > x.fa; printf '>chr\nGT\n' > y.fa; crossdoc build x.fa y.fa -o i; crossdoc list i | cut -f1
x.fa#chr
p
y.fa#chr

## One document a file
$ printf '>c1\nACGAC\n>c2\nGACG\n' > x.fa; printf '>c3\nTACGACG\n' > y.fa; crossdoc build x.fa y.fa --by file -o i
$ crossdoc list i
x.fa | 9
y.fa | 7
$ crossdoc count i c3:2-4
c3 | 1 | 4 | x.fa | 2
c3 | 1 | 4 | y.fa | 2
$ crossdoc locate i c3:2-4 --in x.fa | cut -f1-3
c1 | 0 | 3
c2 | 1 | 4
$ crossdoc docs i c3:2-7 | cut -f4
y.fa

## Both strands
$ printf '>s\nTTGACCGGTCAAGAC\n>code\nAYRNK\n' > g.fa; crossdoc build g.fa --both-strands -o i
$ crossdoc locate i s:3-5 | cut -f1-3,6
s | 2 | 5 | +
s | 7 | 10 | -
s | 12 | 15 | +
$ crossdoc locate i s:5-8 | cut -f1-3,6
s | 4 | 8 | +
s | 4 | 8 | -
$ crossdoc locate i --pattern MNYRT | cut -f1-3,6
code | 0 | 5 | -
$ crossdoc list i
s | 15
code | 5

## Both strands of RNA
$ printf '>a\nUUGUC\n>b\nGACAA\n' > r.fa; crossdoc build r.fa --both-strands -o i; crossdoc locate i a | cut -f1-3,6
a | 0 | 5 | +
b | 0 | 5 | -
$ printf '>c\nACGT\n' >> r.fa; crossdoc build r.fa -o i; crossdoc extract i a c --reverse-complement; crossdoc extract i b --reverse-complement
GACAA
ACGT
TTGTC

## Sequences are told from prose by their content
$ printf '>p\nMKVLAEQ*\n' > protein.txt; printf '> so?\nYes it is\n' > reply; printf '@r\nACGT\n+\nIIII\n' > reads
$ crossdoc build protein.txt reply reads --one-strand -o i; crossdoc list i | cut -f1
p
reply
r

## Sequence files with old line ends, UTF-16 with its mark, and joined byte-order marks
$ printf '>a\rAC\rGT\r' > cr.fa; printf '>b\nACGT\n' | iconv -t UTF-16 > le.fa; printf '>c\nAC\n\357\273\277>d\nACGT\n' > j.fa
$ crossdoc build cr.fa le.fa j.fa -o i; crossdoc docs i a | cut -f4 | xargs
a b d

## Broken sequence files name their line
$ printf '>a\nAC>b\nGT\n' > g.fa; crossdoc build g.fa -o i
[1] g.fa:2 joined
$ printf 'ACGT\n' > g.fa; crossdoc build g.fa -o i
[1] g.fa:1 --format
$ printf '>a\n1 acgt\n' > g.fa; crossdoc build g.fa -o i
[1] g.fa:2 residue
$ printf '>caf\351\nAC\n' > g.fa; crossdoc build g.fa -o i
[1] g.fa:1 --encoding
$ printf '>a\nAC\n#b\nGT\n' > g.fa; crossdoc build g.fa -o i
[1] g.fa:4 header
$ printf '>p\nMEEP\n' > g.fa; crossdoc build g.fa --both-strands -o i
[1] --one-strand nucleotides

## FASTQ over several lines, and with an empty read
$ printf '@a\nAC\nGT\n+\n@I\n+I\n@b\n\n+\n\n@c\nA\n+\nI\n' > r.fq; crossdoc build r.fq -o i; crossdoc list i | xargs
a 4 b 0 c 1

## Duplicates are numbered on request
$ printf '>d\nA\n>d#2\nC\n>d\nG\n' > g.fa; crossdoc build g.fa --rename-duplicates -o i; crossdoc list i | cut -f1 | xargs
d d#2 d#3

## A file keeps its name when its record must change its own
$ printf '>x\nAC\n' > x; cp x y; crossdoc build x y --by file -o i; crossdoc list i | xargs; crossdoc list i --records | xargs
x 2 y 2
x#x 2 y#x 2

## JSON fields
$ printf '{"m":{"url":"u"},"body":"a\\r\\nb"}\n' > d.jsonl
$ crossdoc build d.jsonl --text-field body --name-field m.url --normalize-newlines -o i; crossdoc list i
u | 3
$ printf '{"text":"a","text":"b"}\n' > d.jsonl; crossdoc build d.jsonl -o i
[1] d.jsonl:1 twice
$ printf '{"text":null}\n' > d.jsonl; crossdoc build d.jsonl -o i
[1] d.jsonl:1 --text-field
$ (printf '{"text":"a","x":'; head -c 200000 /dev/zero | tr '\0' '['; head -c 200000 /dev/zero | tr '\0' ']'; echo '}') > d.jsonl
$ crossdoc build d.jsonl -o i; crossdoc list i | cut -f2
1

## A CR inside a log line stays
$ printf '10%%\r99%%\r\nok\n' > log; crossdoc build log --format lines -o i; crossdoc list i | cut -f2 | xargs
7 2

## Text that cannot be decoded is refused
$ printf '\377\376a\0\n\0b' > odd; crossdoc build odd -o i
[1] odd:2 UTF-16LE

## The index is not an input
$ mkdir d; printf abc > d/a; crossdoc build d -o d/i; crossdoc build d -o d/i; crossdoc list d/i
a | 3
$ crossdoc build d/a -o d/a --force
[1] input

## A build says what memory it needs
$ seq 1 2000000 > big; crossdoc build big --dry-run | grep -c 'need about .* MB'
1
$ crossdoc build big --max-memory 40M -o i
[1] needs about MB --max-memory
$ test ! -e i

## A size budget
$ seq 1 20000 > a; crossdoc build a --max-size 2M -o i; test $(wc -c < i) -le 2000000
$ crossdoc build a --max-size 5k -o i
[1] smallest --max-size
$ crossdoc info i | awk -F'\t' 'NF == 3 && $1 != "total" { sum += $2 } END { print sum }' | cmp - <(wc -c < i)

## JSON as dumps have it
$ printf '{"text":"\\"NaN\\\\","s":[NaN,-Infinity]}\n{"text":null}\n{"text":"b"}\n' > d.json
$ crossdoc build d.json -o i
[1] d.json:2 --skip-invalid
$ crossdoc build d.json --text-field text --skip-invalid -o i; crossdoc list i | cut -f1 | xargs; crossdoc extract i 'd.json#1'
d.json#1 d.json#3
"NaN\
[0] d.json:2

## Options that would change text unnoticed
$ printf 'café' > a; crossdoc build a --format raw --normalize-newlines -o i
[1] raw
$ printf '> are you coming?\nNO\n' > mail; crossdoc build mail -o i; crossdoc list i | cut -f1
mail
$ printf '@a\nACGTACGTA\n+\n@b\nAC\n+\nIIII\n' > r.fq; crossdoc build r.fq -o i
[1] r.fq:4

## Piped FASTQ with comments, an empty first read, or a very long one
$ printf '# run 7\n@e\n\n+\n\n@r\nACGTA\n+\n@I\n+I\nI\n' | crossdoc build - -o i; crossdoc list i | xargs
e 0 r 5
$ line() { head -c 100000 /dev/zero | tr '\0' $1; echo; }; { echo @r; line A; echo +; line I; } | crossdoc build - -o i; crossdoc list i
r | 100000
$ printf '@r\nACGT\n+\nII\n' | crossdoc build - -o i
[0] --format fastq

## Binary formats are named
$ printf 'BAM\1\377\0' | gzip > x.bam; printf 'ARROW1\0\0\377' > x.arrow; crossdoc build x.bam x.arrow --format text -o i 2> err; grep -ciE 'a BAM|an Arrow' err; grep -c -- --encoding err; true
2
0
$ crossdoc build x.bam --format fastq -o i
[1] BAM samtools
$ crossdoc build x.arrow --text-field body -o i
[1] Arrow export
$ crossdoc build x.arrow --encoding utf-8 -o i
[1] Arrow
$ crossdoc count i --regions x.arrow
[1] Arrow
$ printf '>PAR1\nACGT\n' | crossdoc build - --one-strand -o i; printf 'PAR1\t0\t4\n' | crossdoc count i --regions - | cut -f5
1

## Other tools' indexes are left out of a folder, and lookalikes are not
$ mkdir g; printf '>a\nacgt\n' | gzip > g/a.fa.gz; for f in a.fa.gz.fai a.fa.gz.gzi a.dict a.fa.gz.bwt; do echo x > g/$f; done
$ crossdoc build g -o i; crossdoc extract i a
acgt
[0] 3 more
$ echo x > g/words.dict; crossdoc build g --one-strand -o i; crossdoc list i | cut -f1 | xargs
a words.dict

## JSON paths through arrays, and halves of characters anywhere
$ printf '{"\\udc00":1,"t":[[0,{"s":"\\ud83d\\ude00\\ude00"}]],"id":["\\ud83d"]}\n' > d.jsonl
$ for path in t.0.1.s 't[0][1].s'; do crossdoc build d.jsonl --text-field "$path" --name-field id.0 -o i; crossdoc list i; done
� | 7
� | 7
$ crossdoc build d.jsonl --text-field t.3 -o i
[1] d.jsonl:1 array --text-field
$ printf '[\n{"text":"a"}\n]\n' > d.jsonl; crossdoc build d.jsonl -o i; crossdoc list i | cut -f2
1
$ printf '[7,"abc"]\n' > d.jsonl; crossdoc build d.jsonl --text-field 1 --name-field 0 -o i; crossdoc list i
7 | 3
