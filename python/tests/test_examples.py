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


def test_a_cluster_pictures_a_folder_as_the_command_does(example, command, tmp_path):
    models = shutil.copytree(ASSETS, tmp_path / "models" / "toys").parent
    command("render", models, "--size=64", "-o", "theirs/{dir}/{stem}.{ext}.png")
    (models / "broken.glb").write_bytes(b"glTF, or so it says")
    done = example("dask_folder.py", models, "ours", "--size=64")
    assert done.returncode == 1
    assert "broken.glb" in done.stderr and "Traceback" not in done.stderr
    assert "5/5" in done.stderr and "4 of 5" in done.stdout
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


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_code_runs(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    assert blocks
    shutil.copytree(ASSETS, tmp_path / "assets")
    subprocess.run([sys.executable, "-Werror", "-c", "\n".join(blocks)], cwd=tmp_path, check=True)
