## The four queries
$ printf abracadabra > a; printf 'cadabra abra' > b; printf xyz > c; crossdoc build a b c -o i
$ crossdoc list i
a | 11
b | 12
c | 3
$ crossdoc count i a:1-4 --in b --in c
a | 0 | 4 | b | 2
a | 0 | 4 | c | 0
$ crossdoc count i a:5-11
a | 4 | 11 | a | 1
a | 4 | 11 | b | 1
$ crossdoc locate i a:1-4 --in b
b | 3 | 7 | a:1-4 | 0 | +
b | 8 | 12 | a:1-4 | 0 | +
$ crossdoc docs i b:4-7
b | 3 | 7 | a
b | 3 | 7 | b
$ crossdoc docs i b:4-7 --count
b | 3 | 7 | 2
$ crossdoc docs i --pattern ' '
  | 0 | 1 | b
$ crossdoc count i --pattern Q --in a
Q | 0 | 1 | a | 0
$ rm a b c; crossdoc extract i b:2-7
adabra

## Occurrences overlap, and never cross documents
$ printf ab > a; printf cd > b; printf abcd > c; printf aaaaa > d; crossdoc build a b c d -o i
$ crossdoc docs i c:2-3
c | 1 | 3 | c
$ crossdoc count i d:1-2 --in d
d | 0 | 2 | d | 4

## Equal documents, a prefix, and a difference in the first or last byte
$ seq 1 400 | tr -d '\n' > a; cp a b; head -c -1 a > c; (printf x; tail -c +2 a) > d; (cat c; printf x) > e
$ crossdoc build a b c d e -o i; crossdoc docs i a | cut -f4
a
b
$ crossdoc docs i c | cut -f4
a
b
c
e
$ crossdoc docs i a:2 | cut -f4
a
b
d

## Every byte value, and empty documents
$ printf "$(printf '\\%03o' $(seq 0 255))" > all; printf '\0\0\0\1\377' > z; : > none
$ crossdoc build --format raw none all z -o i; crossdoc extract i all | cmp - all
$ crossdoc count i z:1-2 --in none --in all --in z | cut -f4,5
none | 0
all | 0
z | 2
$ crossdoc locate i z:5 | cut -f1-3
all | 255 | 256
z | 4 | 5

## A long run
$ head -c 300000 /dev/zero | tr '\0' A > a; head -c 200000 a > b; crossdoc build a b -o i
$ crossdoc count i a:1-150000
a | 0 | 150000 | a | 150001
a | 0 | 150000 | b | 50001
$ crossdoc locate i a:1-10 --in b --limit 3 | wc -l
3
$ set +o pipefail; crossdoc locate i a:1-10 2> err | head -1; cat err
a | 0 | 10 | a:1-10 | 0 | +

## The most frequent documents
$ printf xx > a; printf xxxx > b; printf xx > c; printf y > d; crossdoc build a b c d -o i
$ crossdoc docs i a:1-1 --top 2
a | 0 | 1 | b | 4
a | 0 | 1 | a | 2

## Batches keep their order
$ printf abracadabra > a; printf 'cadabra abra' > b; crossdoc build a b -o i
$ printf 'b\t7\t8\ta\na\t0\t4\tb\nb\t0\t1\tb\n' | crossdoc count i --queries -
b | 7 | 8 | a | 0
a | 0 | 4 | b | 2
b | 0 | 1 | b | 1
$ printf 'a\t4\t7\tfirst\n' | crossdoc locate i --regions - --in b
b | 0 | 3 | first | 0 | +
$ crossdoc locate i a:1-4 --header | crossdoc count i --regions - --in a | cut -f5 | uniq -c | xargs
4 2
$ crossdoc count i a:1-4 --in b --json
{"source":"a","start":0,"end":4,"target":"b","count":2}

## Mistakes are named
$ printf abracadabra > alpha; crossdoc build alpha -o i
$ crossdoc count i alpah:1-4
[1] alpah alpha
$ crossdoc count i alpha:8-12
[1] 11
$ crossdoc count i alpha:4294967297-4294967298
[1] 11
$ crossdoc count i alpha:0-4
[1] 1-based
$ crossdoc count i alpha:5-4
[1]
$ crossdoc count i
[2]
$ crossdoc build missing -o j
[1] missing
$ mkdir void; crossdoc build void -o j
[1] documents
$ test ! -e j

## A damaged or foreign index is refused
$ seq 1 3000 > a; crossdoc build a -o i; crossdoc verify i > /dev/null
$ head -c -9 i > cut; crossdoc count cut a:1-4
[1] truncated
$ cp i bad; printf oops | dd of=bad bs=1 seek=5000 conv=notrunc; crossdoc verify bad
[1] checksum
$ cp i new; printf '\7' | dd of=new bs=1 seek=8 conv=notrunc; crossdoc list new
[1] newer version
$ crossdoc count a a:1-4
[1] index

## A build never destroys an input or a good index
$ printf abc > a; crossdoc build a -o i; cp i before
$ crossdoc build a missing -o i
[1] missing
$ cmp i before
$ printf precious > b; crossdoc build a -o b
[1] --force
$ cat b
precious

## A short sequence may come before its name
$ printf '>c\nACGTTGACCA\n' > g.fa; crossdoc build g.fa -o i; printf 'TTGACC\tp1\n' | crossdoc count i --patterns -
p1 | 0 | 6 | c | 1

## Context completes a character that the hit cuts, and leaves out one that only the margin cuts
$ printf 'é ab€cdé' > c; crossdoc build c -o i
$ for n in 0 1 2 3 5; do crossdoc locate i --pattern abx --mismatches 1 --context $n | cut -f7 | tr ' ' _; done
ab€
_ab€
_ab€
é_ab€c
é_ab€cd
$ crossdoc locate i c:8-9 --context 0 | cut -f7
€c

## Sources from outside are records, unless --by file is given again
$ printf '>a\nACGTACGT\n>b\nTTGGCCAA\n' > a.fa; crossdoc build a.fa --by file -o i
$ crossdoc coverage i --from a.fa --min-length 5 --any | cut -f1
a
b
$ crossdoc coverage i --from a.fa --by file --any
a.fa | 0 | 16 | * | 16 | 1.0000
$ crossdoc shared i --from a.fa --by file --min-length 8 | cut -f1-4
a | 0 | 8 | a
b | 0 | 8 | b
