"""A folder of shards, served by Ray actors."""

from pathlib import Path
from typing import Any, Self

import ray

from .. import _native, _options
from .._options import FilePath
from .._queries import Queries
from ._parts import Parts
from ._tasks import nodes


class RemoteIndex(Queries):
    """The `Queries` of one index of the whole folder, answered by actors that each hold a part. `serve` makes one.

    A round trip takes milliseconds, so ask in batches: `count_many`, the other `_many` methods, `shared` and `repeats`.
    Ray restarts a lost actor and repeats its batch. A query gives the whole answer, or raises.
    """

    def __init__(self, parts: Parts, path: Path) -> None:
        super().__init__(parts)
        self._parts = parts
        #: The folder.
        self.path = path

    def close(self) -> None:
        """Stops the actors. So does leaving a `with` block, or dropping the last reference."""
        for actor in self._parts.actors:
            ray.kill(actor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return (
            f"<crossdoc.ray.RemoteIndex of {len(self)} documents on {len(self._parts.actors)} actors, at {self.path}>"
        )


def serve(path: FilePath, actors: int | None = None, **actor_options: Any) -> RemoteIndex:
    """Starts `actors` actors, by default one for each node, and at most one for each shard.

    Each maps a run of the folder's shards and checks their checksums. They keep the collection as it is now; one that
    restarts after the folder has changed raises. `actor_options` go to Ray, such as `num_cpus` or `max_restarts`.
    """
    folder = Path(path).absolute()
    count = sum(node["Alive"] for node in nodes()) if actors is None else _options.natural(actors, "actors", 1)
    return RemoteIndex(Parts(folder, _native.Shards.open(folder, False), count, actor_options), folder)
