"""A simulation loop: a box bounces under a waving flag, and a calibrated camera measures it."""

import argparse
from pathlib import Path

import numpy as np

import rastral

STEP_SECONDS = 0.04
GRAVITY = 9.81


def grid(side: int) -> tuple[np.ndarray, np.ndarray]:
    """The (u, v) of each vertex of a square of cloth, and its faces."""
    uvs = np.stack(np.meshgrid(*[np.linspace(0, 1, side)] * 2), axis=-1).reshape(-1, 2)
    corners = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    return uvs, corners + (0, side, side + 1, 1)


def waving(uvs: np.ndarray, seconds: float) -> np.ndarray:
    u, v = uvs.T
    return np.column_stack([1.5 * u - 1.3, 2 - v, 0.25 * u * np.sin(9 * u + 2 * v - 8 * seconds)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default="output/simulation")
    parser.add_argument("--steps", type=int, default=50)
    args = parser.parse_args()

    uvs, faces = grid(40)
    checks = np.where((np.indices((64, 96, 1)) // 16).sum(axis=0) % 2, (1, 0.4, 0.3), 1.0)
    cloth = rastral.Mesh(waving(uvs, 0), faces, uvs=uvs, material=rastral.Material(texture=checks))
    corners = [(x, y, z) for x in (-0.2, 0.2) for y in (0, 0.4) for z in (-0.2, 0.2)]
    sides = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]

    scene = rastral.Scene()
    flag = scene.add(cloth, name="flag")
    box = scene.add(
        rastral.Mesh(corners, sides, material=rastral.Material("steelblue")), name="box"
    )
    K = np.array([[600, 0, 319.5], [0, 600, 239.5], [0, 0, 1]])
    camera = rastral.Camera.opencv(K, R=np.diag([1, -1, -1]), t=(0, 1.1, 3.5))

    height, speed = 1.6, 0.0
    for step in range(args.steps):
        speed -= GRAVITY * STEP_SECONDS
        height += speed * STEP_SECONDS
        if height < 0:
            height, speed = 0.0, -0.8 * speed

        pose = np.eye(4)
        pose[:3, 3] = 0.9, height, 0.3
        box.pose = pose
        flag.mesh = cloth.with_vertices(waving(uvs, step * STEP_SECONDS))
        frame = rastral.render(scene, camera, size=(640, 480), depth=True, ids=True)

        seen = frame.ids == box.id
        print(
            f"step {step:3}: {seen.sum()} pixels of the box, from {frame.depth[seen].min():.2f} m"
        )
        frame.save(args.output / f"{step:04}.png")


if __name__ == "__main__":
    main()
