"""A scene's pickle: what it was made from, and how its objects now stand.

Building it again in the same order gives the same ids, and so the same pixels.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import IDENTITY, Doubles
from ._mesh import Mesh

if TYPE_CHECKING:
    from ._scene import Scene

# By id: the name, the pose and whether it is visible.
Objects = dict[int, tuple[str, Doubles, bool]]


def state_of(scene: Scene) -> dict[str, Any]:
    native = scene._native
    objects: Objects | None = None
    if native.is_sorted():
        ids = native.ids()
        objects = {id: (native.name(id), native.pose(id), native.is_visible(id)) for id in ids}
    fields = {name: value for name, value in vars(scene).items() if name != "_native"}
    return {
        "fields": fields,
        "objects": objects,
        "last_id": native.last_id(),
        "up_axis": native.up_axis(),
    }


def restore(scene: Scene, state: dict[str, Any]) -> None:
    vars(scene).update(state["fields"])
    scene._native = native = scene._source.at(scene._time) if scene._source else _native.Scene()
    native.set_up_axis(state["up_axis"])
    _add_objects(scene, state["last_id"])
    for id, mesh in scene._meshes.items():
        native.set_mesh(id, mesh._native)
    for id, material in scene._materials.items():
        native.set_material(id, material._native)
    if state["objects"] is not None:
        _arrange(native, state["objects"])


def _add_objects(scene: Scene, last_id: int) -> None:
    placements = {placement.shift: placement for placement in scene._placements.values()}
    # It holds an id until the object gets its mesh, or is removed again.
    stand_in = Mesh([[0, 0, 0]])._native
    while scene._native.last_id() < last_id:
        if placement := placements.get(scene._native.last_id()):
            scene._native.add_scene(placement.current()._native, placement.first_pose)
        else:
            scene._native.add_mesh(stand_in, IDENTITY)


def _arrange(scene: _native.Scene, objects: Objects) -> None:
    for id in scene.ids():
        if id not in objects:
            scene.remove(id)
            continue
        name, pose, is_visible = objects[id]
        scene.set_name(id, name)
        scene.set_visible(id, is_visible)
        if not np.array_equal(scene.pose(id), pose, equal_nan=True):
            scene.set_pose(id, pose)
