"""A labelled data set: colour, depth, masks, poses and cameras of models strewn on a floor."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np

import rastral

OBJECTS_IN_A_SCENE = 6


def standing(model: rastral.Scene, x: float, z: float, turn: float) -> np.ndarray:
    """The pose that scales a model to one unit, and stands it on the floor at (x, z)."""
    assert model.bounds is not None, "a loaded file holds something"
    least, most = model.bounds
    upright = np.eye(3) if model.up_axis == "y" else np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    cos, sin = np.cos(turn), np.sin(turn)
    linear = np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]) @ upright / max(most - least)
    height = abs(linear[1] @ (most - least))
    pose = np.eye(4)
    pose[:3, :3] = linear
    pose[:3, 3] = (x, height / 2, z) - linear @ (least + most) / 2
    return pose


def strewn(
    models: list[tuple[str, rastral.Scene]], random: np.random.Generator
) -> tuple[rastral.Scene, list[rastral.Object]]:
    scene, parts = rastral.Scene(), []
    for cell in random.choice(9, OBJECTS_IN_A_SCENE, replace=False):
        name, model = models[random.integers(len(models))]
        x, z = 1.5 * (np.array(divmod(cell, 3)) - 1)
        parts.append(scene.add(model, standing(model, x, z, random.uniform(0, 2 * np.pi)), name))
    corners = [(-3, 0, 3), (3, 0, 3), (3, 0, -3), (-3, 0, -3)]
    floor = rastral.Material(random.uniform(0.4, 0.9, 3), roughness=0.8)
    scene.add(rastral.Mesh(corners, [(0, 1, 2, 3)], material=floor))
    return scene, parts


def save_view(
    frame: rastral.Frame, parts: list[rastral.Object], folder: Path, stem: str
) -> dict[str, Any]:
    """Writes the picture and the arrays, and returns the labels."""
    ids, objects = np.zeros_like(frame.ids), []
    for part in parts:
        # A model may have several objects. In the mask they share the first's id.
        rows, columns = np.nonzero(np.isin(frame.ids, part.ids))
        if len(rows):
            ids[rows, columns] = part.id
            box = [int(it) for it in (columns.min(), rows.min(), columns.max(), rows.max())]
            objects.append(
                {"id": part.id, "name": part.name, "box": box, "pose": part.pose.tolist()}
            )
    frame.save(folder / f"{stem}.png")
    np.savez_compressed(folder / f"{stem}.npz", depth=frame.depth, ids=ids)
    camera = {"K": frame.K.tolist(), "R": frame.R.tolist(), "t": frame.t.tolist()}
    return {"color": f"{stem}.png", "data": f"{stem}.npz", **camera, "objects": objects}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, default="output/dataset")
    parser.add_argument("--scenes", type=int, default=10)
    parser.add_argument("--views", type=int, default=4)
    args = parser.parse_args()

    models = [(path.stem, rastral.load(path)) for path in args.models]
    random = np.random.default_rng(0)
    args.output.mkdir(parents=True, exist_ok=True)
    with open(args.output / "labels.jsonl", "w") as labels:
        for number in range(args.scenes):
            scene, parts = strewn(models, random)
            cameras = [
                rastral.Camera(azimuth=azimuth, elevation=elevation, zoom=1.6)
                for azimuth, elevation in random.uniform((0, 25), (360, 60), (args.views, 2))
            ]
            frames = rastral.render_views(
                scene, cameras, size=(640, 480), shadows=True, depth=True, ids=True
            )
            for view, frame in enumerate(frames):
                record = save_view(frame, parts, args.output, f"{number:04}-{view}")
                print(json.dumps(record), file=labels)
    print(f"{args.scenes * args.views} views in {args.output}")


if __name__ == "__main__":
    main()
