The profile that a build chooses. `$BINARY` is the command with no profile added.

## Near-copies get the small profile, and other text the compact one
$ python3 -c "import random; random.seed(1); t = random.randbytes(2000).hex(); [open(f'c{n:02}', 'w').write(t[:n] + t[n + 1:]) for n in range(40)]; open('other', 'w').write(random.randbytes(80000).hex())"
$ for args in 'c*' other 'c* --profile compact' 'c* --max-size 9M'; do "$BINARY" build $args -o i; crossdoc info i | grep ^profile; done
profile | small
profile | compact
profile | compact
profile | fast

## The choice is kept through a change, and the first shard makes it for all
$ python3 -c "import random; random.seed(1); t = random.randbytes(2000).hex(); [open(f'c{n:02}', 'w').write(t[:n] + t[n + 1:]) for n in range(40)]; open('other', 'w').write(random.randbytes(80000).hex())"
$ "$BINARY" build c* -o i; crossdoc add i other; crossdoc remove i c*; crossdoc info i | grep ^profile
profile | small
$ echo one > a; "$BINARY" build a -o i; crossdoc add i c*; crossdoc info i | grep ^profile
profile | compact
$ "$BINARY" build c* other --shard-size 160000 -o f; cp other more; crossdoc add f more; for s in f/*.xdoc; do crossdoc info $s | grep ^profile; done
profile | small
profile | small
profile | small
$ "$BINARY" build other c* --shard-size 160000 -o g; for s in g/*.xdoc; do crossdoc info $s | grep ^profile; done
profile | compact
profile | compact

## The rows beside a summary can be set, and are kept through a change
$ echo abracadabra > a; echo cadabra > b; for rows in 2 none; do crossdoc build a --summary-rows $rows -o i; crossdoc add i b; crossdoc info i --json | grep -o '"summary_rows":[a-z0-9]*'; crossdoc docs i --pattern a --top 1 | cut -f4,5; done
"summary_rows":2
a | 5
"summary_rows":null
a | 5
$ { crossdoc build a --summary-rows 0 -o i 2>&1 || true; } | grep -c 'from 1 to'
1
