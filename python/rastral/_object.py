"""Handles on what a scene holds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Doubles, pose_matrix
from ._material import Material
from ._mesh import Mesh

if TYPE_CHECKING:
    from ._scene import Scene


@dataclass(eq=False)
class Placement:
    """One scene within another."""

    # A private copy, which is replaced and never changed.
    scene: Scene
    # Is added to the ids that its objects have in `scene`.
    shift: int
    name: str
    first_pose: Doubles
    pose: Doubles
    # Whether playing a clip would take objects back to where they were added.
    is_moved: bool
    # A time that `scene` has yet to be set to. Most placements never need it.
    pending_time: float | None = None

    def current(self) -> Scene:
        if self.pending_time is not None:
            self.scene = self.scene.copy()
            self.scene.set_time(self.pending_time)
            self.pending_time = None
        return self.scene

    def ids(self) -> list[int]:
        return [id + self.shift for id in self.scene._native.ids()]


class Object:
    """A handle on one object of a `Scene`, or on all that one `Scene.add` placed.

    Setting a property changes the scene. Once it is removed, using it is a ValueError.
    """

    def __init__(self, scene: Scene, id: int, placement: Placement | None = None) -> None:
        self._scene, self._id, self._placement = scene, id, placement

    @property
    def id(self) -> int:
        """Its number in `Frame.ids`, from 1; of several objects, the first's."""
        return self._id

    @property
    def ids(self) -> list[int]:
        """The numbers of all its objects: `numpy.isin(frame.ids, part.ids)` is its mask."""
        all_ids = self._placement.ids() if self._placement else [self._id]
        ids = [id for id in all_ids if self._scene._native.has(id)]
        if not ids:
            raise ValueError(f"object {self._id} was removed from the scene")
        return ids

    @property
    def name(self) -> str:
        """Its name, which may be empty and need not be unique."""
        return self._placement.name if self._placement else self._scene._native.name(self._id)

    @name.setter
    def name(self, name: str) -> None:
        if not isinstance(name, str):
            raise TypeError(f"`name` must be text, not {type(name).__name__}")
        if len(ids := self.ids) == 1:
            self._scene._native.set_name(ids[0], name)
        if self._placement:
            self._placement.name = name

    @property
    def pose(self) -> Doubles:
        """The 4x4 matrix that takes it into the world. It is read-only: assign a new one."""
        if self._placement:
            pose = np.vstack([self._placement.pose[:3], (0, 0, 0, 1)])
        else:
            pose = self._scene._native.pose(self._id)
        pose.flags.writeable = False
        return pose

    @pose.setter
    def pose(self, pose: ArrayLike) -> None:
        matrix, placement, scene = pose_matrix(pose), self._placement, self._scene._native
        if placement is None:
            scene.set_pose(self._id, matrix)
        elif scene.has(self._id) or self.ids:
            scene.move_scene(placement.current()._native, placement.shift, matrix)
            placement.pose, placement.is_moved = matrix, True

    @property
    def visible(self) -> bool:
        """Whether it is drawn. A hidden object casts no shadow and is not framed."""
        return any(map(self._scene._native.is_visible, self.ids))

    @visible.setter
    def visible(self, visible: bool) -> None:
        for id in self.ids:
            self._scene._native.set_visible(id, bool(visible))

    @property
    def material(self) -> Material | None:
        """The material that it was given, else its mesh's first. Assign None for the mesh's own."""
        return self._scene._material_of(self.ids[0])

    @material.setter
    def material(self, material: Material | None) -> None:
        if not isinstance(material, Material | None):
            raise TypeError(f"`material` must be a rastral.Material, not {type(material).__name__}")
        for id in self.ids:
            self._scene._set_material(id, material)

    @property
    def mesh(self) -> Mesh:
        """Its shape. For vertices that move, assign `mesh.with_vertices(...)`."""
        id = self._only_id()
        if (count := len(self._scene._native.meshes(id))) != 1:
            raise ValueError(f"object {id} has {count} meshes, not one")
        return self._scene._mesh_of(id)

    @mesh.setter
    def mesh(self, mesh: Mesh) -> None:
        if not isinstance(mesh, Mesh):
            raise TypeError(f"`mesh` must be a rastral.Mesh, not {type(mesh).__name__}")
        self._scene._set_mesh(self._only_id(), mesh)

    def _only_id(self) -> int:
        if len(ids := self.ids) > 1:
            raise ValueError(f"these are {len(ids)} objects; choose one with scene[id]")
        return ids[0]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Object) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return self._id

    def __repr__(self) -> str:
        try:
            first, *others = self.ids
        except ValueError:
            return f"<rastral.Object {self._id}, removed>"
        ids = f"{first} to {others[-1]}" if others else first
        return f"<rastral.Object {ids}{f' {self.name!r}' if self.name else ''}>"
