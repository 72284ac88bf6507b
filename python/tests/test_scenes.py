import pickle

import numpy as np
import pytest

import rastral
from kit import (
    ASSETS,
    GEAR,
    KNOT,
    LIGHTHOUSE,
    SQUARE,
    SQUARE_FACES,
    assert_draw_alike,
    head_on,
    shifted,
)
from rastral import Material, Mesh, Scene


def test_objects_move_hide_change_and_go():
    scene, tile = Scene(), Mesh(SQUARE / 2, SQUARE_FACES)
    one, other = scene.add(tile, shifted(-0.5, 0.5), name="one"), scene.add(tile, shifted(0.5, 0.5))

    def ids():
        return head_on(scene, ids=True).ids[2::4, 2::4].tolist()

    assert (one.id, other.id, ids()) == (1, 2, [[1, 2], [0, 0]])
    one.pose = shifted(-0.5, -0.5, 1)
    assert ids() == [[0, 2], [1, 0]]
    assert head_on(scene, depth=True).depth[6, 2] == pytest.approx(4)
    other.visible = False
    assert (other.visible, ids()) == (False, [[0, 0], [1, 0]])
    one.mesh = tile.with_vertices(SQUARE * 2)
    assert ids() == [[1, 1], [1, 1]]
    plain = head_on(scene).color
    one.material = red = Material("red")
    assert one.material is red
    assert (head_on(scene).color == (255, 0, 0, 255)).all()
    one.material = None
    assert np.array_equal(head_on(scene).color, plain)

    assert (scene["one"], scene[2], list(scene)) == (one, other, [one, other])
    assert repr(one) == "<rastral.Object 1 'one'>"
    scene.remove(one)
    assert (len(scene), one in scene, "one" in scene, 2 in scene) == (1, False, False, True)
    assert scene.add(tile).id == 3
    with pytest.raises(ValueError, match="removed"):
        one.pose = np.eye(4)


def test_a_pose_cannot_be_changed_in_place_unnoticed(cube):
    pose = shifted(1)
    for subject in (cube, GEAR):
        part = Scene().add(subject, pose)
        with pytest.raises(ValueError, match="read-only"):
            part.pose[0, 3] = 2
        assert np.array_equal(part.pose, pose)
    assert pose.flags.writeable


def test_a_file_of_several_objects_moves_as_one(cube, clip):
    moved, placed = Scene(), Scene()
    for scene, pose in ((moved, shifted(9)), (placed, shifted(1, 2, 3))):
        scene.add(cube)
        scene.add(clip, pose, name="pair")
    part = moved["pair"]
    part.pose = shifted(1, 2, 3)
    assert (part.id, part.ids, [it.name for it in moved]) == (2, [2, 3], ["", "slider", "post"])
    assert np.array_equal(moved["post"].pose, shifted(1, 4, 3))
    assert_draw_alike(moved, placed)
    moved.remove(part)
    assert_draw_alike(moved, cube)


def test_a_clip_plays_where_its_model_was_moved(clip):
    scene = Scene()
    part = scene.add(rastral.load(clip, animation="Slide"), shifted(z=1))
    assert scene.duration == 1
    scene.set_time(0.25)
    assert np.array_equal(scene["slider"].pose, shifted(0.5, 0, 1))
    part.pose = shifted(z=5)
    assert np.array_equal(scene["slider"].pose, shifted(0.5, 0, 5))
    scene.set_time(1)
    assert np.array_equal(scene["slider"].pose, shifted(2, 0, 5))


def test_copies_and_keywords_leave_a_scene_alone(clip):
    scene = rastral.load(clip, animation=1)
    bounds = scene.bounds
    assert bounds.tolist() == [[0, 0, 0], [1, 3, 0]]
    copy = scene.copy()
    copy[1].pose = shifted(7)
    scene.add(scene).visible = False
    rastral.render(scene, size=8, scale=3, time=1)
    assert np.array_equal(scene.bounds, bounds)
    assert (len(scene), len(copy), copy.bounds[1, 0]) == (4, 2, 8)


def test_loading_takes_the_keywords_about_models():
    keywords = {"rotate": (10, 20, 30), "crease": 5, "color": "tomato"}
    loaded = rastral.render(rastral.load(GEAR, **keywords), size=64)
    assert np.array_equal(loaded.color, rastral.render(GEAR, size=64, **keywords).color)


def test_a_loaded_mesh_and_material_can_be_used_again():
    (knot,) = rastral.load(KNOT)
    assert_draw_alike(knot.mesh, KNOT)
    mesh = knot.mesh
    rebuilt = Mesh(mesh.vertices, mesh.faces, normals=mesh.normals, material=knot.material)
    one, other = (rastral.render(it, size=64).color.astype(int) for it in (rebuilt, KNOT))
    assert np.abs(one - other).max() <= 1


def test_files_in_memory_stand_in_for_the_disk():
    files = {f"./a/{path.name}": path.read_bytes() for path in ASSETS.glob("lighthouse*")}
    assert_draw_alike(rastral.load("a/lighthouse.obj", files=files), LIGHTHOUSE)
    with pytest.raises(OSError, match="not among the files"):
        rastral.load(GEAR, files=files)


def test_both_handles_on_a_lone_object_agree():
    scene = Scene()
    gear = scene.add(GEAR)
    scene[gear.id].pose = shifted(x=5)
    bounds = scene.bounds
    assert gear.pose[0, 3] == 5
    gear.pose = gear.pose
    np.testing.assert_array_equal(scene.bounds, bounds)


def test_a_clip_goes_with_its_objects(clip):
    scene = Scene()
    added = scene.add(rastral.load(clip, animation="Slide"))
    assert scene.duration == 1
    scene.remove(added)
    assert scene.duration is None
    assert len(pickle.dumps(scene)) < 1000


def test_a_colour_given_to_load_replaces_a_scene_files(tmp_path):
    path = tmp_path / "gold.toml"
    path.write_text(f"version = 1\n[[model]]\npath = '{GEAR}'\ncolor = 'gold'")
    red = rastral.render(GEAR, color="red", size=32).color
    np.testing.assert_array_equal(rastral.render(rastral.load(path, color="red"), size=32), red)


def test_a_clip_added_after_set_time_is_not_posed_by_a_pickle(clip):
    model = rastral.load(clip, animation="Slide")
    scene = Scene()
    scene.add(model)
    scene.set_time(0.5)
    scene.add(model, shifted(y=4)).pose = shifted(y=5)
    assert_draw_alike(scene, pickle.loads(pickle.dumps(scene)))


def test_no_picture_depends_on_the_call_before(clip):
    model = rastral.load(clip, animation="Slide", rotate=(-60, 0, 0))
    look = {"ground": True, "size": (120, 90)}
    first = rastral.render_views(model, animate=True, fps=1, **look).color
    rastral.render(model, **look)
    again = rastral.render_views(model, animate=True, fps=1, **look).color
    np.testing.assert_array_equal(again, first)
