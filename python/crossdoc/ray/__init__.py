"""Builds and serves a folder of shards on a Ray cluster. Needs the extra `crossdoc[ray]`.

The folder, and any input files, must have the same path on every node, the caller's included. A Ray cluster trusts
its network: whoever can reach it can run code on it.
"""

try:
    import ray  # noqa: F401
except ImportError as error:
    raise ImportError("crossdoc.ray needs Ray: pip install 'crossdoc[ray]'") from error

from ._build import build, build_files
from ._serve import RemoteIndex, serve

__all__ = ["RemoteIndex", "build", "build_files", "serve"]
