"""Times the Python module beside pyrender on llvmpipe, in the loops of simulators and data sets.

Each step moves the objects, and gives colour and depth as arrays, with four samples.
"""

import argparse
import os
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import trimesh

import rastral
from meshes import Material
from scenes import rock

os.environ.update(PYOPENGL_PLATFORM="egl", LIBGL_ALWAYS_SOFTWARE="1")
import pyrender  # It reads the environment on import.

Step = Callable[[int], tuple[np.ndarray, np.ndarray]]
FOV = 45


@dataclass(frozen=True)
class Loop:
    name: str
    mesh: trimesh.Trimesh
    size: tuple[int, int]
    side: int = 1  # The objects stand in a square of this many.
    deforms: bool = False

    def eye(self) -> np.ndarray:
        return trimesh.transformations.translation_matrix((0, 0, 3 * self.side))

    def poses(self, step: int) -> list[np.ndarray]:
        angles = step / 10 + np.arange(self.side**2)
        poses = np.tile(np.eye(4), (len(angles), 1, 1))
        poses[:, 0, 0] = poses[:, 2, 2] = np.cos(angles)
        poses[:, 0, 2], poses[:, 2, 0] = np.sin(angles), -np.sin(angles)
        poses[:, :2, 3] = 2 * np.indices((self.side,) * 2).reshape(2, -1).T - (self.side - 1)
        return list(poses)

    def squashed(self, step: int) -> np.ndarray:
        return self.mesh.vertices * (1, 0.9 + 0.1 * np.sin(step), 1)


def pyrender_step(loop: Loop, renderer: pyrender.OffscreenRenderer) -> Step:
    scene, mesh = pyrender.Scene(ambient_light=[0.2] * 3), pyrender.Mesh.from_trimesh(loop.mesh)
    scene.add(pyrender.PerspectiveCamera(np.radians(FOV), 0.5, 50), pose=loop.eye())
    scene.add(pyrender.DirectionalLight(intensity=3))
    nodes = [scene.add(mesh) for _ in loop.poses(0)]
    renderer.viewport_width, renderer.viewport_height = loop.size

    def step(number: int) -> tuple[np.ndarray, np.ndarray]:
        if loop.deforms:
            scene.remove_node(nodes.pop())
            squashed = trimesh.Trimesh(loop.squashed(number), loop.mesh.faces, process=False)
            nodes.append(scene.add(pyrender.Mesh.from_trimesh(squashed)))
        for node, pose in zip(nodes, loop.poses(number), strict=True):
            scene.set_pose(node, pose)
        return renderer.render(scene)

    return step


def rastral_step(loop: Loop) -> Step:
    scene, mesh = rastral.Scene(), rastral.Mesh(loop.mesh.vertices, loop.mesh.faces)
    camera = rastral.Camera.opengl(loop.eye(), fov=FOV)
    parts = [scene.add(mesh) for _ in loop.poses(0)]

    def step(number: int) -> tuple[np.ndarray, np.ndarray]:
        if loop.deforms:
            parts[-1].mesh = mesh.with_vertices(loop.squashed(number))
        for part, pose in zip(parts, loop.poses(number), strict=True):
            part.pose = pose
        frame = rastral.render(scene, camera, size=loop.size, aa=4, cull="back", depth=True)
        return frame.color, frame.depth

    return step


def see_the_same(one: Step, other: Step) -> bool:
    """pyrender takes depth off the pixel's centre, so outlines differ a little."""
    depths = np.stack([one(1)[1], other(1)[1]])
    both, either = (depths > 0).all(axis=0), (depths > 0).any(axis=0)
    gap = np.median(np.abs(depths[0][both] / depths[1][both] - 1))
    return bool(both.sum() > 0.9 * either.sum() and gap < 0.005)


def milliseconds(step: Step, count: int = 10) -> float:
    start = time.perf_counter()
    for number in range(count):
        step(number)
    return 1000 * (time.perf_counter() - start) / count


def subject(model: Path | None, rings: int) -> trimesh.Trimesh:
    """The model within a radius of 1, without its colours; else a generated one."""
    if model is None:
        made = rock(rings, Material())
        return trimesh.Trimesh(made.vertices[:, :3], made.parts[0][1])
    mesh = trimesh.load_mesh(model)
    points = mesh.vertices - mesh.bounds.mean(axis=0)
    return trimesh.Trimesh(points / np.linalg.norm(points, axis=1).max(), mesh.faces)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=Path, help="default: 5,776 generated triangles")
    parser.add_argument("--scan", type=Path, help="default: 69,696 generated triangles")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    small, scan = subject(args.small, 38), subject(args.scan, 132)
    renderer, ratios = pyrender.OffscreenRenderer(1, 1), []
    for loop in (
        Loop("36 objects", small, (640, 480), side=6),
        Loop("tiny", small, (128, 128)),
        Loop("scan", scan, (512, 512)),
        Loop("deforming", scan, (512, 512), deforms=True),
    ):
        theirs, ours = pyrender_step(loop, renderer), rastral_step(loop)
        if not see_the_same(theirs, ours):
            raise SystemExit(f"{loop.name}: the two depths differ, so their times say nothing")
        pairs = [(milliseconds(theirs), milliseconds(ours)) for _ in range(args.rounds)]
        ratios.append(statistics.median(one / other for one, other in pairs))
        slow, fast = map(statistics.median, zip(*pairs, strict=True))
        print(f"{loop.name:12} pyrender {slow:7.2f} ms, rastral {fast:6.2f} ms: {ratios[-1]:5.1f}x")
    mean = statistics.geometric_mean(ratios)
    print(f"{mean:.1f}x pyrender (geometric mean), least {min(ratios):.1f}x")


if __name__ == "__main__":
    main()
