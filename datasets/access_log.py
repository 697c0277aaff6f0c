#!/usr/bin/env python3
"""Write a simulated web server log: many short documents, full of long matches that mean nothing.

usage: access_log.py LINES [SEED]
"""
import random
import sys
from collections.abc import Iterator

PATHS = [f"/api/v1/{word}/" for word in ("users", "orders", "items", "carts", "search", "login")]
BROWSER = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/{}.0 Safari/537.36"
AGENTS = [BROWSER.format(version) for version in range(110, 125)] + ["curl/8.5.0"]


def lines(count: int, seed: int = 1) -> Iterator[str]:
    rng = random.Random(seed)
    for line in range(count):
        client = f"10.{rng.randrange(4)}.{rng.randrange(256)}.{rng.randrange(256)}"
        time = f"{line // 83334:02}:{line // 1389 % 60:02}:{line // 23 % 60:02}"
        request = f"GET {rng.choice(PATHS)}{rng.randrange(50000)} HTTP/1.1"
        status, size = rng.choice([200] * 9 + [404, 500]), rng.randrange(9000)
        yield f'{client} - - [21/Dec/2026:{time} +0000] "{request}" {status} {size} "{rng.choice(AGENTS)}"\n'


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.stdout.writelines(lines(*map(int, sys.argv[1:3])))
