"""Triangles, lines and points from arrays."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, Indices, exactly, indices, number, numeric, read_only, rows
from ._colors import vertex_colors
from ._material import Material
from ._trimesh import mesh_arguments


class MeshParts(NamedTuple):
    """The checked arguments, which the native module reads by name."""

    vertices: Floats
    faces: Indices | None
    lines: Indices | None
    normals: Floats | None
    uvs: Floats | None
    colors: Floats | None
    face_materials: Indices | None
    crease: float | None
    fields: list[tuple[str, Floats]]


class Mesh:
    """A shape. It copies its arrays and cannot be changed, and any number of objects can share it.

    `vertices` is (N, 3). `faces` is (F, 3), or wider for polygons, with counter-clockwise fronts;
    `lines` is (L, 2). With neither, each vertex is a point.

    `normals` (N, 3), `uvs` (N, 2) and `colors` (N, 3 or 4) have a row for each vertex. A uv of
    (0, 0) is a texture's top left corner. Colours are sRGB: floats to 1, or integers to 255.
    Without normals, edges that bend by more than `crease` degrees stay hard.

    `material` is one `Material`, or a list into which `face_materials` (F,) points.

    `fields` names values that `color_by` can show: each (N,), or else (F,). NaN is unknown.
    """

    _native: _native.Mesh
    _recipe: tuple[Callable[..., Mesh], tuple[Any, ...]]
    # The mesh whose vertices were moved to make this one.
    _original: Mesh | None = None

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        material: Material | Sequence[Material] | None = None,
        face_materials: ArrayLike | None = None,
        lines: ArrayLike | None = None,
        crease: float | None = None,
        fields: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        positions = rows("vertices", vertices, 3)
        count, materials = len(positions), _materials(material, face_materials is not None)
        corners = None if faces is None else _corners("faces", faces, count, None)
        parts = MeshParts(
            vertices=positions,
            faces=corners,
            lines=None if lines is None else _corners("lines", lines, count, 2),
            normals=None if normals is None else rows("normals", normals, 3, count),
            uvs=None if uvs is None else rows("uvs", uvs, 2, count),
            colors=None if colors is None else vertex_colors(colors, count),
            face_materials=_choices(face_materials, corners, len(materials)),
            crease=None if crease is None else number("crease", crease, 0, 180),
            fields=[] if fields is None else _fields(fields, count, corners),
        )
        self._native = _native.Mesh(parts, [material._native for material in materials])
        self._recipe = _from_parts, (parts, materials)

    @staticmethod
    def from_trimesh(geometry: Any) -> Mesh:
        """A trimesh `Trimesh`, `PointCloud` or `Path3D`, with its colours and materials."""
        return Mesh(**mesh_arguments(geometry, {}))

    @staticmethod
    def box(size: ArrayLike = 1.0) -> Mesh:
        """A box about the origin, with one side or three.

        Like the other shapes it has uvs, and no material until its object is given one.
        """
        return _primitive("box", _sides(size, 3))

    @staticmethod
    def sphere(radius: float = 1.0) -> Mesh:
        """A sphere about the origin, with 48 sides around z."""
        return _primitive("sphere", [number("radius", radius)])

    @staticmethod
    def cylinder(radius: float = 1.0, height: float = 1.0) -> Mesh:
        """A cylinder about the origin, along z."""
        return _primitive("cylinder", [number("radius", radius), number("height", height)])

    @staticmethod
    def capsule(radius: float = 1.0, height: float = 1.0) -> Mesh:
        """A cylinder of this height along z, with a half sphere beyond each end."""
        return _primitive("capsule", [number("radius", radius), number("height", height)])

    @staticmethod
    def plane(size: ArrayLike = 1.0) -> Mesh:
        """A rectangle about the origin that faces +z, with one side or two."""
        return _primitive("plane", _sides(size, 2))

    def with_vertices(self, vertices: ArrayLike) -> Mesh:
        """This mesh with its vertices moved, at a fraction of the cost of a new one.

        Normals are made anew, and edges stay as hard or smooth as they were.
        """
        positions = rows("vertices", vertices, 3, self._native.vertex_count())
        moved = Mesh.__new__(Mesh)
        moved._native = self._native.with_vertices(positions)
        moved._original = self._original or self
        return moved

    @property
    def vertices(self) -> Floats:
        """A read-only (N, 3) copy. A loaded mesh has a vertex for each side of a seam."""
        return read_only(self._native.vertices())

    @property
    def source_indices(self) -> Indices:
        """(N,): each vertex's number from 0 in the file or the array that it came from.

        `values[mesh.source_indices]` turns values for a file's vertices into values for these.
        """
        return read_only(self._native.source_indices())

    @property
    def faces(self) -> Indices:
        """A read-only (F, 3) copy, in the order of the face ids. Polygons have been cut up."""
        return read_only(self._native.faces())

    @property
    def normals(self) -> Floats:
        """A read-only (N, 3) copy, given or made; no rows if there are none."""
        return read_only(self._native.normals())

    @property
    def uvs(self) -> Floats:
        """A read-only (N, 2) copy; no rows if there are none."""
        return read_only(self._native.uvs())

    def __reduce__(self) -> tuple[Callable[..., Mesh], tuple[Any, ...]]:
        if self._original is None:
            return self._recipe
        return Mesh.with_vertices, (self._original, self._native.vertices())

    def __repr__(self) -> str:
        return (
            f"<rastral.Mesh: {self._native.vertex_count()} vertices, {len(self.faces)} triangles>"
        )


def wrap_mesh(native: _native.Mesh, make: Callable[..., Mesh], *how: Any) -> Mesh:
    """`make(*how)` gives the same mesh again."""
    mesh = Mesh.__new__(Mesh)
    mesh._native, mesh._recipe = native, (make, how)
    return mesh


def _primitive(kind: str, sizes: list[float]) -> Mesh:
    return wrap_mesh(_native.Mesh.primitive(kind, sizes), _primitive, kind, sizes)


def _sides(size: ArrayLike, count: int) -> list[float]:
    array = numeric("size", size)
    sides = exactly("size", np.full(count, array) if array.ndim == 0 else array, count)
    return [float(side) for side in sides]


def _from_parts(parts: MeshParts, materials: list[Material]) -> Mesh:
    native = _native.Mesh(parts, [material._native for material in materials])
    return wrap_mesh(native, _from_parts, parts, materials)


def _corners(name: str, value: ArrayLike, count: int, width: int | None) -> Indices:
    array = indices(name, value, count, "vertices")
    if array.ndim != 2 or (array.shape[1] < 3 if width is None else array.shape[1] != width):
        wanted = "(F, 3), or be wider for polygons" if width is None else f"(L, {width})"
        raise ValueError(f"`{name}` must have the shape {wanted}, not {array.shape}")
    return array


def _materials(given: Material | Sequence[Material] | None, are_chosen: bool) -> list[Material]:
    materials = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    checked = [material for material in materials if isinstance(material, Material)]
    if len(checked) < len(materials):
        raise TypeError("`material` must be a rastral.Material, or a list of them")
    if len(checked) > 1 and not are_chosen:
        raise ValueError("several materials need `face_materials`")
    return checked


def _choices(value: ArrayLike | None, faces: Indices | None, materials: int) -> Indices | None:
    if value is None:
        return None
    array = indices("face_materials", value, materials, "materials")
    if faces is None or array.shape != (len(faces),):
        raise ValueError("`face_materials` must have one number for each of `faces`")
    return array


def _fields(
    given: Mapping[str, ArrayLike], count: int, faces: Indices | None
) -> list[tuple[str, Floats]]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise TypeError("`fields` must be a dict from names to arrays")
    shapes = [(count,)] if faces is None else [(count,), (len(faces),)]
    fields = []
    for name, values in given.items():
        array = numeric(f"fields[{name!r}]", values)
        if array.shape not in shapes:
            wanted = " or ".join(map(str, shapes))
            raise ValueError(f"`fields[{name!r}]` must have the shape {wanted}, not {array.shape}")
        with np.errstate(over="ignore"):
            fields.append((name, array.astype(np.float32, order="C")))
    return fields
