Runs and identical documents. These check the answers, and `src/tests/growth.rs` counts the steps that they take.

## depth --all is linear in identical lines
$ python3 -c "print('GET /health HTTP/1.1 200 0 from the load balancer, which asks every second\n' * 6000, end='')" > l; crossdoc build l --format lines --link-threshold 50 -o i --threads 1
$ crossdoc depth i --all --threads 1 | cut -f2- | uniq -c | awk '{print $1, $2, $3, $4}'
6000 0 25 6000

## coverage --all --in one line is linear in identical lines
$ python3 -c "print('GET /health HTTP/1.1 200 0 from the load balancer, which asks every second\n' * 6000, end='')" > l; crossdoc build l --format lines --link-threshold 50 -o i --threads 1
$ crossdoc coverage i --all --in 'l#1' --threads 1 | cut -f5 | uniq -c | awk '{print $1, $2}'
6000 74

## shared does not look up every occurrence of each passage to name the first
$ python3 -c "print('>a\nC' + 'A' * 100000 + 'C')" > a.fa; python3 -c "print('>q\n' + 'G'.join('A' * n for n in range(100, 300)))" > q.fa; crossdoc build a.fa -o i --threads 1
$ crossdoc shared i --from q.fa --threads 1 | sed -n '1p;$p;$='
q | 0 | 100 | a | 1 | + | 99901
q | 39800 | 40099 | a | 1 | + | 99702
200

## shared on a run of 10 kB in tiny
$ python3 -c "print('>a\n' + 'A' * 10000 + '\n>b\n' + 'A' * 5000)" > a.fa; "$BINARY" build a.fa --profile tiny -o i --threads 1
$ crossdoc shared i a --threads 1 | wc -l
5001

## A count of a long span in a run does not scan a target that has an array
$ python3 -c "print('>a\n' + 'A' * 200000 + '\n>b\n' + 'A' * 100000 + 'C' + 'A' * 100000)" > a.fa; crossdoc build a.fa -o i --threads 1
$ seq 0 4999 | awk '{print "a", $1, $1 + 100000, "b"}' | crossdoc count i --queries - --threads 1 | cut -f5 | uniq -c | awk '{print $1, $2}'
5000 2

## shared on a run has no cliff at 65,536 bytes
$ python3 -c "print('>a\n' + 'A' * 100000 + '\n>b\n' + 'A' * 50000 + 'C' + 'A' * 50000)" > a.fa; crossdoc build a.fa -o i --threads 1
$ crossdoc shared i a --in b --threads 1 | wc -l
50001

## coverage --all --any is linear in a satellite and its monomers
$ python3 -c "import random as R; R.seed(1); u = ''.join(R.choices('ACGT', k=171)); m = lambda p: ''.join(R.choice('ACGT') if R.random() < p else c for c in u); print('>d0\n' + ''.join(m(.002) for _ in range(1700))); [print(f'>m{i}\n{m(.01)}') for i in range(1700)]" > a.fa; crossdoc build a.fa --link-threshold 31 -o i --threads 1
$ crossdoc coverage i --all --any --threads 1 | wc -l
1701

## depth --all --in one document is linear in near-copies, and not only in identical ones
$ python3 -c "import random as R; R.seed(1); u = R.choices('ACGT', k=300); [print(f'>s{i}\n' + ''.join(c if R.random() > .004 else R.choice('ACGT') for c in u)) for i in range(1500)]" > a.fa; crossdoc build a.fa --link-threshold 31 -o i --threads 1
$ crossdoc depth i --all --in s1 --threads 1 | cut -f1 | uniq | wc -l
1500

## coverage --all --in one document is linear in near-copies
$ python3 -c "import random as R; R.seed(1); u = R.choices('ACGT', k=300); [print(f'>s{i}\n' + ''.join(c if R.random() > .004 else R.choice('ACGT') for c in u)) for i in range(1500)]" > a.fa; crossdoc build a.fa --link-threshold 31 -o i --threads 1
$ crossdoc coverage i --all --in s1 --threads 1 | wc -l
1500

## Two mismatches in a log line do not visit every line with the same date
$ python3 -c "import random as R; R.seed(1); [print(f'2024-01-{i % 28:02} INFO user {R.randrange(999):03} ' + R.randbytes(17).hex()) for i in range(10000)]" > l; head -1000 l > p; crossdoc build l -o i --threads 1
$ crossdoc count i --patterns p --mismatches 2 --threads 1 | wc -l
1000

## --degenerate with no code in the pattern is not quadratic in a run
$ python3 -c "print('>a\n' + 'A' * 400000)" > a.fa; crossdoc build a.fa -o i --threads 1
$ crossdoc count i a:1-200000 --degenerate --threads 1
a | 0 | 200000 | a | 200001
