"""The scenes that both renderers draw: generated ones, or the user's models."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image

from meshes import Material, Mesh, Vec3, joined, read_obj, with_normals, write_obj

Surface = Callable[[np.ndarray, np.ndarray], list[np.ndarray]]


@dataclass(frozen=True)
class Scene:
    name: str
    mesh: Mesh
    obj: Path
    eye: Vec3 = (1.2, 1.0, 2.6)
    target: Vec3 = (0, 0, 0)
    near: float = 0.2
    far: float = 60
    fov: float = 40
    size: tuple[int, int] = (1920, 1080)
    aa: int = 1
    cull: str = "back"
    light: Vec3 = (0.4, 0.8, 0.45)
    ambient: float = 0.2

    def flags(self) -> list[str]:
        eye, target, light = (
            ",".join(map(str, vector)) for vector in (self.eye, self.target, self.light)
        )
        return (
            f"--size {self.size[0]}x{self.size[1]} --eye {eye} --target {target} --fov {self.fov} "
            f"--near {self.near} --far {self.far} --aa {self.aa} --cull {self.cull} "
            f"--shading phong --light {light} --ambient {self.ambient} --background black"
        ).split()


def saved(name: str, mesh: Mesh, folder: Path) -> Scene:
    write_obj(mesh, folder / f"{name}.obj")
    return Scene(name, mesh, folder / f"{name}.obj")


def grid(surface: Surface, columns: int, rows: int, material: Material, tiling: float = 1) -> Mesh:
    u, v = (
        axis.ravel()
        for axis in np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    )
    first = np.arange(len(u)).reshape(rows + 1, columns + 1)[:-1, :-1].reshape(-1, 1)
    faces = first + np.array([0, 1, columns + 2, 0, columns + 2, columns + 1])
    return with_normals(
        np.stack(surface(u, v), axis=1),
        np.stack([u, v], axis=1) * tiling,
        [(material, faces.reshape(-1, 3))],
    )


def rock(rings: int, material: Material) -> Mesh:
    """A lumpy ball of 4 * rings² triangles."""

    def surface(u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
        around, ring = 2 * np.pi * u, np.sin(np.pi * v)
        radius = 0.85 + ring * (
            0.12 * np.sin(5 * around) * np.sin(14 * v) + 0.02 * np.sin(23 * around + 60 * v)
        )
        return [
            radius * ring * np.sin(around),
            -radius * np.cos(np.pi * v),
            radius * ring * np.cos(around),
        ]

    return grid(surface, 2 * rings, rings, material)


def hall(stone: Material, plaster: Material) -> Mesh:
    """A vaulted hall with four rows of columns, to stand inside."""

    def column(x: float, z: float) -> Surface:
        def surface(u: np.ndarray, v: np.ndarray) -> list[np.ndarray]:
            radius = 0.35 + 0.25 * (2 * v - 1) ** 8
            return [x + radius * np.sin(2 * np.pi * u), 6 * v, z + radius * np.cos(2 * np.pi * u)]

        return surface

    shell = [
        grid(lambda u, v: [32 * u - 16, 0 * u, 8 - 16 * v], 16, 8, stone, 8),
        grid(
            lambda u, v: [32 * u - 16, 9 * np.sin(np.pi * v), -8 * np.cos(np.pi * v)],
            32,
            32,
            plaster,
            8,
        ),
        grid(lambda u, v: [0 * u + 16, 9 * v, 16 * u - 8], 4, 4, plaster, 4),
    ]
    return joined(
        shell
        + [
            grid(column(x, z), 32, 24, stone, 2)
            for x in range(-12, 16, 3)
            for z in (-5, -2.2, 2.2, 5)
        ]
    )


def textured(path: Path, seed: int) -> Material:
    noise = np.random.default_rng(seed).integers(60, 255, (128, 128, 3), dtype="u1")
    Image.fromarray(noise).resize((1024, 1024), Image.Resampling.BICUBIC).save(path)
    return Material(kd=(1, 1, 1), ks=(0, 0, 0), texture=path)


def generated(folder: Path) -> Iterator[Scene]:
    stone, plaster = textured(folder / "stone.png", 1), textured(folder / "plaster.png", 2)
    scan = saved("scan", rock(132, Material()), folder)
    yield scan
    yield saved("dense", rock(632, Material()), folder)
    yield saved("textured", rock(38, stone), folder)
    inside = replace(
        saved("hall", hall(stone, plaster), folder),
        eye=(-11, 3, 0.6),
        target=(5, 3.5, -0.4),
        fov=60,
    )
    yield inside
    yield replace(inside, name="hall-aa4", aa=4)
    yield replace(scan, name="thumbnail", size=(256, 256), aa=4)


def from_models(models: list[Path], folder: Path) -> Iterator[Scene]:
    for model in models:
        yield saved(model.stem, read_obj(model), folder)
