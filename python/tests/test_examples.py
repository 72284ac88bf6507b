"""The examples and the manual's code run, and what they write is right."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from PIL import Image

import rastral
from kit import ASSETS, GEAR, KNOT, LIGHTHOUSE, ROOT, assert_same, shifted


@pytest.fixture
def example(tmp_path):
    def run(name, *arguments):
        program = [sys.executable, ROOT / "python" / "examples" / name, *map(str, arguments)]
        return subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    return run


def test_the_data_sets_labels_fit_its_cameras(example, tmp_path):
    done = example("dataset.py", GEAR, KNOT, "--scenes=2", "--views=3", "-o", "set")
    assert (done.returncode, done.stderr) == (0, "")
    records = [json.loads(it) for it in (tmp_path / "set/labels.jsonl").read_text().splitlines()]
    assert len(records) == 6
    for record in records:
        data = np.load(tmp_path / "set" / record["data"])
        assert Image.open(tmp_path / "set" / record["color"]).size == data["depth"].shape[::-1]
        K, R, t = (np.array(record[name]) for name in "KRt")
        assert record["objects"]
        for label in record["objects"]:
            v, u = np.nonzero(data["ids"] == label["id"])
            seen = np.linalg.solve(K, np.stack([u, v, np.ones_like(u)])) * data["depth"][v, u]
            pose = np.array(label["pose"])
            points = np.linalg.solve(pose[:3, :3], ((seen.T - t) @ R - pose[:3, 3]).T).T
            least, most = rastral.load(ASSETS / f"{label['name']}.obj").bounds
            assert ((least - 0.02 < points) & (points < most + 0.02)).all()


def test_the_simulation_moves_and_measures(example, tmp_path):
    done = example("simulation.py", "--steps=6", "-o", "steps")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("from 3.00 m") == 6
    assert len({path.read_bytes() for path in tmp_path.glob("steps/*.png")}) == 6


def test_visible_keypoints_lie_on_the_mask(example, tmp_path):
    Image.new("RGB", (64, 48), "teal").save(tmp_path / "photo.png")
    done = example("poses.py", KNOT, "photo.png", "--count=2", "-o", "set")
    assert (done.returncode, done.stderr) == (0, "")
    label = json.loads((tmp_path / "set/0001.json").read_text())
    mask = np.asarray(Image.open(tmp_path / "set/0001-mask.png"))
    assert 0 < sum(label["visible"]) < 12
    for x, y in np.array(label["keypoints"]).astype(int):
        assert mask[y - 1 : y + 3, x - 1 : x + 3].any()


def test_the_overlay_keeps_the_photograph_around_the_model(example, tmp_path):
    Image.new("RGB", (160, 120), "teal").save(tmp_path / "photo.png")
    K = [[150, 0, 80], [0, 150, 60], [0, 0, 1]]
    pose = {"rvec": [[0.9], [0.2], [0]], "tvec": [[0], [0], [14]]}
    np.savez(tmp_path / "found.npz", K=K, distortion=[[-0.2, 0.05, 0, 0, 0]], **pose)
    done = example("overlay.py", KNOT, "photo.png", "found.npz", "-o", "both.png")
    assert (done.returncode, done.stderr) == (0, "")
    is_photo = (np.asarray(Image.open(tmp_path / "both.png"))[..., :3] == (0, 128, 128)).all(axis=2)
    assert is_photo.shape == (120, 160) and is_photo[:, :5].all() and not is_photo.all()


def test_the_wrist_camera_finds_the_block(example):
    done = example("wrist_camera.py", ASSETS / "arm.urdf", "--steps=3")
    assert (done.returncode, done.stderr) == (0, "")
    distances = [float(it) for it in re.findall(r"is (\S+) m", done.stdout)]
    assert len(distances) == 3 and all(0.05 < it < 0.4 for it in distances)


def test_a_cluster_pictures_a_folder_as_the_command_does(example, command, tmp_path):
    models = shutil.copytree(ASSETS, tmp_path / "models" / "toys").parent
    command("render", models, "--size=64", "-o", "theirs/{dir}/{stem}.{ext}.png")
    (models / "broken.glb").write_bytes(b"glTF, or so it says")
    done = example("dask_folder.py", models, "ours", "--size=64")
    assert done.returncode == 1
    assert "broken.glb" in done.stderr and "Traceback" not in done.stderr
    assert "6/6" in done.stderr and "5 of 6" in done.stdout
    command("compare", "theirs", "ours")


def test_workers_draw_a_scene_whose_files_they_cannot_see(tmp_path):
    folder = shutil.copytree(ASSETS, tmp_path / "assets")
    scene = rastral.load(folder / LIGHTHOUSE.name)
    scene.add(folder / KNOT.name).pose = shifted(3)
    shutil.rmtree(folder)
    cameras = [rastral.Camera(azimuth=angle) for angle in range(0, 360, 60)]
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        (sent,) = client.scatter([scene], broadcast=True)
        futures = [client.submit(rastral.render, sent, it, size=48, depth=True) for it in cameras]
        frames = client.gather(futures)
    for frame, camera in zip(frames, cameras, strict=True):
        assert_same(frame, rastral.render(scene, camera, size=48, depth=True))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/vision.md"])
def test_the_manuals_code_runs(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    assert blocks
    shutil.copytree(ASSETS, tmp_path / "assets")
    subprocess.run([sys.executable, "-Werror", "-c", "\n".join(blocks)], cwd=tmp_path, check=True)
