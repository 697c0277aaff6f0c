"""A Ray cluster on loopback that sends nothing anywhere, and touches no other cluster."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

# Ray reads these as it is imported. With the second, it takes the loopback address for its own.
os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"


@contextlib.contextmanager
def local_cluster(nodes: int, memory: int = 4 << 30) -> Iterator[None]:
    """Connects to a new cluster of `nodes` nodes of one CPU, and stops just its processes at the end."""
    import ray
    from ray.cluster_utils import Cluster

    # The folder holds Unix sockets, whose paths must be short.
    with tempfile.TemporaryDirectory(prefix="ray", dir="/tmp") as home:
        # Without this file Ray asks the metadata addresses of clouds where it runs, even with statistics off.
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        with mock.patch.dict(os.environ, HOME=home, RAY_TMPDIR=home):
            cluster = Cluster(shutdown_at_exit=True)  # type: ignore[no-untyped-call, unused-ignore]
            try:
                for _ in range(nodes):
                    cluster.add_node(num_cpus=1, memory=memory, node_ip_address="127.0.0.1", include_dashboard=False)
                ray.init(address=cluster.address, _node_ip_address="127.0.0.1", log_to_driver=False)
                yield
            finally:
                ray.shutdown()
                cluster.shutdown()  # type: ignore[no-untyped-call, unused-ignore]
