## A sweep writes a table, two CSV files and two plots
$ seq 1 2000 > a; seq 1000 3000 > b
$ crossdoc bench a b --scan-below 0 --sample-rates 4 --lengths 8,64,99999 --queries 20 -o out | wc -l
71
[0] 99999
$ ls out | xargs; grep -c '^fast,1,.*,paper-count,64,' out/results.csv
components.csv length.svg results.csv space.svg
1
$ grep -c '^tiny,.*paper-count' out/results.csv; tail -n +2 out/components.csv | cut -d, -f5 | uniq | xargs
0
tiny small compact fast

## Every cell has the same queries, and their distribution
$ seq 1 2000 > a; seq 1000 3000 > b
$ crossdoc bench a b --profiles tiny,compact --sample-rates 4 --lengths 8 --queries 20 --repeats 5 -o out > table
$ head -1 out/results.csv | cut -d, -f9-; tail -n +2 out/results.csv | cut -d, -f7,15 | sort -u
per,link_threshold,scan_below,median,p99,spread,timed_queries,store_text,summary_rows
20,100
$ grep ^compact out/results.csv | cut -d, -f5 | xargs
count batch locate docs ndocs paper-count paper-docs literal extract
$ awk -F, 'NR > 1 && !($12 > 0 && $12 <= $13 && $14 >= 0)' out/results.csv

## Links and the length to scan below are swept, in the profiles that have them
$ seq 1 2000 > a; seq 1000 3000 > b
$ crossdoc bench a b --profiles tiny,compact --sample-rates 4 --link-threshold 6,none --scan-below 0,9000 --lengths 8 --queries 20 -o out > table
$ grep ,count, out/results.csv | cut -d, -f1,10,11 | xargs
tiny,6, tiny,none, compact,6,0 compact,6,9000 compact,none,0 compact,none,9000
$ grep -c '^compact, links none, scan below 9000$' out/space.svg
1

## A workload is written and read back, whatever the documents are called
$ seq 1 2000 > '#a, "b"'; seq 1000 3000 > $'tab\there\\t'; mkdir in; mv '#a, "b"' tab* in
$ crossdoc bench in --profiles compact --sample-rates 4 --lengths 3,8 --queries 20 --write-workload first.tsv -o out > table
$ crossdoc bench in --profiles fast --workload first.tsv --write-workload second.tsv -o out > table; cmp first.tsv second.tsv
$ grep ,count, out/results.csv | cut -d, -f6,7 | xargs
3,20 8,20
$ crossdoc build in -o in.xdoc 2> /dev/null; crossdoc count in.xdoc --queries first.tsv | wc -l
40
$ crossdoc bench in --write-workload table -o out
[1] table workload
$ head -3 first.tsv | cut -f1-3 > bad.tsv; crossdoc bench in --workload bad.tsv -o out
[1] bad.tsv:2 target

## A rival's points are drawn, and its names stay text
$ seq 1 2000 > a; printf '%s\n' 'Name,bits_per_symbol,length,microseconds,operation' '"</text><script>, ""x"" & y",3.5,8,12,count' $'"two\nlines\e",4,8,2,' 'fast,40,8,1,count' 'listing,40,8,1,docs' > rival.csv
$ crossdoc bench a --profiles fast --lengths 8 --queries 20 -o out --rival rival.csv > table
$ grep -e script -e two -e rival -e listing out/space.svg
&lt;/text&gt;&lt;script&gt;, &quot;x&quot; &amp; y
fast (rival)
two\nlines\u{1b}
$ cp out/results.csv before.csv; crossdoc bench a --profiles fast --lengths 8 --queries 20 -o out --rival before.csv > table; grep before out/length.svg
before: fast
$ printf 'name;bits per symbol;length;microseconds\nx;2,5;8;0\n' > zero.csv; crossdoc bench a --rival zero.csv -o out
[1] zero.csv:2 microseconds
$ printf 'name,length,microseconds\n' > short.csv; crossdoc bench a --rival short.csv -o out
[1] short.csv:1 bits_per_symbol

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

## The stored text is swept, and build and info know it
$ seq 1 3000 > a; seq 2000 5000 > b
$ crossdoc bench a b --profiles tiny,fast --sample-rates 16 --store-text none,all --lengths 8 --queries 20 -o out > table
$ grep ,count, out/results.csv | cut -d, -f1,16 | xargs; grep -c text-store out/components.csv
tiny,none tiny,all fast,all
1
$ crossdoc build a b --store-text all -o x.xdoc 2> /dev/null; crossdoc info x.xdoc | grep store_text | xargs
store_text all

## An index that folds is measured too
$ for i in $(seq 200); do echo "The cat  sat. the Cat sat.   THE cat $i"; done > a
$ crossdoc bench a --fold case,space --profiles small,fast --sample-rates 16 --lengths 4,40 --queries 20 -o out > table; grep -c ,count, out/results.csv
4
$ crossdoc bench a --fold case --profiles paper,fast --sample-rates 4 --lengths 4 --queries 20 -o out > table; grep -c ,count, out/results.csv
2
$ crossdoc bench a --fold space --profiles paper -o out > table
[1] paper --fold
