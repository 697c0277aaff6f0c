A table is decided once, a file's own format wins, and what is ambiguous is refused.

## A mistake in a column of patterns is an error, and no reason to search another column
$ printf '>p\nMKWVTFISLLRDLGEEHFKGLVLIAFSQYLQQCPFDEHVKLVNELTEFAKTCVALB\n' > p.faa; crossdoc build p.faa -o i
$ printf 'LVNELTEFAK\tALB\tSerum albumin\nDLGEEHFK(ox)\tALB\tSerum albumin\n' | crossdoc locate i --patterns - | cut -f2-4
40 | 50 | ALB
[1] -:2 DLGEEHFK(ox)
$ printf '>c\nTTGACCATGGCCTAAGTCAGG\n' > g.fa; crossdoc build g.fa -o i; printf 'a,GACCATGGCC,CCTGACTT\nb,GACCATGGCC,CCTGICTT\n' | crossdoc count i --patterns - | cut -f1
a/1
a/2
b/1
[1] -:2 b/2 CCTGICTT
$ printf 'name,primer,probe\na,GACCATGGCC,FAM-CCTGACTTAGG-BHQ1\n' | crossdoc count i --patterns - | cut -f1
a/primer
[1] -:2 a/probe

## A first row that is data is not taken for titles
$ printf '>p\nMPEPTIDEKVL\n' > p.faa; crossdoc build p.faa -o i; printf 'PEPTIDE\nKVL\n' | crossdoc count i --patterns - | cut -f1 | xargs
PEPTIDE KVL
$ printf 'Peptide,Sequence\nbradykinin,KVL\n' | crossdoc count i --patterns - | cut -f1,3
bradykinin | 3
$ printf '>c\nTTGACCATGGCC\n' > g.fa; crossdoc build g.fa -o i; printf 'fwd\tATGG\nGATA\tACC\n' | crossdoc docs i --patterns - --count | cut -f1 | xargs
fwd GATA
$ printf 'Bezeichnung;Folge\nfwd;GACCATGG\n' | crossdoc count i --patterns -
[1] -:1 Folge
$ printf 'name,sequence\n' | crossdoc count i --patterns - | wc -l
0

## Titles lose no column of primers, and choose no column of remarks
$ printf '>c\nTTGACCATGGCCTAAGTCAGG\n' > g.fa; crossdoc build g.fa -o i; A=GACCATGGCCT B=CCTGACTTAGG; for t in "name,For,Rev\nx,$A,$B" "Gene,FP,RP,Probe (FAM label)\nx,$A,$B,$A" "name,fwd,probe\nx,$A,$B\ny,$A,N/A\nz,$A,none" "name,guide sequence,PAM sequence,F/R\nx,$A,AGG,F" "Primers for GATA3\nName,Sequence,Status,Amplicon\nx,$A,ok,$A$B" "name,Folge\nx,ATGG" "c,x,$A\nc,y,$A\nc,z,$A"; do printf "$t" | crossdoc docs i --patterns - --count | cut -f1 | xargs; done
x/For x/Rev
x/FP x/RP x/Probe (FAM label)
x/fwd x/probe y/fwd z/fwd
x
x
x
x y z
$ printf 'forward\treverse\namp1\tGACCATGGCC\tCCTGACTTAG\n' | crossdoc count i --patterns -
[1] -:2 row names
$ printf '>p\nMCTMGFCNSIYCCLQWRKWNVMTNW\n' > p.faa; crossdoc build p.faa -o i; for t in 'x,CTMGFCNSIYCC,epitope\ny,LQWRKWNVMTNW,control' 'name,cdr3,v_gene\nx,CTMGFCNSIYCC,TRBV1' 'ID,Peptide,Sequence window\nx,GFCNSIYC,CTMGFCNSIYCCLQ'; do printf "$t" | crossdoc count i --patterns - | cut -f1 | xargs; done
x y
x
x/Peptide x/Sequence window

## Spaces that leave the name in doubt are refused
$ printf '>c\nTTGACCATGGCCTAAGTCAGG\n' > g.fa; crossdoc build g.fa -o i
$ for line in 'GCAT GACCATGGCC' "f 5' GAC CAT GGC C 3'" 'GACCATGGCC fwd primer' 'GAC CAT GGC C' 'GACCATGGCCT ATM' 'ACTB F GACCATGGCC'; do echo "$line" | crossdoc locate i --patterns - | cut -f2-4; done
2 | 12 | GCAT
2 | 12 | f
2 | 12 | fwd primer
2 | 12 | GAC CAT GGC C
2 | 13 | ATM
2 | 12 | ACTB F
$ for lines in 'f GC GGATCC ATGGCCTAAG' 'f GAC CIT GGC C' 'CAT GAC CAT\nf GAC CAT' 'GAC CAT GIC' 'amp GACCATGGCCT CCTGACTTAGG'; do printf "$lines" | crossdoc locate i --patterns - 2>&1 | grep -c '^error: -:1: spaces'; done | xargs; true
1 1 1 1 1

