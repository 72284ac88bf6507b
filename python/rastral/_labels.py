"""What a frame's correspondences are made from."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Floats, numeric


class Labels(NamedTuple):
    """A frame's camera as JSON, and some of its planes. The native module reads them by name."""

    camera: str
    depth: NDArray[Any] | None
    face_ids: NDArray[Any] | None
    barycentrics: NDArray[Any] | None


class Origin:
    """The drawing that a frame came from. It holds the scene as it then was, and is not pickled."""

    def __init__(self, job: _native.Job | None = None, view: int = 0) -> None:
        self._job = job
        self._view = view

    def scene(self) -> _native.Scene:
        if self._job is None:
            raise ValueError("a pickled frame has no scene; find correspondences before pickling")
        return self._job.scene_of(self._view)

    def is_exploded(self) -> bool:
        return self._job is not None and self._job.is_exploded()

    def __deepcopy__(self, memo: object) -> Origin:
        return self

    def __reduce__(self) -> tuple[type[Origin], tuple[()]]:
        return Origin, ()


def interpolate(labels: Labels, scene: _native.Scene, id: int, values: ArrayLike) -> Floats:
    array = numeric("values", values).astype(np.float32, order="C")
    are_of_corners = array.ndim == 3
    meshes = scene.meshes(id)
    if len(meshes) != 1:
        raise ValueError(f"object {id} has {len(meshes)} meshes, not one")
    rows = (len(meshes[0].faces()), 3) if are_of_corners else (meshes[0].vertex_count(),)
    if array.ndim > 3 or array.shape[: len(rows)] != rows:
        wanted = f"({meshes[0].vertex_count()}, C) or ({len(meshes[0].faces())}, 3, C)"
        raise ValueError(f"`values` must have the shape {wanted}, not {array.shape}")
    assert labels.depth is not None, "barycentrics bring it"
    plane = _native.interpolate(labels, scene, id, array, are_of_corners)
    return plane.reshape(*labels.depth.shape, *array.shape[len(rows) :])
