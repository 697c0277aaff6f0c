Indexes that format 3 made under its own defaults. `$FORMATS` is tests/formats.

## An upper-cased index keeps its one strand and ignores case, and what is added to it loses nothing
$ cp $FORMATS/generated-3/upper-cased.xdoc file; crossdoc merge file --shard-size 21 -o folder; printf '>b\nccTGACTTAGgcc\n' > b.fa
$ crossdoc info file | grep -E '^(kind|both_strands)'; crossdoc locate file --pattern "5'-cuaagYcagg-3'" | cut -f1-3
kind | nucleotides
both_strands | false
a | 11 | 21
$ for i in file folder; do crossdoc add $i b.fa; crossdoc extract $i a b; crossdoc docs $i --pattern CTTAGGCC --pattern ctaagtcagg | cut -f4; done
TTGACCATGGCCTAAGTCAGG
ccTGACTTAGgcc
b
a
TTGACCATGGCCTAAGTCAGG
ccTGACTTAGgcc
b
a
$ crossdoc shared file a --in a --min-length 4 --break-at t | cut -f2,3
2 | 7
8 | 12
17 | 21
[0] upper-cased

## Old proteins have no codes, and an index that kept its case still does
$ crossdoc info $FORMATS/generated-3/proteins.xdoc | grep ^kind
kind | proteins
$ cp $FORMATS/generated-3/case-kept.xdoc i; printf '>b\nATGGCC\n' > b.fa; crossdoc add i b.fa; crossdoc docs i --pattern atggcc | cut -f4
a

## White space that format 3 folded is still only ASCII
$ cp $FORMATS/generated-3/spaces.xdoc i; echo '10 kg' > t; crossdoc docs i --pattern $'10\302\240kg ' | cut -f4; crossdoc add i t; crossdoc docs i --pattern $'10\302\240kg ' | cut -f4
n.txt
n.txt

## An old folder of RNA answers as it is, and can take DNA
$ cp -r $FORMATS/generated-3/rna s; crossdoc locate s --pattern CCTGACTTA | cut -f1-3,6
r | 4 | 13 | -
$ printf '>d\nCCTGACTTAGGCC\n' > d.fa; crossdoc add s d.fa; crossdoc locate s r | cut -f1,6; crossdoc extract s r d
r | +
d | -
GGCCUAAGUCAGG
CCTGACTTAGGCC

## An old folder of DNA can take RNA
$ cp -r $FORMATS/3/shards s; crossdoc extract s long:1-40 --fasta | sed '1s/.*/>u/; 2y/T/U/' > u.fa; crossdoc add s u.fa; crossdoc locate s u | cut -f1-3 | grep long
long | 0 | 40
$ crossdoc coverage s --from u.fa --in u.fa | cut -f6
1.0000
