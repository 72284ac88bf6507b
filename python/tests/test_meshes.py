import numpy as np
import pytest
from PIL import Image

import rastral
from kit import (
    CUBE_FACES,
    CUBE_VERTICES,
    QUARTERS,
    SQUARE,
    SQUARE_FACES,
    SQUARE_UVS,
    assert_draw_alike,
    head_on,
    quarters_of,
)
from rastral import Material, Mesh


def unaligned(array):
    return np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        unaligned,
        lambda array: array.tolist(),
        lambda array: array.astype(array.dtype.newbyteorder()),
        lambda array: array.astype(np.float16),
        lambda array: array.astype(np.longdouble),
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1].copy()[::-1],
        memoryview,
    ],
)
def test_any_layout_goes_in(cube, layout):
    scene = rastral.Scene()
    scene.add(Mesh(layout(CUBE_VERTICES), layout(CUBE_FACES)), layout(np.eye(4)))
    assert_draw_alike(scene, cube)


def test_a_mesh_keeps_its_own_copy():
    vertices = SQUARE.astype(np.float32)
    mesh = Mesh(vertices, SQUARE_FACES, uvs=SQUARE_UVS)
    vertices[:] = 0
    assert np.array_equal(mesh.vertices, SQUARE)
    assert mesh.faces.tolist() == SQUARE_FACES
    assert np.array_equal(mesh.uvs, SQUARE_UVS)
    assert mesh.normals.tolist() == [[0, 0, 1]] * 4
    assert repr(mesh) == "<rastral.Mesh: 4 vertices, 2 triangles>"
    with pytest.raises(ValueError, match="read-only"):
        mesh.vertices[0] = 1


def test_moved_vertices_draw_as_a_new_mesh_does(cube):
    moved = CUBE_VERTICES * (1, 2, 4)
    assert_draw_alike(cube.with_vertices(moved), Mesh(moved, CUBE_FACES))
    assert np.array_equal(cube.vertices, CUBE_VERTICES)


def test_points_and_lines():
    points = head_on(Mesh([[-0.625, 0.625, 0], [0.375, -0.125, 0]]), point_size=1, ids=True)
    assert np.argwhere(points.ids).tolist() == [[1, 1], [4, 5]]
    line = head_on(Mesh([[-2, 0.125, 0], [2, 0.125, 0]], lines=[[0, 1]]), ids=True)
    assert np.argwhere(line.ids).tolist() == [[3, column] for column in range(8)]


@pytest.mark.parametrize("color", [(200, 100, 50), np.array([200, 100, 50, 255]) / 255])
def test_colours_are_srgb(color):
    for mesh in (
        Mesh(SQUARE, SQUARE_FACES, colors=[color] * 4),
        Mesh(SQUARE, SQUARE_FACES, material=Material(color)),
    ):
        assert (head_on(mesh).color == (200, 100, 50, 255)).all()


def textured(texture, uvs=SQUARE_UVS, **keywords):
    return Mesh(SQUARE, SQUARE_FACES, uvs=uvs, material=Material(texture=texture, **keywords))


def test_any_picture_is_a_texture(tmp_path):
    pillow = Image.fromarray(QUARTERS)
    pillow.save(tmp_path / "quarters.tga")
    deep = (QUARTERS.astype(np.uint16) * 257).astype(">u2")
    pictures = QUARTERS, QUARTERS / 255, deep, pillow, pillow.quantize(), tmp_path / "quarters.tga"
    for picture in pictures:
        assert np.array_equal(quarters_of(head_on(textured(picture))), QUARTERS)
    for grey in (np.full((1, 1), 77, np.uint8), Image.new("I;16", (1, 1), 77 * 257)):
        assert (quarters_of(head_on(textured(grey))) == 77).all()


def test_what_opacity_and_wrapping_mean():
    holed = np.dstack([QUARTERS, [[0, 255], [255, 255]]])
    assert head_on(textured(holed), ids=True).ids[2::4, 2::4].tolist() == [[0, 1], [1, 1]]
    assert np.array_equal(quarters_of(head_on(textured(holed, alpha="opaque"))), QUARTERS)
    veil = Mesh(SQUARE, SQUARE_FACES, material=Material((1.0, 0.0, 0.0, 0.4)))
    assert (head_on(veil, background="transparent").color == (255, 0, 0, 102)).all()

    for wrap, columns in {"repeat": [0, 1], "mirror": [1, 0], "clamp": [1, 1]}.items():
        frame = head_on(textured(QUARTERS, SQUARE_UVS + (1, 0), wrap=wrap))
        assert np.array_equal(quarters_of(frame), QUARTERS[:, columns])


def test_each_face_has_its_material():
    materials = [Material("red"), Material("blue")]
    frame = head_on(Mesh(SQUARE, SQUARE_FACES, material=materials, face_materials=[1, 0]))
    assert (frame.color[0, 0, :3].tolist(), frame.color[7, 7, :3].tolist()) == (
        [255, 0, 0],
        [0, 0, 255],
    )


def test_lights_have_colour_and_fall_off():
    square = Mesh(SQUARE, SQUARE_FACES, material=Material())

    def lit(light):
        frame = head_on(square, light=light, ambient=0, shading="phong", size=9, background="blue")
        return frame.color[4, 4].tolist()

    assert lit(rastral.Light(direction=(0, 0, 1), color="red")) == [255, 0, 0, 255]
    # A quarter of the light is 137 in sRGB.
    assert lit(rastral.Light(position=(0, 0, 2))) == [137, 137, 137, 255]
    assert lit([rastral.Light(position=(0, 0, 2), intensity=0), (0, 0, 1)]) == lit((0, 0, 1))
