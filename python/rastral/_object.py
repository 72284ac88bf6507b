"""Handles on what a scene holds."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType

from numpy.typing import ArrayLike

from . import _native
from ._arrays import IDENTITY, Doubles, number, pose_matrix, read_only
from ._material import Material, wrap_material
from ._mesh import Mesh, wrap_mesh
from ._source import loaded_material, loaded_mesh
from ._warnings import report


class Link:
    """A handle on one link of a URDF robot, which need not have a shape."""

    def __init__(self, robot: Object, number: int, name: str) -> None:
        self._robot = robot
        self._number = number
        self.name = name

    @property
    def pose(self) -> Doubles:
        """The read-only 4x4 matrix that now takes the link's axes into the world."""
        return read_only(self._robot._scene.link_pose(self._robot.ids[0], self._number))

    def __repr__(self) -> str:
        return f"<rastral.Link {self.name!r}>"


class Object:
    """A handle on one object of a `Scene`, or on all that one `Scene.add` placed.

    Setting a property changes the scene. Once it is removed, using it is a ValueError.
    """

    def __init__(self, scene: _native.Scene, id: int, group: int | None = None) -> None:
        self._scene = scene
        self._id = id
        self._group = group

    @property
    def id(self) -> int:
        """Its number in `Frame.ids`, from 1; of several objects, the first's."""
        return self._id

    @property
    def ids(self) -> list[int]:
        """The numbers of all its objects: `numpy.isin(frame.ids, part.ids)` is its mask."""
        if self._group is not None:
            ids = self._scene.group_ids(self._group)
        else:
            ids = [self._id] if self._scene.has(self._id) else []
        if not ids:
            raise ValueError(f"object {self._id} was removed from the scene")
        return ids

    @property
    def name(self) -> str:
        """Its name, which may be empty and need not be unique."""
        if self._group is not None:
            return self._scene.group_name(self._group)
        return self._scene.name(self._id)

    @name.setter
    def name(self, name: str) -> None:
        if not isinstance(name, str):
            raise TypeError(f"`name` must be text, not {type(name).__name__}")
        if len(ids := self.ids) == 1:
            self._scene.set_name(ids[0], name)
        if self._group is not None:
            self._scene.set_group_name(self._group, name)

    @property
    def pose(self) -> Doubles:
        """The 4x4 matrix that takes it into the world. It is read-only: assign a new one."""
        if self._group is not None:
            return read_only(self._scene.group_pose(self._group))
        return read_only(self._scene.pose(self._id))

    @pose.setter
    def pose(self, pose: ArrayLike) -> None:
        if self._group is not None:
            self._scene.set_group_pose(self._group, pose_matrix(pose))
        else:
            self._scene.set_pose(self._id, pose_matrix(pose))

    @property
    def visible(self) -> bool:
        """Whether it is drawn. A hidden object casts no shadow and is not framed."""
        return any(map(self._scene.is_visible, self.ids))

    @visible.setter
    def visible(self, visible: bool) -> None:
        for id in self.ids:
            self._scene.set_visible(id, bool(visible))

    @property
    def material(self) -> Material | None:
        """The material that it was given, else its mesh's first. Assign None for the mesh's own."""
        id = self.ids[0]
        native = self._scene.material(id)
        if native is None:
            return None
        if given := self._scene.given_material(id):
            return given
        if mesh := self._scene.given_mesh(id):
            return wrap_material(native, _first_material, mesh)
        source, _, id_in_source = self._scene.loaded_from(id)
        return wrap_material(native, loaded_material, source, id_in_source)

    @material.setter
    def material(self, material: Material | None) -> None:
        if not isinstance(material, Material | None):
            raise TypeError(f"`material` must be a rastral.Material, not {type(material).__name__}")
        for id in self.ids:
            if material is None:
                self._scene.clear_material(id)
            else:
                self._scene.set_material(id, material)

    @property
    def mesh(self) -> Mesh:
        """Its shape. For vertices that move, assign `mesh.with_vertices(...)`."""
        id = self._only_id()
        meshes = self._scene.meshes(id)
        if len(meshes) != 1:
            raise ValueError(f"object {id} has {len(meshes)} meshes, not one")
        if given := self._scene.given_mesh(id):
            return given
        return wrap_mesh(meshes[0], loaded_mesh, *self._scene.loaded_from(id))

    @mesh.setter
    def mesh(self, mesh: Mesh) -> None:
        if not isinstance(mesh, Mesh):
            raise TypeError(f"`mesh` must be a rastral.Mesh, not {type(mesh).__name__}")
        self._scene.set_mesh(self._only_id(), mesh)

    @property
    def world_from_mesh(self) -> Doubles:
        """The read-only 4x4 matrix that takes `mesh.vertices` into the world.

        For a file it is `pose` times the file's own transforms.
        """
        return read_only(self._scene.pose(self._only_id()))

    @property
    def joints(self) -> Mapping[str, float]:
        """A URDF robot's joints, in radians or metres. Assign a dict to move any of them."""
        return MappingProxyType(dict(self._scene.joints(self.ids[0])))

    @joints.setter
    def joints(self, joints: Mapping[str, float]) -> None:
        if not isinstance(joints, Mapping) or not all(isinstance(name, str) for name in joints):
            raise TypeError("`joints` must be a dict from names to numbers")
        values = [(name, number(name, value)) for name, value in joints.items()]
        report(self._scene.set_joints(self.ids[0], values), strict=False)

    @property
    def links(self) -> Mapping[str, Link]:
        """A URDF robot's links by name. One that has a shape is also the object `scene[name]`."""
        names = self._scene.link_names(self.ids[0])
        return MappingProxyType({name: Link(self, at, name) for at, name in enumerate(names)})

    def _only_id(self) -> int:
        if len(ids := self.ids) > 1:
            raise ValueError(f"these are {len(ids)} objects; choose one with scene[id]")
        return ids[0]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Object) or self._scene is not other._scene:
            return False
        return self._group == other._group and (self._group is not None or self._id == other._id)

    def __hash__(self) -> int:
        return self._group or self._id

    def __repr__(self) -> str:
        try:
            first, *others = self.ids
        except ValueError:
            return f"<rastral.Object {self._id}, removed>"
        ids = f"{first} to {others[-1]}" if others else first
        return f"<rastral.Object {ids}{f' {self.name!r}' if self.name else ''}>"


def _first_material(mesh: Mesh) -> Material:
    scene = _native.Scene()
    material = Object(scene, scene.add_mesh(mesh, IDENTITY)).material
    assert material is not None, "only a material that is there gets this recipe"
    return material
