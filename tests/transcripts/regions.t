## Region spellings
$ seq 1 999 | tr -d '\n' > s; crossdoc build s -o i
$ for r in s s:2880 s:2880- s:-5 s:1,000-1,500 s:1k-1.5K s:7-7; do crossdoc count i $r --in s | cut -f2,3; done
0 | 2889
2879 | 2889
2879 | 2889
0 | 5
999 | 1500
999 | 1500
6 | 7

## Names with colons, hyphens and hashes
$ printf '>HLA-B*07:02\nACGTAC\n>s#1#c:5-9\nGGACG\n>x\nTTTT\n>x:1-2\nCCCC\n' > n.fa; crossdoc build n.fa -o i
$ crossdoc extract i 'HLA-B*07:02'
ACGTAC
$ crossdoc extract i 'HLA-B*07:02:2-4'
CGT
$ crossdoc extract i 's#1#c:5-9:1-3'
GGA
$ crossdoc extract i x:1-2
[1] ambiguous {
$ crossdoc extract i '{x}:1-2'; echo; crossdoc extract i '{x:1-2}'
TT
CCCC

## BED as people save it
$ printf '>track1\nACGTACGT\n' > g.fa; crossdoc build g.fa --one-strand -o i
$ printf '\357\273\277browser position track1\r\ntrack name=t\r\n# note\r\n\r\ntrack1  0  4\r\ntrack1\t1\t3\tn\t0\t-\tx' > q.bed
$ crossdoc count i --regions q.bed
track1 | 0 | 4 | track1 | 2
track1 | 1 | 3 | track1 | 2
$ printf 'chrom\tstart\tend\rtrack1\t0\t4\r' | iconv -t UTF-16 | crossdoc count i --regions -
track1 | 0 | 4 | track1 | 2
$ printf 'track1\t0\t8\n' | gzip > q.bed.gz; crossdoc count i --regions q.bed.gz
track1 | 0 | 8 | track1 | 1
$ printf 'Name;Start;End\r\n"track1";0;4\r\n;;\r\n' > q.csv; crossdoc count i --regions q.csv
track1 | 0 | 4 | track1 | 2

## Bad and empty rows
$ printf ACGT > g; crossdoc build g -o i; printf 'g\t0\t2\ng\t2\t2\ng\t0\t9\ng\t3\t4\n' > q.bed
$ crossdoc count i --regions q.bed --in g > /dev/null
[1] q.bed:3
$ crossdoc count i --regions q.bed --in g --skip-invalid
g | 0 | 2 | g | 1
g | 2 | 2 | g | 0
g | 3 | 4 | g | 1
[0] q.bed:3

## Awkward names survive a round trip
$ mkdir d; printf hello > 'd/my notes.txt'; printf hello > "d/$(printf 'a\tb')"; crossdoc build d -o i
$ crossdoc locate i --pattern ell | crossdoc count i --regions - --in 'my notes.txt'
a\tb | 1 | 4 | my notes.txt | 1
my notes.txt | 1 | 4 | my notes.txt | 1

## Numbers as spreadsheets and R write them
$ seq 1 999 | tr -d '\n' > s; crossdoc build s -o i
$ for row in 's,"1,000","1,004"' 's;1e+03;1004.0' 's 1,000 1,004' '"s"\t1000\t1004'; do printf "$row" | crossdoc count i --regions - --in s; done | cut -f2,3 | uniq -c | xargs
4 1000 1004
$ printf 's;1.000;2.000\n' | crossdoc count i --regions -
[1] -:1 1.000
$ printf 's\t-1\t4\n' | crossdoc count i --regions -
[1] -:1 start

## Only titles are skipped
$ printf ACGT > track; crossdoc build track -o i
$ printf 'My regions\n\nname,start,end\ntrack,0,2\n' | crossdoc docs i --regions - --count
track | 0 | 2 | 1
[0] titles
$ printf 'track:1-2\n' | crossdoc count i --regions -
track | 0 | 2 | track | 1
$ printf 'track\t0\t2\nname\tstart\tend\n' | crossdoc count i --regions - > /dev/null
[1] -:2
$ printf 'id,name,start,end\n1,track,0,2\n' | crossdoc count i --regions -
track | 0 | 2 | track | 1
$ printf 'track\t0\t2\n' | crossdoc count i --queries -
[1] fourth
$ head -c 2000000 /dev/zero | tr '\0' x | crossdoc count i --regions -
[1] -:1 limit

## Many rows come out in order on any number of threads
$ seq 1 9999 | tr -d '\n' > s; crossdoc build s -o i; seq 0 19999 | awk '{ print "s\t" $1 "\t" $1 + 9 }' > q.bed
$ crossdoc count i --regions q.bed --in s --threads 5 | cut -f1-3 | cmp - q.bed

## A name or a pattern stays text in JSON
$ printf 'say "hi"' > '#"q"'; crossdoc build '#"q"' -o i; crossdoc list i; crossdoc docs i --pattern '"hi' --json
\#"q" | 8
{"source":"\"hi","start":0,"end":3,"document":"#\"q\""}

## Completions
$ crossdoc completions bash | grep -q -- --both-strands || test $? = 141

## A mistyped first row is no title
$ printf ACGTACGT > g; crossdoc build g -o i
$ printf 'g\tNA\tNA\ng\t0\t2\n' | crossdoc count i --regions -
[1] -:1
$ printf 'g:1-2\tgene\t+\n' | crossdoc count i --regions -
g | 0 | 2 | g | 2
$ printf 'g:1-x\tgene\t+\n' | crossdoc count i --regions -
[1] -:1
$ printf 'a\tb\tc\nd\te\tf\ng\t0\t2\n' | crossdoc count i --regions -
[1] -:1 titles -:2
$ printf 'chrom,start,length\ng,1,2\n' | crossdoc count i --regions -
[1] order
$ printf 'source,start,end,name,target\ng,1,2,x,g\n' | crossdoc count i --queries -
g | 1 | 2 | g | 2

## Browser settings with numbers, and labels with spaces
$ printf ACGTACGT > g; crossdoc build g -o i
$ printf 'track color=255,0,0\ntrack name="My 2024 run"\nbrowser position g:127,471,196-127,495,720\nbrowser pix 800\n' > q
$ for row in 'g,0,4,exon 1 2' 'g 1 5 n 0 + 1 5 255,0,0'; do echo $row | cat q - | crossdoc locate i --regions -; done | cut -f2,4
0 | exon 1 2
4 | exon 1 2
1 | n

## Accents may be composed or apart
$ printf abc > "$(printf 'cafe\314\201')"; crossdoc build caf* -o i; crossdoc extract i "$(printf 'caf\303\251')":2
bc
