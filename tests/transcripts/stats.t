## The measures of a collection
$ printf abracadabra > a; printf 'cadabra abra' > b; crossdoc build a b -o words.xdoc 2> /dev/null
$ crossdoc stats words.xdoc | grep -v '^h[1-4]' | xargs
symbols 23 documents 2 alphabet 6 h0 2.2097 h5 0.0000 r 11 z 11 mean_lcp 2.1739 max_lcp 7
$ crossdoc stats words.xdoc --json | grep -o '"[rz]":[0-9]*' | xargs
r:11 z:11

## Shards give those of one index, and too little memory is refused with what would do
$ seq 1 2000 > a; seq 1000 3000 > b; crossdoc build a b -o one.xdoc 2> /dev/null
$ crossdoc build a b --shard-size 1 -o two 2> /dev/null
$ cmp <(crossdoc stats one.xdoc) <(crossdoc stats two)
$ crossdoc stats one.xdoc --max-memory 1M
[1] --max-memory
