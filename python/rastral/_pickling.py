"""A scene's pickle: what it was made from, and how its objects now stand.

Building it again in the same order gives the same ids, and so the same pixels.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypedDict

import numpy as np

from . import _native
from ._arrays import IDENTITY, Doubles
from ._material import Material
from ._mesh import Mesh
from ._source import Source


class Group(TypedDict):
    """A scene that was added to another."""

    scene: _native.Scene
    name: str
    first_pose: Doubles
    later_pose: Doubles | None


class Origins(TypedDict):
    groups: dict[int, Group]
    meshes: dict[int, Mesh]
    materials: dict[int, Material]
    # The seconds of the last `set_time`, and the last id that there was then.
    last_seek: tuple[float, int] | None


class ObjectState(NamedTuple):
    name: str
    pose: Doubles
    is_visible: bool


class SceneState(NamedTuple):
    source: Source | None
    origins: Origins
    # None if no object was ever changed. Asking would take the meshes apart for nothing.
    objects: dict[int, ObjectState] | None
    # By an object of each robot.
    joints: dict[int, list[tuple[str, float]]]
    last_id: int
    up_axis: str
    protected: list[str]


def reduce_scene(
    scene: _native.Scene,
) -> tuple[Callable[[SceneState], _native.Scene], tuple[SceneState]]:
    # Another thread may go on changing the original.
    scene = scene.copy()
    objects = None
    if scene.has_object_index():
        objects = {
            id: ObjectState(scene.name(id), scene.pose(id), scene.is_visible(id))
            for id in scene.ids()
        }
    state = SceneState(
        source=scene.source(),
        origins=scene.origins(),
        objects=objects,
        joints={id: scene.joints(id) for id in scene.robots()},
        last_id=scene.last_id(),
        up_axis=scene.up_axis(),
        protected=sorted(scene.protected()),
    )
    return _restored, (state,)


def _restored(state: SceneState) -> _native.Scene:
    scene = state.source.new_scene() if state.source else _native.Scene()
    scene.protect(state.protected)
    if last_seek := state.origins["last_seek"]:
        seconds, last_id_then = last_seek
        _add_up_to(scene, last_id_then, state.origins)
        # The clips that it played may have been removed since.
        if scene.duration() is not None:
            scene.set_time(seconds)
    _add_up_to(scene, state.last_id, state.origins)
    for id, joints in state.joints.items():
        if joints != scene.joints(id):
            scene.set_joints(id, joints)
    if state.objects is not None:
        _arrange(scene, state.objects, state.origins)
    scene.set_up_axis(state.up_axis)
    return scene


def _add_up_to(scene: _native.Scene, last_id: int, origins: Origins) -> None:
    # It holds the id of an object that was removed, until that is removed again.
    stand_in = Mesh([[0, 0, 0]])
    while (id := scene.last_id() + 1) <= last_id:
        if group := origins["groups"].get(id):
            scene.add_group(group["name"], group["scene"], group["first_pose"])
            if group["later_pose"] is not None:
                scene.set_group_pose(id, group["later_pose"])
        else:
            scene.add_mesh(origins["meshes"].get(id, stand_in), IDENTITY)


def _arrange(scene: _native.Scene, objects: dict[int, ObjectState], origins: Origins) -> None:
    for id, state in objects.items():
        if mesh := origins["meshes"].get(id):
            scene.set_mesh(id, mesh)
        if material := origins["materials"].get(id):
            scene.set_material(id, material)
        else:
            scene.clear_material(id)
        scene.set_name(id, state.name)
        scene.set_visible(id, state.is_visible)
        # Setting the same pose again could round the places of the object's further meshes.
        if not np.array_equal(scene.pose(id), state.pose, equal_nan=True):
            scene.set_pose(id, state.pose)
    for id in scene.ids():
        if id not in objects:
            scene.remove(id)