## BLAST writes a hit on the other strand from its end
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i; printf 'qseqid\tsseqid\tsstart\tsend\nq\tc\t1\t4\nq\tc\t4\t1\n' | crossdoc extract i --regions - --strand
ATGG
CCAT
$ printf 'qseqid\tsseqid\tqstart\tqend\tsstart\tsend\nc\tc\t1\t4\t1\t4\n' | crossdoc extract i --regions -
[1] -:1 several

## Titles that do not say where a table counts from are refused
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ printf 'Chromosome,Source,Feature,Start,End,Score,Strand,Frame\nc,l,gene,1,4,.,+,.\n' | crossdoc extract i --regions -
[1] -:1 0-based 1-based chromStart
$ printf 'CHROM\tPOS\tEND\nc\t1\t4\n' | crossdoc extract i --regions -
[1] -:1 0-based 1-based
$ printf 'Gene start (bp)\tGene end (bp)\tChromosome/scaffold name\n1\t4\tc\n' | crossdoc extract i --regions -
ATGG

## BED under its own titles counts from 0, whatever other columns it has
$ printf '>c\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i
$ for t in '#chr start end gene_id strand\nc 2 5 g +' 'chrom chromStart chromEnd gene start end\nc 2 5 g 0 9' 'chrom start end_pos from to\nc 2 5 0 9'; do printf "$t" | tr ' ' '\t' | crossdoc extract i --regions -; done | xargs
GGC GGC GGC
$ printf 'V1 V2 V3 V4 V5 V6 V7 V8 V9 V10 V11 V12\nc 0 9 n 0 - 0 9 0 2 2,2 0,7\n' | crossdoc extract i --regions - --split --strand
TTAT
$ for t in '#CHROM POS END' '#chrom start length' 'qName qStart qEnd' 'seqnames start end'; do printf "$t\nc 2 5\n" | tr ' ' '\t' > t.bed; crossdoc extract i --regions t.bed 2>&1 | grep -c '^error: t.bed:1'; done | xargs; true
1 1 1 1

## R's row names and unquoted thousands do not shift the columns
$ printf '>1\nATGGCCTAAGT\n' > g.fa; crossdoc build g.fa -o i; printf '"chrom" "start" "end"\n"1" 1 2 6\n' | crossdoc extract i --regions -
[1] -:2 row names
$ printf 'chrom,start,end\n1,1,002,1,006\n' | crossdoc extract i --regions -
[1] -:2 quoted
$ printf '"chrom" "start" "end" "name"\n"1" 2 6 "my gene"\n' | crossdoc extract i --regions - --fasta
>my gene
GGCC

## An insertion is as long as its reference allele, and a telomere is empty at either end
$ printf '>c\nACGTTGCAAG\n' > r.fa; crossdoc build r.fa -o i; printf 'c\t2\t.\tC\t<INS>,<DEL>\t.\t.\tSVLEN=7,-2\nc\t11\t.\tN\t]c:5].\t.\t.\t.\n' > a.vcf; crossdoc count i --regions a.vcf --in c | cut -f2,3
1 | 4
10 | 10
$ printf 'c\t2\t6\tname\n' > b.vcf; crossdoc extract i --regions b.vcf
[1] b.vcf:1 VCF

## A name in quotes reads back
$ printf abc > '"q"'; printf xabc > q; crossdoc build '"q"' q -o i; crossdoc locate i --pattern abc | crossdoc extract i --regions -
abc
abc

## A long first line shows JSON Lines, and so does one that is compressed for an index of raw bytes
$ printf 'a "ferry" leaves at nine' > c; crossdoc build c --format raw -o i; printf '{"pad":"%0200000d","text":"a \\"ferry\\" leaves at nine"}\n' 0 > t
$ for pack in cat gzip bzip2; do $pack < t | crossdoc coverage i --from - --any | cut -f6; done | xargs
1.0000 1.0000 1.0000
$ seq 9 | gzip -n > n.gz; crossdoc add i n.gz; crossdoc extract i n.gz | cmp - n.gz

## A stored name field is for the files that have it
$ printf 'id,text\na,one\n' > a.csv; printf 'text\ntwo\n' > b.csv; printf '{"text":"three"}\n' > c.jsonl; crossdoc build a.csv --name-field id -o i; crossdoc add i b.csv c.jsonl; crossdoc list i | cut -f1 | xargs
a b.csv#2 c.jsonl#1
$ printf '{"id":"d","text":"x"}\n{"text":"y"}\n' > d.jsonl; crossdoc add i d.jsonl
[1] d.jsonl:2 --name-field
$ crossdoc build c.jsonl --name-field id -o i
[1] c.jsonl:1 --name-field

## Bytes with no mark are not decoded unless a flag says how
$ printf 'caf\351' > w; cp w x; crossdoc build w --encoding windows-1252 -o i; crossdoc add i x
[1] x:1 UTF-8 --encoding
$ printf '\351\0\1' > o; echo y > y; crossdoc add i o y --no-binary
[0] o: binary
$ printf '>b\nACGT\n' | iconv -t UTF-16LE > le.fa; crossdoc build le.fa -o i
[1] le.fa:1 --encoding
$ crossdoc build le.fa --encoding utf-16le -o i; printf 'b\t0\t2\n' | iconv -t UTF-16BE | crossdoc extract i --regions -
[1] -:1 --encoding

