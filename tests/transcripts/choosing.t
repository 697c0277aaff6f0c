Which files of a folder or an archive are read.

## A folder, and each kind of archive of it, give what git would add
$ git init -q r; cd r; mkdir -p a/b/out a/keep doc out; printf '\xef\xbb\xbf*.log\r\n/out\r\n!keep/\r\ndoc/*.html\r\n[bad\r\ncaf\xe9\r\n' > .gitignore; printf '!b/x.log\nout/\n' > a/.gitignore; echo '*.tmp' >> .git/info/exclude; echo '!a.tmp' >> .gitignore
$ cd r; for f in x.log a/b/x.log a/b/y.log a/b/out/f a/keep/f doc/a.html doc/a.md out/f a.tmp b.tmp $'caf\xe9'; do echo x > "$f"; done; git ls-files -o --exclude-standard | grep -v gitignore | sort | tee ../wanted | xargs
a.tmp a/b/x.log a/keep/f doc/a.md
$ cd r; find . -type f | sort -r | tar czf ../late.tgz -T -; find . -type f | sort | tar cf ../early.tar -T -; rm $'caf\xe9'; python3 -m zipfile -c ../r.zip .; cd ..; tar cf outer.tar late.tgz
$ for input in r late.tgz early.tar r.zip outer.tar; do crossdoc build $input -o i && crossdoc list i | cut -f1 | sed 's,^late.tgz/,,' | sort | cmp - wanted || exit; done
$ cat late.tgz | crossdoc build - --unpack -o i; crossdoc list i | cut -f1 | sort | cmp - wanted
[0] --no-ignore-vcs
$ crossdoc build late.tgz --no-ignore-vcs -o i; crossdoc list i | wc -l
11

## The rules of a repository stop at one that lies in it, and rules outside any reach nothing above the input
$ git init -q r; git init -q r/inner; echo '*.c' > r/.gitignore; echo x > r/a.c; echo x > r/inner/b.c; crossdoc build r -o i; crossdoc list i | cut -f1
inner/b.c
$ mkdir d; echo '*' > .gitignore; echo key > d/.gitignore; echo x > d/a; echo x > d/key; crossdoc build d -o i; crossdoc list i | cut -f1
a

## Sources that git ignores altogether are not taken to share nothing
$ git init -q r; mkdir r/tests; echo '*.txt' > r/.gitignore; echo text | tee a > r/tests/q.txt; crossdoc build a -o i; crossdoc coverage i --from r/tests
[1] error q.txt --no-ignore-vcs

## The user's global rules hold, and a worktree has those of its repository
$ export HOME=$PWD XDG_CONFIG_HOME=$PWD/config; mkdir -p config/git; echo mine > config/git/ignore; git init -q r; echo ours >> r/.git/info/exclude; git -C r -c user.name=x -c user.email=x@example.org commit -q --allow-empty -m x; git -C r worktree add -q ../w; for f in a mine ours; do echo x > w/$f; done; crossdoc build w -o i; crossdoc list i | cut -f1
a

## A glob may start with the input, however either is spelled
$ mkdir -p app/src app/private; echo one > app/src/a.c; echo two > app/private/key; tar cf app.tar -C app .
$ for input in app app/ ./app "$PWD/app"; do for glob in app/private './app/private/**' /app/private/ "$PWD/app/private/*" private ./private; do crossdoc build "$input" --glob "!$glob" -o i && crossdoc list i | cut -f1; done; done | uniq -c | xargs
24 src/a.c
$ crossdoc build app --glob 'app/src/**' -o i; crossdoc add i app --label v2 --glob '!v2/private/**'; crossdoc add i app.tar --label t --glob '!app.tar/private'; crossdoc list i | cut -f1 | xargs
src/a.c v2/src/a.c t/src/a.c
$ cd app/private; crossdoc build .. --glob '!../private/**' -o ../../i; crossdoc list ../../i | cut -f1
src/a.c

## A glob is not matched against the folders above the input
$ mkdir -p tests/app; echo x > tests/app/a; crossdoc build tests/app --glob '!**/tests/**' -o i; crossdoc list i | cut -f1
a

## A glob that chooses an archive takes its files, and one may name a file in it as list does
$ mkdir -p d w/private; echo x > w/a; echo x > w/private/b; tar cf d/x.tar -C w a private; echo x > d/c; crossdoc build d --glob '*.tar' --glob '!x.tar/private' -o i; crossdoc list i | cut -f1
x.tar/a

## An archive is known by its extension, and is kept whole on request
$ echo x > a; tar czf A.TAR.GZ a; python3 -m zipfile -c b.docx a; crossdoc build A.TAR.GZ b.docx -o i; crossdoc list i | cut -f1 | xargs
A.TAR.GZ/a b.docx
$ for flags in --no-unpack '--format raw' '--format raw --unpack'; do crossdoc build A.TAR.GZ $flags -o i && crossdoc list i | cut -f1; done | xargs
A.TAR.GZ A.TAR.GZ a

## A hidden file in a zip archive from Windows is not stored
$ python3 -c "import zipfile as Z; z = Z.ZipFile('a.zip', 'w'); [z.writestr(n.replace('/', chr(92)), 'text') for n in ('p/a.txt', 'p/.env')]; z.close()"; crossdoc build a.zip -o i; crossdoc list i | cut -f1
p/a.txt

## No index is a document, under any name, as shards, compressed or in an archive
$ mkdir d; echo secret > s; crossdoc build s -o d/old; crossdoc build s --shard-size 1M -o d/shards; gzip -k d/old; tar cf d/all.tar -C d old shards; echo x > d/a; crossdoc build d -o i; crossdoc list i | cut -f1
a
[0] crossdoc index left out
