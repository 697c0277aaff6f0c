"""What both yardsticks share: their options, the programs that they run, and the report on targets."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def rows(*command: object) -> list[list[str]]:
    """Runs a command, and splits its output on line ends and tabs."""
    done = subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True)
    return [line.split("\t") for line in done.stdout.splitlines()]


def size(path: Path) -> int:
    """The bytes of a file, or of the files in a folder."""
    return sum(file.stat().st_size for file in path.iterdir()) if path.is_dir() else path.stat().st_size


def absolute(path: str) -> Path:
    return Path(path).resolve()


def parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with the options of both yardsticks."""
    made = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    made.add_argument(
        "--corpus",
        action="append",
        help="a standard collection by name, or the path of your own folder with one file a document; may be repeated. "
        "A folder named like genomes-mine is held to the speed targets of genomes, and any other to none.",
    )
    made.add_argument(
        "--binary",
        type=absolute,
        help="a built crossdoc command to measure. The timing programs are taken from examples/ beside it, "
        "as cargo leaves them; any that is missing there is compiled from this checkout.",
    )
    made.add_argument("--data", type=absolute, help="holds the viruses, bacteria and logs; see datasets/README.md")
    scratch = Path(tempfile.gettempdir()) / "crossdoc-yardstick"
    made.add_argument("--dir", type=absolute, default=scratch, help="where the collections and indexes are kept")
    return made


def programs(binary: Path | None, driver: str) -> tuple[Path, Path]:
    """The command that builds indexes, and the example `driver` that times them."""
    if binary is not None and not binary.is_file():
        sys.exit(f"--binary {binary} is not a file")
    if binary is not None and (beside := binary.parent / "examples" / driver).exists():
        return binary, beside
    targets = ["--example", driver] + ([] if binary else ["--bin", "crossdoc"])
    rows("cargo", "build", "-q", "--release", "--manifest-path", ROOT / "Cargo.toml",
         "--target-dir", ROOT / "target", *targets)
    return binary or ROOT / "target/release/crossdoc", ROOT / "target/release/examples" / driver


def collection(args: argparse.Namespace, corpus: str) -> Path:
    """The folder of a collection's documents. A standard one is written if it is not there yet."""
    args.dir.mkdir(parents=True, exist_ok=True)
    folder: Path = absolute(corpus) if "/" in corpus else args.dir / corpus
    if not folder.is_dir():
        if "/" in corpus:
            sys.exit(f"--corpus {corpus} is not a folder")
        data = ["--data", args.data] if args.data else []
        if subprocess.run([sys.executable, ROOT / "datasets/corpora.py", args.dir, corpus, *data]).returncode:
            sys.exit(2)
    return folder


class Report:
    """Prints each figure beside its target, and remembers the misses."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def hold(self, what: str, figure: float, target: float, at_most: bool = False) -> None:
        met = figure <= target if at_most else figure >= target
        line = f"{what} {figure:.2f} (target {'<=' if at_most else '>='} {target})"
        print("ok    " if met else "MISSED", line, flush=True)
        if not met:
            self.missed.append(line)

    def finish(self) -> int:
        """Prints the misses together, and returns the exit status."""
        print(f"{len(self.missed)} missed: " + "; ".join(self.missed) if self.missed else "all targets met")
        return bool(self.missed)
