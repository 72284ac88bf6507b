"""A pose data set: a model before a photograph, with its mask and its visible keypoints."""

import argparse
import json
from pathlib import Path

import numpy as np

import rastral

K = np.array([[600, 0, 319.5], [0, 600, 239.5], [0, 0, 1]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("photograph", type=Path)
    parser.add_argument("-o", "--output", type=Path, default="output/poses")
    parser.add_argument("--count", type=int, default=10)
    args = parser.parse_args()

    scene = rastral.load(args.model)
    assert scene.bounds is not None, "a loaded model is never empty"
    middle = scene.bounds.mean(axis=0)
    distance = 1.6 * np.linalg.norm(scene.bounds[1] - scene.bounds[0])
    random = np.random.default_rng(0)
    part = scene[1]
    vertices = random.choice(part.mesh.vertices, 12)
    keypoints = vertices @ part.world_from_mesh[:3, :3].T + part.world_from_mesh[:3, 3]

    for number in range(args.count):
        direction = random.normal(size=3)
        eye = middle + distance * direction / np.linalg.norm(direction)
        camera = rastral.Camera(eye=eye, target=middle, intrinsics=K)
        frame = rastral.render(
            scene, camera, size=(640, 480), backdrop=args.photograph, depth=True, ids=True
        )
        frame.save(args.output / f"{number:04}.jpg")
        frame.save(args.output / f"{number:04}-mask.png", plane="ids")
        label = {
            "R": frame.R.tolist(),
            "t": frame.t.tolist(),
            "keypoints": camera.project(keypoints).tolist(),
            "visible": frame.visible(keypoints).tolist(),
        }
        (args.output / f"{number:04}.json").write_text(json.dumps(label))


if __name__ == "__main__":
    main()
