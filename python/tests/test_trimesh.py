import numpy as np
import pytest
import trimesh
from PIL import Image
from trimesh.visual.material import PBRMaterial

import rastral
from kit import (
    BLUE,
    LIGHTHOUSE,
    QUARTERS,
    RED,
    SQUARE,
    SQUARE_FACES,
    assert_draw_alike,
    head_on,
    quarters_of,
    shifted,
)

# trimesh counts v from the bottom.
UVS = [[0, 0], [1, 0], [1, 1], [0, 1]]


def test_a_plain_mesh_keeps_its_edges():
    box = trimesh.creation.box()
    assert_draw_alike(box, rastral.Mesh(box.vertices, box.faces))


def test_vertex_and_face_colours():
    by_vertex = trimesh.Trimesh(SQUARE, SQUARE_FACES, vertex_colors=[(200, 100, 50)] * 4)
    assert (head_on(by_vertex).color == (200, 100, 50, 255)).all()
    color = head_on(trimesh.Trimesh(SQUARE, SQUARE_FACES, face_colors=[RED, BLUE])).color
    assert (tuple(color[7, 7, :3]), tuple(color[0, 0, :3])) == (RED, BLUE)
    clear = trimesh.Trimesh(SQUARE, SQUARE_FACES, face_colors=(*RED, 102))
    assert (head_on(clear, background="transparent").color == (*RED, 102)).all()


def test_a_texture_is_upright_and_undimmed():
    visual = trimesh.visual.TextureVisuals(UVS, image=Image.fromarray(QUARTERS))
    mesh = trimesh.Trimesh(SQUARE, SQUARE_FACES, visual=visual)
    assert np.array_equal(quarters_of(head_on(mesh)), QUARTERS)


def test_a_scene_draws_as_its_glb_file_does(tmp_path):
    picture = Image.fromarray(QUARTERS)
    material = PBRMaterial(
        baseColorFactor=(200, 150, 100, 255),
        baseColorTexture=picture,
        metallicRoughnessTexture=picture,
        emissiveFactor=(0.1, 0.0, 0.2),
        metallicFactor=0.4,
    )
    visual = trimesh.visual.TextureVisuals(UVS, material)
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.Trimesh(SQUARE, SQUARE_FACES, visual=visual), "a", "square")
    scene.graph.update("b", "a", matrix=shifted(1, 1, -1), geometry="square")
    scene.export(tmp_path / "scene.glb")
    ours, files = (rastral.render(it, size=64, ids=True) for it in (scene, tmp_path / "scene.glb"))
    assert np.abs(ours.color.astype(int) - files.color).max() <= 1
    assert np.array_equal(ours.ids > 0, files.ids > 0)

    world = rastral.Scene()
    world.add(scene)
    assert np.array_equal(world["b"].pose, shifted(1, 1, -1))
    assert world["a"].mesh is world["b"].mesh


def test_an_obj_file_looks_the_same_through_trimesh():
    subjects = trimesh.load(LIGHTHOUSE), LIGHTHOUSE
    ours, files = (rastral.render(it, size=96, shading="unlit").color for it in subjects)
    assert np.abs(ours.astype(int) - files).mean() < 1


def test_clouds_and_paths():
    points = [[-0.625, 0.625, 0], [0.375, -0.125, 0]]
    frame = head_on(trimesh.PointCloud(points, colors=[RED, BLUE]), point_size=1)
    assert (tuple(frame.color[1, 1, :3]), tuple(frame.color[4, 5, :3])) == (RED, BLUE)
    assert_draw_alike(trimesh.PointCloud(points), rastral.Mesh(points))
    path = trimesh.load_path([[-2, 0.125, 0], [0, 0.125, 0], [2, 0.125, 0]])
    assert np.argwhere(head_on(path, ids=True).ids).tolist() == [[3, it] for it in range(8)]


def test_what_is_empty_is_told():
    with pytest.raises(ValueError, match="empty"):
        rastral.render(trimesh.Trimesh())
    scene = trimesh.Scene([trimesh.creation.box(), trimesh.load_path([[0, 0], [1, 1]])])
    with pytest.warns(rastral.RastralWarning, match="is skipped"):
        rastral.render(scene, size=8)


@pytest.mark.parametrize("statement", [{"d": ["0.4"]}, {"d": 0.4}, {"Tr": ["0.6"]}])
def test_the_opacity_of_an_mtl_file_is_kept(statement):
    material = trimesh.visual.material.SimpleMaterial(diffuse=RED, **statement)
    visual = trimesh.visual.TextureVisuals(UVS, material=material)
    clear = trimesh.Trimesh(SQUARE, SQUARE_FACES, visual=visual)
    assert (head_on(clear, background="transparent").color == (*RED, 102)).all()


def test_map_coordinates_keep_their_precision():
    near = trimesh.creation.icosphere(1)
    far = near.copy().apply_translation([500_000, 4_100_000, 200])
    for subject in (far, trimesh.Scene(far)):
        scene = rastral.Scene()
        scene.add(subject)
        assert np.allclose(scene.bounds, far.bounds, rtol=0, atol=1e-5)
