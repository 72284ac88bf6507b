"""trimesh's objects as rastral's. trimesh is never imported: whoever has one has done so."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._arrays import Doubles
from ._material import Material
from ._mesh import Mesh
from ._warnings import report

# Converted materials by the `id` of trimesh's.
Materials = dict[int, Material]


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_scene(value: object) -> bool:
    return _is_a(value, "trimesh", "Scene")


def is_geometry(value: object) -> bool:
    kinds = ("trimesh", "Trimesh"), ("trimesh", "PointCloud"), ("trimesh.path", "Path3D")
    return any(_is_a(value, *kind) for kind in kinds)


def nodes_of(scene: Any) -> Iterator[tuple[str, Mesh, Doubles]]:
    """The name, mesh and pose of each node with geometry."""
    meshes: dict[str, Mesh] = {}
    materials: Materials = {}
    for node in scene.graph.nodes_geometry:
        pose, name = scene.graph[node]
        geometry = scene.geometry.get(name)
        if not is_geometry(geometry) or _is_empty(geometry):
            report([f"trimesh node {node!r} is skipped: it has nothing to draw in 3D"], False)
            continue
        if name not in meshes:
            meshes[name] = mesh_of(geometry, materials)
        yield str(node), meshes[name], pose


def _is_empty(geometry: Any) -> bool:
    return len(getattr(geometry, "faces", geometry.vertices)) == 0


def mesh_of(geometry: Any, materials: Materials) -> Mesh:
    if not is_geometry(geometry):
        raise TypeError(f"expected a Trimesh, PointCloud or Path3D, not {type(geometry).__name__}")
    if _is_empty(geometry):
        raise ValueError("the trimesh object is empty")
    if _is_a(geometry, "trimesh", "Trimesh"):
        return _surface(geometry, materials)
    if _is_a(geometry, "trimesh", "PointCloud"):
        has_colors = len(geometry.colors) == len(geometry.vertices)
        return Mesh(geometry.vertices, colors=geometry.colors if has_colors else None)
    return _lines(geometry)


def _lines(path: Any) -> Mesh:
    curves = [entity.discrete(path.vertices) for entity in path.entities]
    lengths = [len(curve) for curve in curves]
    starts = np.delete(np.arange(sum(lengths)), np.cumsum(lengths) - 1)
    colors = None if path.colors is None else np.repeat(path.colors, lengths, axis=0)
    return Mesh(np.vstack(curves), lines=np.column_stack([starts, starts + 1]), colors=colors)


def _surface(mesh: Any, materials: Materials) -> Mesh:
    vertices, faces, visual = mesh.vertices, mesh.faces, mesh.visual
    # Asking would make normals that round every edge off, so only those that are there count.
    normals = mesh.vertex_normals if "vertex_normals" in mesh._cache else None
    if visual.kind == "texture":
        return Mesh(
            vertices, faces, normals=normals, **_texturing(visual, len(vertices), materials)
        )
    colors = visual.vertex_colors if visual.kind == "vertex" else None
    if visual.kind == "face":
        corners = faces.ravel()
        vertices, faces = vertices[corners], np.arange(len(corners)).reshape(-1, 3)
        normals = None if normals is None else normals[corners]
        colors = np.repeat(visual.face_colors, 3, axis=0)
    is_clear = colors is not None and colors[:, 3].min() < 255
    material = Material(alpha="blend") if is_clear else None
    return Mesh(vertices, faces, normals=normals, colors=colors, material=material)


def _texturing(visual: Any, count: int, materials: Materials) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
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
        return Material(
            "white" if is_default else material.diffuse,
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


def _or(value: Any, default: Any) -> Any:
    return default if value is None else value


def _srgb(linear: Any) -> Doubles:
    """From linear colours in floats or integers. Alpha stays as it is."""
    most = 1 if linear.dtype.kind == "f" else 65535 if linear.dtype == np.uint16 else 255
    colors: Doubles = np.clip(np.asarray(linear, np.float64) / most, 0, 1)
    rgb = colors[..., :3]
    rgb[...] = np.where(rgb <= 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return colors
