"""Waits for Ray's results, and lists its nodes."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import ray
from ray.exceptions import RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

Tag = TypeVar("Tag")

#: How often Ray repeats a task or a batch whose process or node is lost. An exception is not retried.
RETRIES = 3


def get(refs: Any) -> Any:
    """As `ray.get`, but raises a task's own exception, as the local call would have."""
    try:
        return ray.get(refs)
    except RayTaskError as error:
        raise error.cause from error


def in_order(jobs: Iterable[tuple[Tag, Any]], ahead: int) -> Iterator[tuple[Tag, Any]]:
    """Each job's tag and results. Only `ahead` jobs are started before the first is waited for, to bound memory."""
    started: deque[tuple[Tag, Any]] = deque()
    for job in jobs:
        started.append(job)
        if len(started) > ahead:
            tag, refs = started.popleft()
            yield tag, get(refs)
    for tag, refs in started:
        yield tag, get(refs)


def nodes() -> Any:
    """The nodes of the cluster. Unlike `ray.nodes`, this first connects to it if need be."""
    if not ray.is_initialized():
        ray.init()
    return ray.nodes()  # type: ignore[no-untyped-call]


def cores(threads: int) -> list[str]:
    """The id of each living node, once for every `threads` CPUs that it has."""
    alive = (node for node in nodes() if node["Alive"])
    return [node["NodeID"] for node in alive for _ in range(int(node["Resources"].get("CPU", 0)) // threads)]


def on_node(node: str) -> NodeAffinitySchedulingStrategy:
    return NodeAffinitySchedulingStrategy(node, soft=True)
