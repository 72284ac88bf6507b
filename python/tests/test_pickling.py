import copy
import os
import pickle
import shutil

import numpy as np
import pytest

import rastral
from kit import (
    ALL_PLANES,
    ASSETS,
    CUBE_VERTICES,
    GEAR,
    KNOT,
    LIGHTHOUSE,
    QUARTERS,
    SQUARE,
    SQUARE_FACES,
    SQUARE_UVS,
    assert_draw_alike,
    assert_same,
    shifted,
)
from rastral import Camera, Material, Mesh, Scene


def again(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("name", ["lighthouse.obj", "still-life.toml"])
def test_a_loaded_scene_needs_no_files(tmp_path, name):
    folder = shutil.copytree(ASSETS, tmp_path / "assets")
    # Found only by the search for misplaced files.
    (folder / "Textures").mkdir()
    (folder / "lighthouse-masonry.png").rename(folder / "Textures" / "Lighthouse-Masonry.PNG")
    scene = rastral.load(folder / "Textures" / ".." / name, rotate=(0, 0, 20), crease=10)
    shutil.rmtree(folder)
    assert_draw_alike(scene, again(again(scene)))


def test_large_files_are_read_again_and_must_be_unchanged(tmp_path, monkeypatch):
    monkeypatch.setattr("rastral._source._MOST_BYTES_HELD", 0)
    monkeypatch.chdir(tmp_path)
    shutil.copy(GEAR, "gear.obj")
    scene = rastral.load("gear.obj")
    os.chdir(ASSETS.parent)
    assert_draw_alike(scene, again(scene))
    shutil.copy(KNOT, tmp_path / "gear.obj")
    with pytest.raises(pickle.PicklingError, match="gear.obj is gone or has changed"):
        pickle.dumps(scene)


def test_every_edit_is_kept(cube, clip):
    scene = rastral.load(LIGHTHOUSE, scale=0.3)
    scene[1].material = Material("tomato", roughness=0.3)
    scene.remove(scene.add(GEAR))
    scene.add(cube, shifted(3), name="box").mesh = cube.with_vertices(CUBE_VERTICES * (1, 2, 1))
    scene.add(cube).visible = False
    scene.remove(scene.add(cube))
    poster = Mesh(SQUARE, SQUARE_FACES, uvs=SQUARE_UVS, material=Material(texture=QUARTERS))
    scene.add(poster, shifted(-3))
    inner = Scene()
    inner.add(rastral.load(clip, animation=1)).pose = shifted(y=1)
    scene.add(inner, shifted(z=-9)).pose = shifted(z=3)
    scene.set_time(0.4)
    scene["post"].pose = shifted(4, 4)
    scene.up_axis = "z"
    for twin in (again(scene), copy.deepcopy(scene), again(scene.copy())):
        assert [(it.id, it.name) for it in twin] == [(it.id, it.name) for it in scene]
        assert_draw_alike(scene, twin)
        assert_draw_alike(scene, twin, time=0.9)


def test_handles_follow_their_scene(cube):
    scene = Scene()
    twin, parts = again((scene, [scene.add(cube), scene.add(GEAR)]))
    for part in parts:
        part.pose = shifted(100)
    assert twin.bounds[0, 0] > 90 > scene.bounds[1, 0]


def test_a_pickle_grows_with_neither_placements_nor_edits(cube):
    scene, knot = Scene(), rastral.load(KNOT)
    part = scene.add(cube)
    for step in range(20):
        scene.add(knot, shifted(step))
    for step in range(2000):
        part.mesh = part.mesh.with_vertices(CUBE_VERTICES + step)
    assert len(pickle.dumps(scene)) < 1.2 * KNOT.stat().st_size


def test_loaded_meshes_and_materials(cube):
    scene = Scene()
    knot = scene.add(KNOT)
    taller = knot.mesh.with_vertices(knot.mesh.vertices * (1, 2, 1))
    gilded = Mesh(cube.vertices, cube.faces, material=knot.material)
    for mesh in (knot.mesh, taller, gilded):
        assert_draw_alike(mesh, again(mesh))
    assert again(scene.add(gilded).material).color == knot.material.color


def test_cameras_lights_and_frames():
    frame = rastral.render(GEAR, size=(32, 24), **ALL_PLANES)
    assert_same(frame, again(frame))
    cameras = [
        Camera(eye=(1, 2, 3), ortho=True),
        Camera.opencv(frame.K, frame.R, frame.t, near=0.1),
        Camera.opengl(shifted(z=4), fov=40),
        frame.camera,
    ]
    light = rastral.Light(position=(0, 2, 2), color="gold", intensity=5)
    frames = rastral.render_views(GEAR, cameras, size=(32, 24), light=light)
    twins = rastral.render_views(GEAR, again(cameras), size=(32, 24), light=again(light))
    assert_same(frames, again(twins))
    assert len({frame.color.tobytes() for frame in frames}) > 2
    assert np.array_equal(again(frames[1]).color, frames.color[1])
