## A sweep writes a table, a CSV and two plots
$ seq 1 2000 > a; seq 1000 3000 > b
$ crossdoc bench a b --scan-below 0 --sample-rates 4 --lengths 8,64,99999 --queries 20 -o out | wc -l
57
[0] 99999
$ ls out | xargs; grep -c '^fast,1,.*,paper-count,64,' out/results.csv
length.svg results.csv space.svg
1

## Pizza&Chili patterns
$ seq 1 2000 > a; printf '# number=3 length=3 file=a forbidden=\n1\n2199zzz' > p
$ crossdoc bench a --profiles compact --sample-rates 8 --patterns p -o out > /dev/null; cut -d, -f5,9 out/results.csv
operation,per
count,pattern symbol
locate,occurrence
extract,symbol
$ echo >> p; crossdoc bench a --patterns p -o out
[1] size
$ echo patterns > p; crossdoc bench a --patterns p -o out
[1] p:1 number=
