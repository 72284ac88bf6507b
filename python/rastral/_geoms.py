"""The meshes and materials of a MuJoCo model's geoms, from the model's arrays."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._material import Material
from ._mesh import Mesh
from ._scene import Scene

# MuJoCo's `mjtGeom`, `mjtTexture` and `mjtTextureRole`.
PLANE, HEIGHT_FIELD, SPHERE, CAPSULE, ELLIPSOID, CYLINDER, BOX, MESH, SDF = range(9)
FLAT_TEXTURE = 0
RGB_ROLE, RGBA_ROLE = 1, 8
# A geom's own colour counts only if it is not this one.
_DEFAULT_RGBA = (0.5, 0.5, 0.5, 1.0)
# OpenGL's cube map: the directions of u and v on the faces +x, -x, +y, -y, +z and -z.
_CUBE_RIGHTS = np.array([(0, 0, -1), (0, 0, 1), (1, 0, 0), (1, 0, 0), (1, 0, 0), (-1, 0, 0)])
_CUBE_DOWNS = np.array([(0, -1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1), (0, -1, 0), (0, -1, 0)])


class Shape(NamedTuple):
    vertices: NDArray[Any]
    faces: NDArray[Any]
    normals: NDArray[Any] | None = None
    uvs: NDArray[Any] | None = None

    @staticmethod
    def of(mesh: Mesh, scale: Any = 1.0) -> Shape:
        return Shape(mesh.vertices * scale, mesh.faces, mesh.normals / scale)


def name_at(model: Any, address: int) -> str:
    names: bytes = model.names
    return names[address : names.index(b"\0", address)].decode(errors="replace")


class Geoms:
    """Geoms that look alike share their mesh and their material."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self._meshes: dict[tuple[Any, ...], Mesh] = {}
        self._materials: dict[tuple[Any, ...], Material] = {}

    def add_to(self, scene: Scene, geom: int, is_shown: bool) -> None:
        model = self._model
        material = int(model.geom_matid[geom])
        rgba = tuple(model.geom_rgba[geom].tolist())
        if material >= 0 and rgba == _DEFAULT_RGBA:
            rgba = tuple(model.mat_rgba[material].tolist())
        kind = int(model.geom_type[geom])

        key = kind, model.geom_dataid[geom], material, *model.geom_size[geom]
        if key not in self._meshes:
            self._meshes[key] = self._mesh(geom, material)
        look = material, rgba, kind == PLANE
        if look not in self._materials:
            self._materials[look] = self._material(*look)

        part = scene.add(self._meshes[key], name=name_at(model, model.name_geomadr[geom]))
        part.material = self._materials[look]
        part.visible = is_shown and rgba[3] > 0

    def _texture_of(self, material: int) -> int:
        if material < 0:
            return -1
        return int(self._model.mat_texid[material, [RGB_ROLE, RGBA_ROLE]].max())

    def _material(self, material: int, rgba: tuple[float, ...], is_plane: bool) -> Material:
        model = self._model
        color = np.clip(rgba, 0, 1)
        look: dict[str, Any] = {"specular": [0.25] * 3, "shininess": 64.0}
        if material >= 0:
            look["specular"] = [min(0.5 * float(model.mat_specular[material]), 1.0)] * 3
            look["shininess"] = max(128 * float(model.mat_shininess[material]), 1.0)
            look["emission"] = np.clip(color[:3] * model.mat_emission[material], 0, 1)
        if (texture := self._texture_of(material)) >= 0:
            shape = model.tex_height[texture], model.tex_width[texture], model.tex_nchannel[texture]
            start = model.tex_adr[texture]
            look["texture"] = model.tex_data[start : start + np.prod(shape)].reshape(shape)
        return Material(color, double_sided=False if is_plane else None, **look)

    def _mesh(self, geom: int, material: int) -> Mesh:
        shape = self._shape(geom)
        texture = self._texture_of(material)
        if texture >= 0 and self._model.tex_type[texture] == FLAT_TEXTURE:
            shape = self._with_flat_texture(shape, geom, material)
        elif texture >= 0:
            shape = self._with_cube_texture(shape, geom, material)
        return Mesh(shape.vertices, shape.faces, normals=shape.normals, uvs=shape.uvs)

    def _shape(self, geom: int) -> Shape:
        model = self._model
        kind, size = model.geom_type[geom], model.geom_size[geom]
        if kind == PLANE:
            # A side of 0 is endless, so it reaches the far plane.
            endless = model.vis.map.zfar * model.stat.extent
            return Shape.of(Mesh.plane(2 * np.where(size[:2] > 0, size[:2], endless)))
        if kind == HEIGHT_FIELD:
            return self._height_field(model.geom_dataid[geom])
        if kind in (MESH, SDF):
            return self._file_mesh(model.geom_dataid[geom])
        if kind == CAPSULE:
            return Shape.of(Mesh.capsule(size[0], 2 * size[1]))
        unit = Mesh.box(2) if kind == BOX else Mesh.cylinder(1, 2) if kind == CYLINDER else None
        return Shape.of(unit or Mesh.sphere(), self._half_size(geom))

    def _half_size(self, geom: int) -> NDArray[Any]:
        """Along x, y and z. MuJoCo stretches textures by it."""
        kind = self._model.geom_type[geom]
        axes = {SPHERE: [0, 0, 0], CAPSULE: [0, 0, 1], CYLINDER: [0, 0, 1]}.get(kind, [0, 1, 2])
        size = self._model.geom_size[geom][axes]
        return np.where(size > 0, size, 1.0)

    def _file_mesh(self, mesh: int) -> Shape:
        model = self._model
        faces = slice(model.mesh_faceadr[mesh], model.mesh_faceadr[mesh] + model.mesh_facenum[mesh])
        has_uvs = model.mesh_texcoordadr[mesh] >= 0
        lists = [model.mesh_face, model.mesh_facetexcoord] if has_uvs else [model.mesh_face]
        corners = np.column_stack([indices[faces].ravel() for indices in lists])
        distinct, numbers = np.unique(corners, axis=0, return_inverse=True)
        vertices = model.mesh_vert[model.mesh_vertadr[mesh] + distinct[:, 0]]
        uvs = (
            model.mesh_texcoord[model.mesh_texcoordadr[mesh] + distinct[:, 1]] if has_uvs else None
        )
        # MuJoCo smooths over hard edges, and mends that while it draws. Ours are made anew.
        return Shape(vertices, numbers.reshape(-1, 3), None, uvs)

    def _height_field(self, field: int) -> Shape:
        model = self._model
        rows, columns = model.hfield_nrow[field], model.hfield_ncol[field]
        half_x, half_y, height, base = model.hfield_size[field]
        heights = model.hfield_data[model.hfield_adr[field] :][: rows * columns]
        x, y = np.meshgrid(
            np.linspace(-half_x, half_x, columns), np.linspace(-half_y, half_y, rows)
        )
        top = np.column_stack([x.ravel(), y.ravel(), heights * height])
        grid = np.arange(rows * columns).reshape(rows, columns)
        cells = grid[:-1, :-1].reshape(-1, 1) + (0, 1, columns + 1, columns)

        # Counter-clockwise from above. Walls go down from it to a base.
        rim = np.concatenate([grid[0, :-1], grid[:-1, -1], grid[-1, :0:-1], grid[:0:-1, 0]])
        feet = len(top) + np.arange(len(rim))
        walls = np.column_stack([rim, feet, np.roll(feet, -1), np.roll(rim, -1)])
        floor = feet[[0, 2 * columns + rows - 3, columns + rows - 2, columns - 1]]
        quads = np.vstack([cells, walls, floor])
        vertices = np.vstack([top, top[rim] * (1, 1, 0) - (0, 0, base)])
        return Shape(vertices, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3))

    def _with_flat_texture(self, shape: Shape, geom: int, material: int) -> Shape:
        """Projected along z, unless a mesh has coordinates of its own."""
        if shape.uvs is not None:
            return shape
        repeats = self._model.mat_texrepeat[material]
        scale = np.where(repeats > 0, repeats, 1.0)
        if not self._model.mat_texuniform[material]:
            scale = scale / self._half_size(geom)[:2]
        return shape._replace(uvs=shape.vertices[:, :2] * scale * (0.5, -0.5) - 0.5)

    def _with_cube_texture(self, shape: Shape, geom: int, material: int) -> Shape:
        """Each triangle takes the cube's side that it faces. The sides lie one under another."""
        model = self._model
        corners = shape.vertices[shape.faces]
        rays = corners if model.mat_texuniform[material] else corners / self._half_size(geom)
        middles = rays.sum(axis=1)
        axes = np.abs(middles).argmax(axis=1)
        triangles = np.arange(len(axes))
        sides = 2 * axes + (middles[triangles, axes] < 0)
        rays = rays / np.maximum(np.abs(rays[triangles, :, axes]), 1e-9)[..., None]
        u, v = (np.einsum("tck,tk->tc", rays, it[sides]) for it in (_CUBE_RIGHTS, _CUBE_DOWNS))

        texture = self._texture_of(material)
        width, height = model.tex_width[texture], model.tex_height[texture]
        uvs = np.clip(np.stack([u, v], axis=2) / 2 + 0.5, 0.5 / width, 1 - 0.5 / width)
        if height != width:
            uvs[..., 1] = (uvs[..., 1] + sides[:, None]) / 6
        normals = None if shape.normals is None else shape.normals[shape.faces].reshape(-1, 3)
        faces = np.arange(shape.faces.size).reshape(-1, 3)
        return Shape(corners.reshape(-1, 3), faces, normals, uvs.reshape(-1, 2))
