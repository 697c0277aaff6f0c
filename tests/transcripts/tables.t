## CSV documents under a caption, a separator line or other capitals
$ printf 'sep=;\nReviews\n;\nID; Text ;stars\na; "x; y" ;1,5\n;;\nb;z\n' > t.csv; crossdoc build t.csv --name-field id -o i; crossdoc list i
a | 4
b | 1
[0] t.csv:4 titles
$ printf 'text\none, two; three\n"four\r\nfive"\nsix\n' | crossdoc build - --format csv --normalize-newlines -o i; crossdoc list i
-#2 | 15
-#3 | 9
-#5 | 3

## Spaces after separators are text, unless the titles have them too
$ printf 'id,text\na, x\n' > t.csv; printf 'id, text\nb, x\n' > u.csv; crossdoc build t.csv u.csv --name-field id -o i; crossdoc list i
a | 2
b | 1

## A table is one document until a column is asked for
$ printf 'id\tbody\na\tone\n' > t.tsv; crossdoc build t.tsv -o i; crossdoc list i
t.tsv | 14
[0] --format csv
$ crossdoc build t.tsv --format csv -o i
[1] t.tsv: "body" --text-field
$ crossdoc build t.tsv --text-field body -o i; printf 'body,id\ntwo,b\n' > u.csv; crossdoc add i u.csv; crossdoc list i
t.tsv#2 | 3
u.csv#2 | 3

## Broken CSV names its row
$ printf 'id,text\na,one, two\nb,"x" y\n,z\nc\nd,fine\ne,"open\nf,kept\n' > t.csv; crossdoc build t.csv --name-field id -o i
[1] t.csv:2 quoted
$ crossdoc build t.csv --name-field id --skip-invalid -o i; crossdoc list i
d | 4
f | 4
[0] t.csv:2 t.csv:3 doubled t.csv:4 empty t.csv:5 t.csv:7 closed
$ printf 'text,text\na,b\n' | crossdoc build - --format csv -o i
[1] twice
$ printf 'text\ncaf\351\n' | crossdoc build - --format csv -o i
[0] -:2 --encoding

## Titles in other orders and other words
$ printf '>a\nACGTACGT\n>b\nCGTA\n' > g.fa; crossdoc build g.fa --one-strand -o i
$ printf '#bin\tchrom\ttxStart\ttxEnd\tname\n585\ta\t2\t6\tg1\n' | crossdoc locate i --regions - | cut -f1-4
a | 2 | 6 | g1
$ printf 'Gene;Start (bp);End (bp);Chromosome\ng2;2;6;a\n' | crossdoc locate i --regions - | cut -f1-4
a | 2 | 6 | g2
$ printf '"","chrom","start","end"\n"1","a",2,6\n' | crossdoc locate i --regions - | cut -f1-4
a | 2 | 6 | a:3-6
$ printf 'name end start\na 6 2\n' | crossdoc locate i --regions - | cut -f1-3
a | 2 | 6
$ printf 'target,start,end,source\nb,1,4,a\n' | crossdoc count i --queries -
a | 1 | 4 | b | 1
$ printf '# from the start to the end of a name\na,1,4,b\n' | crossdoc count i --queries -
a | 1 | 4 | b | 1

## Quoted cells with tabs and line ends
$ mkdir d; printf ACGT > d/a; printf GG > "d/$(printf 'x\ny')"; crossdoc build d -o i
$ for rows in 'a,0,1,"p\tq"' 'a\t1\t2\t"r\ts"\na\t1\t2\t"t\r\n\r\n""u"""\r\n' '"x\ny";0;2\na;0;1;"v\nw";"y\nz"\nb;0;1\n'; do printf "$rows" | crossdoc locate i --regions - | cut -f4; done
p\tq
r\ts
t\r\n\r\n"u"
x\ny:1-2
v\nw
[1] -:6

## A stray quote in BED hides no row
$ printf ACGT > a; printf TT > '"q'; crossdoc build a '"q' -o i
$ printf 'a\t0\t1\t"one\na\t1\t2\ttwo"\n"q\t0\t2\n"q\t0\t2\tx"\na,0,1,"three\n' | crossdoc locate i --regions - | cut -f4
"one
two"
"q:1-2
x"
[1] -:5 first row
$ printf 'a,0,1,"three\na,1,2\n' | crossdoc locate i --regions - --skip-invalid | cut -f4
a:2-2
[0] -:1 quoted closed

## Tabs and spaces, with names that have spaces
$ printf ACGT > a; printf GGAA > 'a 1'; crossdoc build a 'a 1' -o i
$ printf 'a 0\t4\t7\t+\na\t0 4\tmy gene\na\t0\t4 x 0 +\na 1\t2\t4\na 1\t\t2 4\n' | crossdoc locate i --regions - | cut -f1-4
a | 0 | 4 | 7
a | 0 | 4 | my gene
a | 0 | 4 | x
a 1 | 2 | 4 | a 1:3-4
a 1 | 2 | 4 | a 1:3-4
$ printf 'a 1\t2\tNA\n' | crossdoc count i --regions -
[1] NA

## An overlong row can be skipped
$ printf ACGT > a; crossdoc build a -o i
$ { echo a 0 1; head -c 3000000 /dev/zero | tr '\0' x; printf '\na 1 2\n'; } | crossdoc count i --regions - --skip-invalid | cut -f2
0
1
[0] -:2 limit

## CSV output reads back
$ printf '>-a\nAAC\n>@b,"\nGTT\n' > g.fa; crossdoc build g.fa --both-strands -o i; crossdoc locate i --pattern AAC --csv | tee q.csv
target,start,end,label,score,strand
"'-a",0,3,"AAC",0,"+"
"'@b,""",0,3,"AAC",0,"-"
$ crossdoc docs i --regions q.csv --count
-a | 0 | 3 | 2
@b," | 0 | 3 | 2

## No control character reaches the terminal
$ mkdir d; printf '\377' > "d/$(printf 'a\033\302\233\177')"; crossdoc build d -o i 2>&1 | grep -cF 'a\x1b\xc2\x9b\x7f:1'
1
$ crossdoc list i; crossdoc list i --csv | tail -1; crossdoc list i --json
a\x1b\xc2\x9b\x7f | 1
"a\x1b\xc2\x9b\x7f",1
{"name":"a\u001b\u009b\u007f","length":1}
$ crossdoc remove i 'a\x1b\xc2\x9b\x7f'; crossdoc list i
