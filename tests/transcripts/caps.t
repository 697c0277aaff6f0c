Limits on memory and disk: an answer or a clear error, and never a signal.

## --from on an index that folds white space does not abort under a memory cap
$ echo 'a b c' > a; crossdoc build a --fold space -o i; python3 -c "print('abc \n' * 8000000)" > q
$ ulimit -v 200000; crossdoc coverage i --from q --threads 1
[1] memory

## --from on an index that folds case does not abort under a memory cap
$ echo 'a b c' > a; crossdoc build a --fold case -o i; head -c 250000000 /dev/zero | tr '\0' x > q
$ ulimit -v 450000; crossdoc coverage i --from q --threads 1
[1] memory

## extract as rows, --context and --line-number answer under a memory cap
$ python3 -c "import random; print(random.randbytes(50000).hex() * 200 + 'needle')" > a; "$BINARY" build a --profile fast -o i
$ ulimit -d 20000; for c in 'extract i a --json' 'extract i a:1-5 --invert' 'locate i --pattern needle -n' 'locate i --pattern needle --context 99999999'; do crossdoc $c --threads 1 | wc -c; done
20000031
20000006
20000040
20000040

## A long cell is escaped as a short one is, wherever it is cut into pieces
$ python3 -c "print(' ' * 300000 + '=' + '#é\"\t€' * 120000, end='')" > a; crossdoc build a -o i
$ crossdoc extract i a --json | python3 -c "import json, sys; print(json.load(sys.stdin)['text'] == open('a').read())"
True
$ crossdoc extract i a --csv | tail -1 | python3 -c "print(input() == '\"a\",\"\'' + open('a').read().replace('\"', '\"\"') + '\"')"
True
$ crossdoc extract i a --header | tail -1 | python3 -c "print(input() == 'a\t' + open('a').read().replace('\t', r'\t'))"
True

## extract --invert with many regions answers under a memory cap
$ echo abcdef > a; crossdoc build a -o i; python3 -c "print('a\t1\t2\n' * 1500000, end='')" > cuts.bed
$ ulimit -d 20000; crossdoc extract i --regions cuts.bed --invert --threads 1
a | acdef\n

## A zip of many files does not abort under a memory cap
$ python3 -c "import zipfile; z = zipfile.ZipFile('a.zip', 'w'); [z.writestr(f'f{i}', 'x') for i in range(100000)]; z.close()"
$ ulimit -v 90000; crossdoc build a.zip --unpack -o i --threads 1
[1] a.zip files memory

## Hits too many to sort are an error, with a limit too
$ head -c 3000000 /dev/zero | tr '\0' A > a; "$BINARY" build a -o i --profile fast
$ ulimit -d 30000; crossdoc locate i --pattern A --limit 2900000 --threads 1
[1] memory --limit

## Any other lack of memory is a failure like the rest
$ seq 300000 > a; "$BINARY" build a -o i --profile fast
$ ulimit -d 8000; crossdoc next i --length 30 --top 100000000 > /dev/null
[1] memory allocation

## A picture that cannot be written leaves the old one whole
$ seq 3000 > a; seq 2000 5000 > b; crossdoc build a b -o i; crossdoc depth i a --svg p.svg > /dev/null; cp p.svg old
$ (trap '' XFSZ; ulimit -f 1; "$BINARY" depth i a --svg p.svg > /dev/null)
[1] p.svg
$ cmp p.svg old

## The limit on address space is kept to though the kernel cuts the program's name inside a letter
$ ln -s "$BINARY" индексирование; seq 2500000 > t; (ulimit -v 150000; "$BINARY" build t -o i --dry-run --threads 1; ./индексирование build t -o i --dry-run --threads 1) | grep -c 'no temporary disk' || true
0

## A FASTA name is refused once it passes 65,536 bytes, and not at the end of its line
$ (printf '>'; tr '\0' x < /dev/zero; true) | crossdoc build - --format fasta -o i --threads 1
[1] 65536

## The same for a FASTQ name
$ (printf '@'; tr '\0' x < /dev/zero; true) | crossdoc build - --format fastq -o i --threads 1
[1] 65536

## An overlong object in a JSON array is refused at the limit, as a line of JSON is
$ (printf '[{"text":"'; tr '\0' x < /dev/zero; true) | crossdoc build - --format json --max-memory 100M -o i --threads 1
[1] memory

## An overlong cell of CSV is refused at the limit
$ (printf 'text\n"'; tr '\0' x < /dev/zero; true) | crossdoc build - --format csv --text-field text --max-memory 100M -o i --threads 1
[1] memory

## A raw file over 2^39 bytes is refused by its size, without being read
$ truncate -s 600G huge; crossdoc build huge --format raw --max-memory 200M -o i --threads 1
[1] limit

## So are endless line ends in a cell, spaces before one, and qualities
$ (printf 'text\n"'; yes ''; true) | crossdoc build - --format csv --text-field text --max-memory 100M -o i --threads 1
[1] memory
$ (printf 'text\n'; tr '\0' ' ' < /dev/zero; true) | crossdoc build - --format csv --text-field text --max-memory 100M -o i --threads 1
[1] memory
$ (printf '@r\nACGT\n+\n'; tr '\0' I < /dev/zero; true) | crossdoc build - --format fastq -o i --threads 1
[1] qualities

## A name in CSV is refused once it passes 65,536 bytes
$ (printf 'text,id\nabc,'; tr '\0' x < /dev/zero; true) | crossdoc build - --format csv --text-field text --name-field id -o i --threads 1
[1] 65536
