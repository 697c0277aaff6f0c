"""What a Ray Dataset will do, going by its plan. Ray has no public way to ask, which is why its version is pinned."""

from pathlib import Path
from typing import Any

import ray.data


def keeps_order(dataset: "ray.data.Dataset") -> bool:
    """Ray's newer readers, such as that of Parquet, pack files into blocks by size, whatever `preserve_order` says."""
    return not any(type(step).__name__ == "ListFiles" for step in _steps(dataset))


def has_actors(dataset: "ray.data.Dataset") -> bool:
    return any(isinstance(getattr(step, "compute", None), ray.data.ActorPoolStrategy) for step in _steps(dataset))


def files(dataset: "ray.data.Dataset") -> list[Path]:
    """The files that it reads, as far as Ray knows them."""
    found: list[Path] = []
    for step in (it for it in _steps(dataset) if not it.input_dependencies):
        for path in map(Path, getattr(step, "paths", None) or step.infer_metadata().input_files or []):
            found += path.rglob("*") if path.is_dir() else [path]
    return found


def _steps(dataset: "ray.data.Dataset") -> list[Any]:
    return list(dataset._logical_plan.dag.post_order_iter())
