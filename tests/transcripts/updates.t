## Adding and removing needs none of the old inputs
$ printf abracadabra > a; printf cadabra > b; crossdoc build a b -o i; rm a b
$ printf 'abra abra' > c; crossdoc add i c; crossdoc count i c:1-4 | cut -f4,5
a | 2
b | 1
c | 2
$ crossdoc remove i b; crossdoc count i a:1-4 | cut -f4,5
a | 2
c | 2
$ cp i before; crossdoc add i c
[1] already
$ crossdoc remove i a nobody
[1] nobody
$ cmp i before

## An addition is read as the first documents were
$ printf '>a\nAACC\n' > a.fa; printf '>b\nggtt\n' > b.fa; crossdoc build a.fa --both-strands -o i; crossdoc add i b.fa
$ crossdoc locate i a --in b | cut -f1-3,6
b | 0 | 4 | -

## Writers at once lose nothing
$ for n in 0 1 2 3 4; do seq $n 20000 > f$n; done; crossdoc build f0 -o i
$ for n in 1 2 3 4; do crossdoc add i f$n & done; wait; crossdoc list i | cut -f1 | sort | xargs
f0 f1 f2 f3 f4

## Assemblies may reuse contig names
$ printf '>c1\nAC\n>c2\nGT\n' > x.fa; cp x.fa y.fa; crossdoc build x.fa --by file -o i; crossdoc add i y.fa
$ crossdoc list i --records | cut -f1 | xargs
x.fa#c1 x.fa#c2 y.fa#c1 y.fa#c2
$ crossdoc remove i x.fa y.fa; crossdoc list i; crossdoc add i x.fa; crossdoc list i
x.fa | 4

## A full disk or a missing folder leaves the old index, and nothing else
$ seq 1 30000 > a; printf b > b; crossdoc build b -o i; cp i before
$ (trap '' XFSZ; ulimit -f 20; crossdoc add i a)
[1] i: large
$ crossdoc build a -o nowhere/i
[1] cannot write
$ cmp i before; ls -A | xargs
a b before i

## Names written FILE#name are still known
$ printf '>c1\nAC\n' > p.fa; cp p.fa q.fa; cp p.fa r.fa; crossdoc build p.fa q.fa -o i; crossdoc add i p.fa
[1] p.fa#c1 already
$ printf acgt > t; crossdoc add i r.fa t --both-strands; crossdoc list i | cut -f1 | xargs
p.fa#c1 q.fa#c1 r.fa#c1 t

## Where a name came from is remembered through removals
$ printf '>c\nAC\n' > p; cp p q; cp p r; printf '>p#d\nGG\n' > s; printf '>d\nTT\n' > t; crossdoc build s p q -o i
$ crossdoc remove i 'p#c'; crossdoc add i r t; crossdoc list i | cut -f1 | xargs
p#d q#c r#c d
$ crossdoc remove i 'p#d' 'q#c' 'r#c'; crossdoc add i p; crossdoc list i | cut -f1 | xargs
d c

## Names with # in assemblies, and in the names of files
$ printf '>HG2#1#c\nAC\n' > 'x#1.fa'; cp 'x#1.fa' y.fa; cp y.fa z.fa; printf '>1#c\nGG\n' > w.fa; crossdoc build 'x#1.fa' --by file -o i
$ for f in y.fa w.fa z.fa; do crossdoc add i $f; done; crossdoc list i --records | cut -f1 | xargs
x#1.fa#HG2#1#c y.fa#HG2#1#c 1#c z.fa#HG2#1#c

## A line of a log is not a qualified name
$ printf 'x\ny\n' > log; printf '>1\nAC\n' > g.fa; crossdoc build log --format lines -o i; crossdoc add i g.fa --format fasta --one-strand; crossdoc list i | cut -f1 | xargs
log#1 log#2 1

## An output that cannot be written is refused before any input is read
$ mkdir d; ln -s loop loop; ln -s new/ to-folder; for o in new/ new/. to-folder loop $(printf '%0300d' 0); do crossdoc build missing -o $o; done 2>&1 | grep -c 'cannot write'; ls -A | xargs
5
d loop to-folder

## The longest names, chains of links, and read-only indexes
$ printf abc > a; printf de > b; long=$(printf '%0255d' 0); crossdoc build a -o $long; crossdoc add $long b; crossdoc list $long | xargs; rm $long
a 3 b 2
$ mkdir d; ln -s d/link i; ln -s real d/link; crossdoc build a -o i; chmod 440 d/real; crossdoc add i b; find d -type f -perm 440; ls -A d | xargs
d/real
link real

## add switches a stored flag off
$ echo '{"text": "one"}' > good.jsonl; printf '{"text": "two"}\n{"text": \n' > bad.jsonl; crossdoc build good.jsonl --skip-invalid -o i
$ crossdoc add i bad.jsonl --no-skip-invalid
[1] bad.jsonl
$ crossdoc add i bad.jsonl; crossdoc list i | cut -f1
good.jsonl#1
bad.jsonl#1
