"""Everything that is drawn. All state lies in the native scene, and this is a handle on that."""

from __future__ import annotations

import copyreg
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
from ._mesh import Mesh
from ._object import Object
from ._source import Source
from ._tables import LoadKeywords, Unpack

copyreg.pickle(_native.Scene, _pickling.reduce_scene)


class Scene:
    """Objects in one world. `Scene()` is empty, and `load` reads one from a file.

    Iterating gives each `Object`; `scene[3]` finds one by id, and `scene["arm"]` by name.
    A pickle holds the files and arrays that it was made from, and draws the same pixels.
    """

    def __init__(self) -> None:
        self._native = _native.Scene()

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
            added = Object(self._native, self._native.add_mesh(thing, matrix))
        else:
            # A copy, since a scene may be added to itself.
            inner = thing._native.copy()
            source = inner.source()
            stem = Path(source.path).stem if source else ""
            added = self._group(self._native.add_group(stem, inner, matrix))
        if name:
            added.name = name
        return added

    def _group(self, group: int) -> Object:
        return Object(self._native, self._native.group_ids(group)[0], group)

    def remove(self, part: Object) -> None:
        """Takes it out for good. Its ids are not given out again."""
        if not isinstance(part, Object) or part._scene is not self._native:
            raise ValueError("`part` must be an Object of this scene")
        for id in part.ids:
            self._native.remove(id)

    def set_time(self, seconds: float) -> None:
        """Poses whatever was loaded with `animation`, for this time on its clip's clock."""
        self._native.set_time(number("time", seconds))

    def copy(self) -> Scene:
        """A scene that changes on its own. It is cheap, because meshes and textures are shared."""
        return wrap_scene(self._native.copy())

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
        """The axis, such as "y" or "-z", that cameras and the ground take for up. Nothing moves."""
        return self._native.up_axis()

    @up_axis.setter
    def up_axis(self, axis: str) -> None:
        if axis not in ("x", "y", "z", "-x", "-y", "-z"):
            raise ValueError(
                f'`up_axis` must be "x", "y" or "z", with or without "-", not {axis!r}'
            )
        self._native.set_up_axis(axis)

    @property
    def notes(self) -> list[str]:
        """What the files hold besides, such as further plates, and how to see it."""
        return self._native.notes()

    def __len__(self) -> int:
        return len(self._native.ids())

    def __iter__(self) -> Iterator[Object]:
        return (Object(self._native, id) for id in self._native.ids())

    def __contains__(self, part: Object | int | str) -> bool:
        try:
            found = part if isinstance(part, Object) else self[part]
            return found._scene is self._native and bool(found.ids)
        except (KeyError, ValueError):
            return False

    def __getitem__(self, key: int | str) -> Object:
        if isinstance(key, str) and (group := self._native.find_group(key)):
            return self._group(group)
        id = self._native.find(key) if isinstance(key, str) else operator.index(key)
        if id is None or not 0 < id <= self._native.last_id() or not self._native.has(id):
            raise KeyError(key)
        return Object(self._native, id)

    def __repr__(self) -> str:
        source = self._native.source()
        path = f" {source.path!r}" if source else ""
        triangles = self._native.triangle_count()
        return f"<rastral.Scene{path}: {len(self)} objects, {triangles} triangles>"


# A trimesh object is among the rest.
Subject: TypeAlias = PathLike | Scene | Mesh | Any


def load(path: PathLike, /, **keywords: Unpack[LoadKeywords]) -> Scene:
    """Reads a model or a scene file, with its materials and textures.

    It takes the keywords about models, such as `scale`, `rotate`, `crease`, `variant`, `animation`
    and `time`. `strict=True` makes warnings errors, and `confine=folder` opens nothing outside it.
    `files={path: bytes}` reads the model and all that it names from memory, in place of the disk.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"load() takes a path, not {type(path).__name__}; bytes go in `files`")
    source = Source.open(path, Keywords(keywords, LOADING, "load()"), keywords)
    source.hold_files()
    return wrap_scene(source.new_scene())


def wrap_scene(native: _native.Scene) -> Scene:
    scene = Scene.__new__(Scene)
    scene._native = native
    return scene


def converted(subject: object) -> Scene | Mesh:
    if isinstance(subject, Scene | Mesh):
        return subject
    if _trimesh.is_scene(subject):
        scene = Scene()
        for name, mesh, pose in _trimesh.nodes_of(subject, Mesh):
            scene.add(mesh, pose, name)
        return scene
    if _trimesh.is_geometry(subject):
        mesh, offset = _trimesh.centred(subject, {}, Mesh)
        if offset is None:
            return mesh
        scene = Scene()
        scene.add(mesh, offset)
        return scene
    kind = type(subject).__name__
    raise TypeError(f"expected a path, a Scene, a Mesh or a trimesh object, not {kind}")
