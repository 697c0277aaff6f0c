## Archives nest three deep, and no deeper
$ printf text > a; tar cf 1.tar a; tar cf 2.tar 1.tar; tar czf 3.tgz 2.tar; crossdoc build 3.tgz --unpack -o i; crossdoc list i
2.tar/1.tar/a | 4
$ tar cf 4.tar 3.tgz; crossdoc build 4.tar --unpack -o j
[1] 3

## An archive that says it unpacks to too much is refused before it is read
$ truncate -s 2G big; (tar cf - big || true) | head -c 2048 > a.tar; crossdoc build a.tar --unpack -o i
[1] limit unpack

## An archive that is cut short names itself, and leaves no index
$ seq 2000 > a; tar cf - a > whole.tar; head -c 3000 whole.tar > a.tar; crossdoc build a.tar --unpack -o i
[1] a.tar ends
$ ls
a
a.tar
whole.tar

## Paths in an archive are only names, and its links are not followed
$ mkdir d; printf one > a; ln -s ../a d/link; (cd d; tar cPf ../a.tar ../a link); rm a; crossdoc build a.tar --unpack -o i; crossdoc list i | cut -f2
3
$ ls
a.tar
d
i

## A file in an archive must have a name
$ printf one > a; tar cf a.tar --transform 's/a/./' a; crossdoc build a.tar --unpack -o i
[1] a.tar no name

## Long paths are kept in both of tar's ways
$ n=$(printf 'n%.0s' {1..150}); printf one > $n; for f in gnu pax; do tar --format $f -cf $f.tar $n; done; crossdoc build gnu.tar pax.tar --unpack -o i; crossdoc list i | awk '{ print length($1) }'
158
158

## Data that needs a dictionary is not called damaged
$ printf '\x28\xb5\x2f\xfd\x21\x07\x03\x19\x00\x00hi\n' > h.zst; crossdoc build h.zst -o i
[1] h.zst needs dictionary
