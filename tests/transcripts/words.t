More on words and folders: where they meet removal, passages and bytes that are not UTF-8.

## A folder is removed with all under it, and no other whose name starts alike
$ mkdir -p d/net/http/x d/net/httptest; echo a > d/net/http/a; echo a > d/net/http/x/b; echo a > d/net/httptest/c; crossdoc build d -o i
$ crossdoc count i --pattern a --in net/ --in net/http/x | cut -f4,5
net | 3
net/http/x | 1
$ crossdoc remove i /
[1] no document
$ crossdoc remove i net/http; crossdoc list i | cut -f1
net/httptest/c

## A passage is trimmed to the words of its source, and dropped if too little is left
$ printf 'il a été très tôt réveillé' > a; printf 'il a ôté très tôt réveil' > b; crossdoc build a b -o i
$ crossdoc shared i a --min-length 10 --word --text | cut -f2,3,5
10 | 22 | 10
$ crossdoc shared i a --min-length 13 --word

## A byte that is not UTF-8 ends no word, since it may be a letter
$ printf '\351cat cat\351 cat' > a; crossdoc build a --format raw -o i; crossdoc locate i --pattern cat -w | cut -f2
10

## An occurrence that two alternatives have counts once
$ printf 'Cat cut' > a; crossdoc build a --fold case -o i
$ crossdoc count i --pattern cat --or CAT --total | cut -f5
1
$ crossdoc locate i --pattern cat --or cut --mismatches 1 | cut -f2,5
0 | 0
4 | 0

## With no pattern, --word gives the commonest words
$ printf 'to be or not to be, to bet' > a; crossdoc build a -o i; crossdoc next i --word --top 2 | cut -f4,5
to | 3
be | 2
