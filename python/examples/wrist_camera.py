"""A robot sweeps its arm over a block, and a camera on its wrist measures the way to it."""

import argparse
from pathlib import Path

import numpy as np

import rastral


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robot", type=Path, help="assets/arm.urdf")
    parser.add_argument("-o", "--output", type=Path, default="output/wrist")
    parser.add_argument("--steps", type=int, default=20)
    args = parser.parse_args()

    scene = rastral.Scene()
    robot = scene.add(args.robot)
    scene.add(rastral.Mesh.plane(2))
    block_pose = np.eye(4)
    block_pose[:3, 3] = (0.45, 0, 0.03)
    block = scene.add(rastral.Mesh.box(0.06), block_pose)
    block.material = rastral.Material("green")

    for step, pan in enumerate(np.linspace(-0.3, 0.3, args.steps)):
        robot.joints = {"pan": pan, "shoulder": 0.5, "elbow": 1.6, "grip": 0.04}
        camera = rastral.Camera.opengl(robot.links["camera"].pose, fov=70, size=(640, 480))
        frame = rastral.render(scene, camera, depth=True, ids=True)
        print(f"step {step:2}: the block is {frame.depth[frame.ids == block.id].min():.3f} m away")
        frame.save(args.output / f"{step:04}.png")


if __name__ == "__main__":
    main()
