Who may read an index.

## The group keeps what every input gave it, and an old index's wider mode does not stay
$ umask 022; echo a > a; echo b > b; chmod 640 b; crossdoc build a -o i; crossdoc build a b -o i; crossdoc build b -o j; stat -c %a i j | xargs
640 640
$ umask 077; crossdoc build a -o k; stat -c %a k
600

## A private file counts through a link, as standard input and as an archive, but not if it is left out
$ umask 022; mkdir d e; echo a > d/a; echo key > d/.env; echo p > p; tar cf p.tar p; chmod 600 d/.env p p.tar; ln -s ../p e/link
$ umask 022; crossdoc build e -o link; crossdoc build - -o input < p; crossdoc build p.tar -o tar; crossdoc build d -o left; echo x | crossdoc build - -o pipe; stat -c %a link input tar left pipe | xargs
600 600 600 644 644

## A private folder counts, unless the index lies in it too
$ umask 022; mkdir -m 700 d; echo a > d/a; crossdoc build d/a -o d/in; crossdoc build d/a -o out; crossdoc merge d/in -o merged; stat -c %a d/in out merged | xargs
644 600 600

## Shards are as private as their files and as each other, through add, remove and merge
$ umask 022; echo aaaa > a; echo bbbb > b; echo pppp > p; chmod 600 p; crossdoc build a p --shard-size 5 -o s; crossdoc merge s -o one; crossdoc merge one --shard-size 5 -o t; stat -c %a one {s,t}/*.{xdoc,manifest} | sort -u
600
$ umask 022; crossdoc build a --shard-size 5 -o u; crossdoc add u p; crossdoc add u b; stat -c %a u/*.xdoc | xargs
644 600 600
$ umask 022; crossdoc build a --shard-size 1M -o v; crossdoc add v p; crossdoc remove v a; stat -c %a v/*.xdoc
600
