"""Everything that is drawn, and what it takes to make it again elsewhere."""

from __future__ import annotations

import copy
import operator
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _pickling, _trimesh
from ._arrays import IDENTITY, Doubles, number, pose_matrix
from ._colors import PathLike
from ._keywords import LOADING, Keywords
from ._material import Material, wrap_material
from ._mesh import Mesh, wrap_mesh
from ._object import Object, Placement
from ._source import Source, loaded_material, loaded_mesh


class Scene:
    """Objects in one world. `Scene()` is empty, and `load` reads one from a file.

    Iterating gives each `Object`; `scene[3]` finds one by id, and `scene["arm"]` by name.
    A pickle holds the files and arrays that it was made from, and draws the same pixels.
    """

    def __init__(self) -> None:
        self._native = _native.Scene()
        self._source: Source | None = None
        self._time: float | None = None
        # The files that saving a frame must not replace.
        self._protected: frozenset[str] = frozenset()
        # By object id: the scene that it came with, and what it has been given here.
        self._placements: dict[int, Placement] = {}
        self._meshes: dict[int, Mesh] = {}
        self._materials: dict[int, Material] = {}

    def add(self, subject: Subject, pose: ArrayLike | None = None, name: str = "") -> Object:
        """Places a `Mesh`, a file, another `Scene` as it now is, or a trimesh object.

        `pose` is a 4x4 matrix that takes it into the world. If it has several objects, each keeps
        its name and gets an id, and the handle that is returned moves them as one.
        """
        matrix = IDENTITY if pose is None else pose_matrix(pose)
        if not isinstance(name, str):
            raise TypeError(f"`name` must be text, not {type(name).__name__}")
        thing = load(subject) if isinstance(subject, str | os.PathLike) else converted(subject)
        if isinstance(thing, Mesh):
            added = Object(self, self._native.add_mesh(thing._native, matrix))
            self._meshes[added.id] = thing
        else:
            added = self._place(thing, matrix)
        if name:
            added.name = name
        return added

    def _place(self, other: Scene, pose: Doubles) -> Object:
        if not len(other):
            raise ValueError("the scene to add has no objects")
        other._native.sort()
        inner = other.copy()
        shift = self._native.add_scene(inner._native, pose)
        name = Path(inner._source.path).stem if inner._source else ""
        is_moved = any(placement.is_moved for placement in inner._placements.values())
        placement = Placement(inner, shift, name, pose, pose, is_moved)
        ids = placement.ids()
        self._placements.update(dict.fromkeys(ids, placement))
        self._protected |= inner._protected
        return Object(self, ids[0], placement)

    def remove(self, part: Object) -> None:
        """Takes it out for good. Its ids are not given out again."""
        if not isinstance(part, Object) or part._scene is not self:
            raise ValueError("`part` must be an Object of this scene")
        for id in part.ids:
            self._native.remove(id)
            for table in (self._placements, self._meshes, self._materials):
                table.pop(id, None)

    def set_time(self, seconds: float) -> None:
        """Poses whatever was loaded with `animation`, for this time on its clip's clock."""
        seconds = number("time", seconds)
        self._native.set_time(seconds)
        self._time = seconds
        for placement in dict.fromkeys(self._placements.values()):
            if placement.scene.duration is not None:
                placement.pending_time = seconds
                if placement.is_moved:
                    inner = placement.current()._native
                    self._native.move_scene(inner, placement.shift, placement.pose)

    def copy(self) -> Scene:
        """A scene that changes on its own. It is cheap, because meshes and textures are shared."""
        other = Scene.__new__(Scene)
        vars(other).update(vars(self))
        other._native = self._native.copy()
        other._meshes, other._materials = dict(self._meshes), dict(self._materials)
        copies = {it: copy.copy(it) for it in set(self._placements.values())}
        other._placements = {id: copies[it] for id, it in self._placements.items()}
        return other

    __copy__ = copy

    @property
    def duration(self) -> float | None:
        """The length in seconds of the clips that were loaded, if any."""
        return self._native.duration()

    @property
    def bounds(self) -> Doubles | None:
        """The (2, 3) least and greatest corner of a box around all that is visible, if anything."""
        bounds = self._native.bounds()
        return None if bounds is None else np.array(bounds)

    @property
    def up_axis(self) -> str:
        """The axis, "y" or "z", that cameras and the ground take for up. It moves nothing."""
        return self._native.up_axis()

    @up_axis.setter
    def up_axis(self, axis: str) -> None:
        if axis not in ("y", "z"):
            raise ValueError(f'`up_axis` must be "y" or "z", not {axis!r}')
        self._native.set_up_axis(axis)

    @property
    def notes(self) -> list[str]:
        """What the files hold besides, such as further plates, and how to see it."""
        return self._native.notes()

    def __len__(self) -> int:
        return len(self._native.ids())

    def __iter__(self) -> Iterator[Object]:
        return (Object(self, id) for id in self._native.ids())

    def __contains__(self, part: Object | int | str) -> bool:
        try:
            found = part if isinstance(part, Object) else self[part]
            return found._scene is self and bool(found.ids)
        except (KeyError, ValueError):
            return False

    def __getitem__(self, key: int | str) -> Object:
        if isinstance(key, str):
            for first, placement in self._placements.items():
                if placement.name == key:
                    return Object(self, first, placement)
        id = self._native.find(key) if isinstance(key, str) else operator.index(key)
        if id is None or not 0 < id <= self._native.last_id() or not self._native.has(id):
            raise KeyError(key)
        return Object(self, id)

    def __repr__(self) -> str:
        path = f" {self._source.path!r}" if self._source else ""
        triangles = self._native.triangle_count()
        return f"<rastral.Scene{path}: {len(self)} objects, {triangles} triangles>"

    def _mesh_of(self, id: int) -> Mesh:
        if id in self._meshes:
            return self._meshes[id]
        if placement := self._placements.get(id):
            return placement.current()._mesh_of(id - placement.shift)
        return wrap_mesh(self._native.meshes(id)[0], loaded_mesh, self._source, self._time, id)

    def _set_mesh(self, id: int, mesh: Mesh) -> None:
        self._native.set_mesh(id, mesh._native)
        self._meshes[id] = mesh

    def _material_of(self, id: int) -> Material | None:
        native = self._native.material(id)
        if native is None or id in self._materials:
            return self._materials.get(id)
        if id in self._meshes:
            return wrap_material(native, _first_material, self._meshes[id])
        if placement := self._placements.get(id):
            return placement.scene._material_of(id - placement.shift)
        return wrap_material(native, loaded_material, self._source, id)

    def _set_material(self, id: int, material: Material | None) -> None:
        self._native.set_material(id, None if material is None else material._native)
        self._materials.pop(id, None)
        if material is not None:
            self._materials[id] = material

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.state_of(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickling.restore(self, state)


# A trimesh object is among the rest.
Subject: TypeAlias = PathLike | Scene | Mesh | Any


def load(path: PathLike, /, **keywords: Any) -> Scene:
    """Reads a model or a scene file, with its materials and textures.

    It takes the keywords about models, such as `scale`, `rotate`, `crease`, `variant`, `animation`
    and `time`. `strict=True` makes warnings errors, and `confine=folder` opens nothing outside it.
    `files={path: bytes}` reads the model and all that it names from memory, in place of the disk.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"load() takes a path, not {type(path).__name__}; bytes go in `files`")
    source = Source.open(path, Keywords(keywords, LOADING, "load()"), keywords)
    source.hold_files()
    return scene_of(source)


def scene_of(source: Source) -> Scene:
    scene = Scene()
    scene._native, scene._source, scene._protected = source.at(None), source, source.protected
    return scene


def converted(subject: object) -> Scene | Mesh:
    if isinstance(subject, Scene | Mesh):
        return subject
    if _trimesh.is_scene(subject):
        scene = Scene()
        for name, mesh, pose in _trimesh.nodes_of(subject):
            scene.add(mesh, pose, name)
        return scene
    if _trimesh.is_geometry(subject):
        return Mesh.from_trimesh(subject)
    kind = type(subject).__name__
    raise TypeError(f"expected a path, a Scene, a Mesh or a trimesh object, not {kind}")


def _first_material(mesh: Mesh) -> Material:
    scene = Scene()
    material = scene.add(mesh).material
    assert material is not None, "only a material that is there gets this recipe"
    return material
