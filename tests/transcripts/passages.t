## Shared passages
$ printf 'xxABCDEyyCDEFGzzQR' > s; printf 'ABCDEFG.QR.QR' > t; crossdoc build s t -o i
$ crossdoc shared i s --in t --min-length 3
s | 2 | 7 | t | 0 | + | 1
s | 9 | 14 | t | 2 | + | 1
$ crossdoc shared i s --in t --min-length 2 | cut -f2,3,7
2 | 7 | 1
9 | 14 | 1
16 | 18 | 2
$ crossdoc shared i s:4-12 --in t --min-length 3 | cut -f2,3,5
3 | 7 | 1
9 | 12 | 2

## Passages may overlap
$ printf ABCDEF > s; printf ABCD.CDEF > t; crossdoc build s t -o i; crossdoc shared i s --in t --min-length 3 | cut -f2,3,5
0 | 4 | 0
2 | 6 | 5

## Passages on the other strand
$ printf '>s\nCCAAGAGTC\n>t\nTACTCTTA\n' > g.fa; crossdoc build g.fa --both-strands -o i
$ crossdoc shared i s --in t --min-length 5
s | 2 | 8 | t | 1 | - | 1

## A name in a picture stays text
$ printf '>a<b&c\nACGTACGTTT\n>t\nACGTACGTAA\n' > g.fa; crossdoc build g.fa -o i
$ crossdoc shared i 'a<b&c' --in t --min-length 4 --svg p.svg > /dev/null
$ grep -c 'a&lt;b&amp;c' p.svg
1

## A document of several records as the source
$ printf '>a\nAAACCC\n>b\nTGGGT\n' > x.fa; printf '>c\nGGG\n>d\nTACCC\n' > y.fa; crossdoc build x.fa y.fa --by file --one-strand -o i
$ crossdoc shared i x.fa --in y.fa --min-length 3 --svg p.svg
a | 2 | 6 | d | 1 | + | 1
b | 1 | 4 | c | 0 | + | 1

## Runs and equal documents
$ head -c 100000 /dev/zero > a; head -c 99000 a > b; seq 1 30000 > c; cp c d; crossdoc build --format raw a b c d -o i
$ crossdoc shared i a --in b | wc -l
1001
$ crossdoc shared i c --in d
c | 0 | 168894 | d | 0 | + | 1

## A picture replaces only a picture
$ printf abcdef > a; crossdoc build a -o i; crossdoc shared i a --in a --svg a
[1] exists
$ crossdoc shared i a --in a --svg p; crossdoc shared i a --in a --svg p; cat a
abcdef

## A picture is known by its first element
$ printf abcdef > a; crossdoc build a -o i; printf '<?xml version="1.0"?>\n<!-- <a> -->\n<!DOCTYPE svg [<!ENTITY a "b">]>\n<svg/>' > p.svg
$ crossdoc shared i a --in a --svg p.svg; grep -c xmlns p.svg
1
$ echo '<?xml version="1.0"?><!-- <svg> --><html><svg/></html>' > page.svg; crossdoc shared i a --in a --svg page.svg
[1] page.svg not
$ echo '<svgfont/>' > font; crossdoc shared i a --in a --svg font
[1] font not
