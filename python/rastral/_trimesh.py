"""trimesh's objects as rastral's. trimesh is never imported: whoever has one has done so."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ._arrays import Doubles
from ._material import Material
from ._warnings import report

# Converted materials by the `id` of trimesh's.
Materials = dict[int, Material]
# What `Mesh` takes, by name.
MeshArguments = dict[str, Any]
Mesh = TypeVar("Mesh")

# This many times its size from the origin, float32 has only 8,000 steps across a mesh.
_FARTHEST_IN_SIZES = 1024


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_scene(value: object) -> bool:
    return _is_a(value, "trimesh", "Scene")


def is_geometry(value: object) -> bool:
    kinds = ("trimesh", "Trimesh"), ("trimesh", "PointCloud"), ("trimesh.path", "Path3D")
    return any(_is_a(value, *kind) for kind in kinds)


def nodes_of(scene: Any, make_mesh: Callable[..., Mesh]) -> Iterator[tuple[str, Mesh, Doubles]]:
    """The name, mesh and pose of each node with geometry."""
    meshes: dict[str, tuple[Mesh, Doubles | None]] = {}
    materials: Materials = {}
    for node in scene.graph.nodes_geometry:
        pose, name = scene.graph[node]
        geometry = scene.geometry.get(name)
        if not is_geometry(geometry) or _is_empty(geometry):
            report([f"trimesh node {node!r} is skipped: it has nothing to draw in 3D"], False)
            continue
        if name not in meshes:
            meshes[name] = centred(geometry, materials, make_mesh)
        mesh, offset = meshes[name]
        yield str(node), mesh, pose if offset is None else pose @ offset


def centred(
    geometry: Any, materials: Materials, make_mesh: Callable[..., Mesh]
) -> tuple[Mesh, Doubles | None]:
    """A mesh, and the pose that puts it back if it lay too far out for float32."""
    arguments = mesh_arguments(geometry, materials)
    vertices = np.asarray(arguments["vertices"])
    least = vertices.min(axis=0)
    greatest = vertices.max(axis=0)
    middle = (least + greatest) / 2
    if not np.abs(middle).max() > _FARTHEST_IN_SIZES * (greatest - least).max() > 0:
        return make_mesh(**arguments), None
    pose = np.eye(4)
    pose[:3, 3] = middle
    return make_mesh(**arguments | {"vertices": vertices - middle}), pose


def _is_empty(geometry: Any) -> bool:
    return len(getattr(geometry, "faces", geometry.vertices)) == 0


def mesh_arguments(geometry: Any, materials: Materials) -> MeshArguments:
    if not is_geometry(geometry):
        raise TypeError(f"expected a Trimesh, PointCloud or Path3D, not {type(geometry).__name__}")
    if _is_empty(geometry):
        raise ValueError("the trimesh object is empty")
    if _is_a(geometry, "trimesh", "Trimesh"):
        return _surface(geometry, materials)
    if _is_a(geometry, "trimesh", "PointCloud"):
        has_colors = len(geometry.colors) == len(geometry.vertices)
        return {"vertices": geometry.vertices, "colors": geometry.colors if has_colors else None}
    return _lines(geometry)


def _lines(path: Any) -> MeshArguments:
    curves = [entity.discrete(path.vertices) for entity in path.entities]
    lengths = [len(curve) for curve in curves]
    starts = np.delete(np.arange(sum(lengths)), np.cumsum(lengths) - 1)
    colors = None if path.colors is None else np.repeat(path.colors, lengths, axis=0)
    lines = np.column_stack([starts, starts + 1])
    return {"vertices": np.vstack(curves), "lines": lines, "colors": colors}


def _surface(mesh: Any, materials: Materials) -> MeshArguments:
    vertices, faces, visual = mesh.vertices, mesh.faces, mesh.visual
    # Asking would make normals that round every edge off, so only those that are there count.
    normals = mesh.vertex_normals if "vertex_normals" in mesh._cache else None
    if visual.kind == "texture":
        texturing = _texturing(visual, len(vertices), materials)
        return {"vertices": vertices, "faces": faces, "normals": normals, **texturing}
    colors = visual.vertex_colors if visual.kind == "vertex" else None
    if visual.kind == "face":
        corners = faces.ravel()
        vertices, faces = vertices[corners], np.arange(len(corners)).reshape(-1, 3)
        normals = None if normals is None else normals[corners]
        colors = np.repeat(visual.face_colors, 3, axis=0)
    is_clear = colors is not None and colors[:, 3].min() < 255
    material = Material(alpha="blend") if is_clear else None
    return {
        "vertices": vertices,
        "faces": faces,
        "normals": normals,
        "colors": colors,
        "material": material,
    }


def _texturing(visual: Any, count: int, materials: Materials) -> MeshArguments:
    arguments: MeshArguments = {}
    if visual.uv is not None and len(visual.uv) == count:
        # trimesh counts v from the bottom.
        arguments["uvs"] = np.column_stack([visual.uv[:, 0], 1 - visual.uv[:, 1]])
    # These are glTF's, and so linear.
    if len(colors := np.asarray(visual.vertex_attributes.get("color", ()))) == count:
        arguments["colors"] = _srgb(colors)
    several = getattr(visual.material, "materials", [visual.material])
    for material in several:
        if id(material) not in materials:
            materials[id(material)] = _material(material)
    arguments["material"] = [materials[id(material)] for material in several]
    if len(several) > 1:
        arguments["face_materials"] = visual.face_materials
    return arguments


def _material(material: Any) -> Material:
    name = material.name or ""
    if not hasattr(material, "baseColorFactor"):
        # Without a colour in the file, trimesh fills in a grey that would dim the picture.
        is_default = material.image is not None and tuple(material.diffuse) == (102, 102, 102, 255)
        color = np.ones(4) if is_default else np.asarray(material.diffuse) / 255
        color[3] *= _opacity(getattr(material, "kwargs", {}))
        return Material(
            color,
            texture=material.image,
            specular=material.specular,
            shininess=max(material.glossiness, 1.0),
            name=name,
        )
    modes: dict[str, Any] = {"BLEND": "blend", "MASK": "cutout"}
    return Material(
        _srgb(_or(material.baseColorFactor, np.ones(4))),
        texture=material.baseColorTexture,
        metallic=np.clip(_or(material.metallicFactor, 1.0), 0, 1),
        roughness=np.clip(_or(material.roughnessFactor, 1.0), 0, 1),
        emission=_srgb(_or(material.emissiveFactor, np.zeros(3))),
        alpha=modes.get(material.alphaMode, "opaque"),
        cutoff=np.clip(_or(material.alphaCutoff, 0.5), 0, 1),
        # trimesh cannot tell false from unsaid, and a missing face is the worse mistake.
        double_sided=material.doubleSided or None,
        normal_map=material.normalTexture,
        metallic_roughness_map=material.metallicRoughnessTexture,
        emission_map=material.emissiveTexture,
        occlusion_map=material.occlusionTexture,
        name=name,
    )


def _opacity(statements: dict[str, Any]) -> float:
    """trimesh keeps MTL's `d` and `Tr` as it found them: words, or a number."""
    lowered = {name.lower(): value for name, value in statements.items()}
    name = "d" if "d" in lowered else "tr"
    try:
        share = float(np.ravel(lowered[name])[-1])
    except (KeyError, IndexError, TypeError, ValueError):
        return 1.0
    opacity = share if name == "d" else 1 - share
    # Exporters that mean opaque by the other end of the scale are commoner than unseen surfaces.
    return opacity if 0 < opacity < 1 else 1.0


def _or(value: Any, default: Any) -> Any:
    return default if value is None else value


def _srgb(linear: Any) -> Doubles:
    """From linear colours in floats or integers. Alpha stays as it is."""
    most = 1 if linear.dtype.kind == "f" else 65535 if linear.dtype == np.uint16 else 255
    colors: Doubles = np.clip(np.asarray(linear, np.float64) / most, 0, 1)
    rgb = colors[..., :3]
    rgb[...] = np.where(rgb <= 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return colors
