## A folder of shards answers as one index does
$ printf abracadabra > a; printf 'cadabra abra' > b; printf xyz > c; crossdoc build a b c --shard-size 12 -o s; ls s/*.xdoc | wc -l
3
$ crossdoc count s a:1-4
a | 0 | 4 | a | 2
a | 0 | 4 | b | 2
$ crossdoc locate s a:5-11 --in b
b | 0 | 7 | a:5-11 | 0 | +
$ crossdoc docs s --pattern a --top 1
a | 0 | 1 | a | 5
$ crossdoc shared s a --min-length 7
a | 4 | 11 | b | 0 | + | 1
$ crossdoc repeats s --min-length 7
a | 4 | 11
b | 0 | 7
$ crossdoc verify s > /dev/null

## Adding and removing leave the other shards alone
$ seq 3000 > a; seq 2000 5000 > b; printf '2500\n2501\n' > c; crossdoc build a b --shard-size 16k -o s; sha256sum s/*.xdoc > before
$ crossdoc add s c; sha256sum --quiet -c before; crossdoc docs s c | cut -f4
a
b
c
$ crossdoc add s c
[1] already
$ crossdoc remove s a; crossdoc list s | cut -f1; sha256sum -c before 2> /dev/null | grep -c OK; true
b
c
1

## Many additions leave few shards
$ echo first > d0; crossdoc build d0 --shard-size 1G -o s; for n in $(seq 60); do echo "document $n" > d$n; crossdoc add s d$n 2> /dev/null; done
$ test $(ls s/*.xdoc | wc -l) -le 12; echo $?; crossdoc list s | cut -f1 | sed -n '1p;31p;$p'
0
d0
d30
d60

## Merging into one file, and a file into shards
$ printf abracadabra > a; printf 'cadabra abra' > b; crossdoc build a b --shard-size 12 -o s; crossdoc merge s -o one.xdoc; test -f one.xdoc && crossdoc count one.xdoc a:1-4 --in b
a | 0 | 4 | b | 2
$ crossdoc merge one.xdoc --shard-size 12 -o again; crossdoc count again a:1-4 --in b
a | 0 | 4 | b | 2

## A missing shard is named, and a folder of other things is left alone
$ printf abracadabra > a; printf 'cadabra abra' > b; crossdoc build a b --shard-size 12 -o s; rm $(ls s/*.xdoc | tail -1); crossdoc count s a:1-4
[1] .xdoc
$ mkdir mine; echo keep > mine/notes; crossdoc build a --shard-size 12 -o mine
[1] mine
$ ls mine
notes

## Names are settled for the whole folder
$ printf '>chr\nacgt\n' > p.fa; printf '>chr\nggcc\n' > q.fa; printf '>chr\nttaa\n' > r.fa; crossdoc build p.fa --by file --shard-size 4 -o s
$ crossdoc add s q.fa; crossdoc remove s p.fa; crossdoc add s r.fa; crossdoc list s --records
q.fa#chr | 4
r.fa#chr | 4
$ crossdoc extract s 'r.fa#chr'
ttaa
$ printf notes > n; crossdoc build p.fa q.fa n --one-strand --shard-size 4 -o t; crossdoc extract t 'p.fa#chr'
acgt

## info lists the shards, and a folder is cut afresh in place
$ printf abracadabra > a; printf 'cadabra abra' > b; crossdoc build a b --shard-size 12 -o s; crossdoc info s | tail -3 | cut -f1-3
#shard | documents | symbols
000001.xdoc | 1 | 11
000002.xdoc | 1 | 12
$ crossdoc merge s --shard-size 1k -o s; ls s
000003.xdoc
crossdoc.lock
crossdoc.manifest
$ crossdoc build . --shard-size 1k -o s; crossdoc remove s a b; crossdoc list s | wc -l
0

## A failed first build leaves no folder, and a folder is no file
$ printf 'AE' > a; crossdoc build a --both-strands --shard-size 4 -o s
[1] nucleotides
$ ls; mkdir s; crossdoc build a -o s
a
[1] --shard-size
$ crossdoc count s --pattern A
[1] not a folder of crossdoc shards

## More shards than a process could map are refused before the work
$ seq 100000 170000 > numbers; crossdoc build numbers --format lines --shard-size 6 -o s
[1] --shard-size 16
$ ls
numbers

## Cutting a folder afresh keeps a private shard private
$ umask 022; echo secret > p; echo public > q; crossdoc build p q --shard-size 7 -o s; chmod 600 s/000001.xdoc
$ umask 022; crossdoc merge s --shard-size 7 -o s; stat -c %a s/*.xdoc
600
600

## add names a command that has the flag it needs
$ echo p > p; crossdoc build p --shard-size 1 -o s; seq 70000 > many
$ crossdoc add s many --format lines
[1] merge --shard-size