## Which documents are lines is stored, through every change
$ printf 'x\nneedle\n' > app.log; printf '{"text":"x"}\n{"text":"needle"}\n' > rows.log; printf 'x\nx\nneedle\n' > more.json.log; echo needle > 'note#7'
$ for shape in '' '--shard-size 1M'; do rm -rf i; crossdoc build app.log --format lines $shape -o i; crossdoc add i rows.log more.json.log; crossdoc add i 'note#7' --format text; crossdoc remove i 'app.log#1'; crossdoc merge i; crossdoc locate i --pattern needle -n | cut -f7 | xargs; done
2 1 3 1
2 1 3 1

## A file that breaks late leaves none of its records, in a folder or an archive
$ mkdir d; echo one > d/a; seq 300000 | gzip | head -c -9 > d/cut.gz; echo two > d/z; printf 'PAR1\0' > d/t.parquet; tar cf d.tar d
$ for input in d d.tar; do crossdoc build $input --format lines --glob '!*.parquet' --skip-invalid -o i; crossdoc list i | wc -l; done | xargs
2 2
[0] warning cut.gz
$ crossdoc build d --skip-invalid -o i; crossdoc list i | cut -f1 | xargs
a z
[0] cut.gz t.parquet
$ crossdoc build d/cut.gz --skip-invalid -o i
[1] cut.gz
$ head -c 2000 d.tar > d/old.tar; crossdoc build d --skip-invalid -o i; crossdoc list i | cut -f1 | xargs
a z
[0] old.tar

## SAM with no header is refused, and a flag takes its bytes
$ printf 'r\t0\tc\t1\t60\t4M\t*\t0\t0\tATGG\tIIII\n' > r; crossdoc build r -o i
[1] SAM samtools --format
$ for format in raw text; do crossdoc build r --format $format -o i; crossdoc extract i r | cmp - r; done

## A folder that a link also leads to is read once, and hard links are files of their own
$ mkdir -p d/v2; echo one > d/v2/a; ln -s v2 d/latest; ln d/v2/a d/v2/b; crossdoc build d -o i; crossdoc list i | cut -f1 | xargs
v2/a v2/b
[0] latest/a same file

## Of the names of one file, the one that gives its format is read
$ mkdir -p d/blobs; echo one > a; tar cf d/blobs/123 a; ln -s blobs/123 d/data.tar; crossdoc build d -o i; crossdoc list i
data.tar/a | 4

## JSON that is read by its content says so, and so does an array that is not
$ printf '{"text":"a","more":"b"}' > one.json; printf '[\n {"body":"a"}]' > all.json; crossdoc build one.json all.json -o i 2>&1 | grep -c 'json: .*--format'
2

## An array of documents is compared unescaped, however long its first is and whatever the index was built from
$ printf 'she said "café"\nand left' > a.txt; printf '[\n {"pad":"%0100000d",\n  "text":"she said \\"caf\\u00e9\\"\\nand left"},{"text":"no"}]' 0 > q.json
$ for f in auto text raw; do crossdoc build a.txt --format $f -o i; crossdoc shared i --from q.json --min-length 20 | cut -f1-3; done
q.json#1 | 0 | 25
q.json#1 | 0 | 25
q.json#1 | 0 | 25
$ gzip < q.json | crossdoc build - -o i; crossdoc list i | cut -f2 | xargs
25 2

## A primer is not lost among the words that stand for the missing ones
$ printf '>c\nTTGACCATGGCCTAAGTCAGG\n' > g.fa; crossdoc build g.fa -o i; printf 'name,forward,reverse\na,GACCATGGCC,CCTGACTT\nb,GACCATGGCC,TBD\nc,GACCATGGCC,TBD\n' > p.csv; crossdoc count i --patterns p.csv | cut -f1 | xargs
a/forward a/reverse b/forward c/forward
$ sed s/TBD/pending/ p.csv | crossdoc count i --patterns - | cut -f1 | xargs
a/forward a/reverse b/forward
[1] -:3 b/reverse pending

## Files in an archive that cannot be read are named
$ printf one > a.txt; truncate -s 1M disk.img; printf x >> disk.img; for f in gnu pax; do tar --format $f -cSf a.tar disk.img a.txt; crossdoc build a.tar -o i 2>&1 | grep -c '^error: disk.img: .*sparse'; crossdoc build a.tar --skip-invalid -o i; crossdoc list i; done
1
a.txt | 3
1
a.txt | 3
$ ln a.txt b.txt; tar cf a.tar a.txt b.txt; tar --delete -f a.tar a.txt; crossdoc build a.tar -o i
[1] b.txt hard link
$ tar cf a.tar a.txt; printf two > a.txt; tar rf a.tar a.txt; crossdoc build a.tar -o i
[1] a.txt earlier name --skip-invalid
