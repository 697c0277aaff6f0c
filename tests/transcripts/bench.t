## A sweep writes a table, a CSV and two plots
$ seq 1 2000 > a; seq 1000 3000 > b
$ crossdoc bench a b --scan-below 0 --sample-rates 4 --lengths 8,64,99999 --queries 20 -o out | wc -l
57
[0] 99999
$ ls out | xargs; grep -c '^fast,1,.*,paper-count,64,' out/results.csv
length.svg results.csv space.svg
1

## The paper's index gives the answers of the others, with records and strands too
$ printf '>x\nGATTACAGATTACC\n>none\n>y\nTGTAATCGGATCC\n' > a.fa; printf '>z\nGGATCCGATTACA\n' > b.fa
$ crossdoc bench a.fa b.fa --by file --both-strands --profiles paper,compact --sample-rates 2,5 --lengths 1,4,13 --queries 200 -o out > table
$ grep -c '^paper,' out/results.csv; grep -c '^paper$' out/space.svg out/length.svg; grep -c 'CSA' table out/components.csv
18
out/space.svg:1
out/length.svg:1
table:4
out/components.csv:4
$ crossdoc bench a.fa --profiles paper --patterns b.fa -o out
[1] spans

## Each line of the widest sweep has a colour of its own
$ seq 1 2000 > a; seq 1000 3000 > b
$ crossdoc bench a b --profiles paper,tiny,small,compact,fast --sample-rates 4 --lengths 8 --queries 20 -o out > table
$ grep -o 'stroke="#[0-9A-F]*" stroke-width="3"' out/space.svg > keys; wc -l < keys; sort -u keys | wc -l
8
8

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
