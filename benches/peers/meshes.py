"""Meshes as arrays for OpenGL, and as plain OBJ files for rastral and F3D."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

Vec3 = tuple[float, float, float]


@dataclass
class Material:
    kd: Vec3 = (0.8, 0.7, 0.55)
    ks: Vec3 = (0.5, 0.5, 0.5)
    ns: float = 40.0
    texture: Path | None = None


@dataclass
class Mesh:
    vertices: np.ndarray  # position, normal, uv
    parts: list[tuple[Material, np.ndarray]]


def with_normals(
    points: np.ndarray, uvs: np.ndarray, parts: list[tuple[Material, np.ndarray]]
) -> Mesh:
    """Both renderers get the same explicit normals, so that neither has anything to guess."""
    faces = np.concatenate([faces for _, faces in parts])
    a, b, c = points[faces].transpose(1, 0, 2)
    sums = np.zeros_like(points)
    np.add.at(sums, faces.ravel(), np.repeat(np.cross(b - a, c - a), 3, axis=0))
    lengths = np.linalg.norm(sums, axis=1, keepdims=True)
    normals = np.where(lengths > 0, sums / np.maximum(lengths, 1e-300), (0, 1, 0))
    return Mesh(np.hstack([points, normals, uvs]).round(6), parts)


def joined(meshes: list[Mesh]) -> Mesh:
    """One mesh, with a part for each material."""
    starts = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    parts = [
        (material, faces + start)
        for mesh, start in zip(meshes, starts, strict=False)
        for material, faces in mesh.parts
    ]
    materials = list({id(material): material for material, _ in parts}.values())
    merged = [
        (one, np.concatenate([faces for other, faces in parts if other is one]))
        for one in materials
    ]
    return Mesh(np.vstack([mesh.vertices for mesh in meshes]), merged)


def read_mtl(path: Path) -> dict[str, Material]:
    materials: dict[str, Material] = {}
    current = Material()
    lines = path.read_text(errors="replace").splitlines() if path.is_file() else []
    for key, *rest in filter(None, map(str.split, lines)):
        if key == "newmtl":
            current = materials[" ".join(rest)] = Material(ks=(0, 0, 0))
        elif key in ("Kd", "Ks"):
            setattr(current, key.lower(), tuple(map(float, (rest * 3)[:3])))
        elif key == "Ns":
            current.ns = max(float(rest[0]), 1)
        elif key == "map_Kd":
            texture = path.parent / rest[-1].replace("\\", "/")
            current.texture = texture if texture.is_file() else None
    return materials


def read_obj(path: Path) -> Mesh:
    """Reads a tidy OBJ file, centred and scaled to a radius of 1."""
    points: list[list[float]] = []
    uvs = [[0.0, 0.0]]
    materials: dict[str, Material] = {}
    faces: dict[str, list[list[tuple[int, int]]]] = {}
    name = ""

    def corner(word: str) -> tuple[int, int]:
        point, uv = (int(number or 0) for number in (word + "/").split("/")[:2])
        return point - 1 if point > 0 else point + len(points), uv if uv >= 0 else uv + len(uvs)

    for key, *rest in filter(None, map(str.split, path.read_text(errors="replace").splitlines())):
        if key == "v":
            points.append([float(number) for number in rest[:3]])
        elif key == "vt":
            uvs.append([float(number) for number in rest[:2]])
        elif key == "mtllib":
            materials |= read_mtl(path.parent / " ".join(rest))
        elif key == "usemtl":
            name = " ".join(rest)
        elif key == "f":
            ring = [corner(word) for word in rest]
            faces.setdefault(name, []).extend(
                [ring[0], *ring[i : i + 2]] for i in range(1, len(ring) - 1)
            )

    corners = np.concatenate([np.array(part) for part in faces.values()]).reshape(-1, 2)
    pairs, index = np.unique(corners, axis=0, return_inverse=True)
    split = np.split(index.reshape(-1, 3), np.cumsum([len(part) for part in faces.values()])[:-1])
    used = np.array(points)[pairs[:, 0]]
    used -= (used.min(axis=0) + used.max(axis=0)) / 2
    used /= np.linalg.norm(used, axis=1).max()
    parts = [
        (materials.get(name, Material()), part) for name, part in zip(faces, split, strict=True)
    ]
    return with_normals(used, np.array(uvs)[pairs[:, 1]], parts)


def write_obj(mesh: Mesh, path: Path) -> None:
    textured = any(material.texture for material, _ in mesh.parts)
    corner = "%d/%d/%d" if textured else "%d//%d"
    with path.open("w") as obj, path.with_suffix(".mtl").open("w") as mtl:
        obj.write(f"mtllib {path.stem}.mtl\n")
        np.savetxt(obj, mesh.vertices[:, :3], fmt="v %.6f %.6f %.6f")
        np.savetxt(obj, mesh.vertices[:, 3:6], fmt="vn %.6f %.6f %.6f")
        if textured:
            np.savetxt(obj, mesh.vertices[:, 6:], fmt="vt %.6f %.6f")
        for number, (material, faces) in enumerate(mesh.parts):
            obj.write(f"usemtl m{number}\n")
            indices = np.repeat(faces + 1, corner.count("%d"), axis=1)
            np.savetxt(obj, indices, fmt=f"f {corner} {corner} {corner}")
            mtl.write(f"newmtl m{number}\nNs {material.ns}\n")
            mtl.write("Kd {} {} {}\nKs {} {} {}\n".format(*material.kd, *material.ks))
            if material.texture:
                copy = path.with_name(f"{path.stem}-{number}{material.texture.suffix}")
                shutil.copyfile(material.texture, copy)
                mtl.write(f"map_Kd {copy.name}\n")
