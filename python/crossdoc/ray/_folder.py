"""The folder that a job's tasks write their shards into."""

import contextlib
import socket
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ray

from .. import _native, _options
from .._building import Input, build_input
from .._errors import FormatError
from .._options import FilePath
from ._tasks import RETRIES, cores, get, on_node


class Folder(NamedTuple):
    path: Path
    #: Sets this job's files apart from those of any other.
    job: str

    @property
    def marker(self) -> Path:
        """A file by which a task knows the folder. It has the name of a hidden file, which no writer objects to."""
        return self.path / f".crossdoc-{self.job}"

    @property
    def model(self) -> Path:
        """An empty index that is as private as every shard must be, so that no task needs the list of files."""
        return self.path / f"part-{self.job}-model.xdoc"

    def part(self, number: int) -> str:
        return f"part-{self.job}-{number:06}.xdoc"

    def abandon(self) -> None:
        """Stops the job's tasks, which look for the marker before they begin and as they work."""
        with contextlib.suppress(OSError):
            self.marker.unlink()

    def clear(self) -> None:
        """Deletes the job's files, but for any that have become the collection."""
        # If it cannot be told which files those are, they all stay, and the job's own error matters more.
        with contextlib.suppress(OSError):
            try:
                kept = {shard[0] for shard in _native.Shards.open(self.path, False).info()["shards"]}
            except FormatError:
                kept = set()
            for file in self.path.glob(f"part-{self.job}-*.xdoc"):
                if file.name not in kept:
                    file.unlink(missing_ok=True)

    def check_visible(self) -> None:
        if not self.marker.is_file():
            raise FileNotFoundError(
                f"the Ray node {socket.gethostname()} does not see the caller's folder {self.path};"
                " it must be on a shared file system, with the same path on every node"
            )


@contextlib.contextmanager
def claimed(path: FilePath, settings: Mapping[str, Any], origins: Sequence[Path] = ()) -> Iterator[Folder]:
    """Checks that the folder can take shards, and that every node which could build one sees it.

    The shards will be no more readable than `origins`, and than the shards that they replace. At the end, the job's
    files are deleted unless they have become the collection.
    """
    folder = Folder(Path(path).absolute(), uuid.uuid4().hex[:10])
    was_missing = not folder.path.exists()
    _native.check_folder(_options.output(path, {"shard_size": settings["shard_size"]}))
    folder.path.mkdir(exist_ok=True)
    try:
        folder.marker.write_text("A Ray job is building shards here.\n")
        origins = [*origins, *folder.path.glob("*.xdoc")]
        build_input(Input.of([])._replace(origins=origins), folder.model, False, {})
        places = map(on_node, set(cores(settings["threads"])))
        get([_check_visible.options(scheduling_strategy=place).remote(folder) for place in places])
        yield folder
    except BaseException:
        folder.abandon()
        folder.clear()
        if was_missing:
            with contextlib.suppress(OSError):
                folder.path.rmdir()
        raise
    folder.abandon()
    folder.model.unlink(missing_ok=True)


@ray.remote(num_cpus=0, max_retries=RETRIES)
def _check_visible(folder: Folder) -> None:
    folder.check_visible()
