import numpy as np
import pytest
from PIL import Image

import rastral
from kit import ALL_PLANES, GEAR, KNOT, SQUARE, SQUARE_FACES, STILL_LIFE, assert_same, shifted
from rastral import Camera

K = np.array([[70, 0, 30], [0, 80, 26.0], [0, 0, 1]])
R = np.array([[0.8, 0, -0.6], [0, -1, 0], [-0.6, 0, -0.8]])
T = np.array([0.1, -0.2, 4])


def test_opencvs_camera_sees_a_point_where_opencv_would():
    point = np.linalg.solve(R, np.linalg.solve(K, [12, 40, 1]) * 3 - T)
    camera = Camera.opencv(K, R, T[:, None])
    frame = rastral.render(rastral.Mesh([point]), camera, size=(64, 48), point_size=1, depth=True)
    assert np.argwhere(frame.depth).tolist() == [[40, 12]]
    # A point comes nearer by the width of a pixel.
    assert frame.depth[40, 12] == pytest.approx(3 / (1 + 1 / K[1, 1]))
    for ours, given in zip((frame.K, frame.R, frame.t), (K, R, T), strict=True):
        np.testing.assert_allclose(ours, given, atol=1e-9)


@pytest.mark.parametrize("distance", [1e-4, 1e6])
def test_near_and_far_are_fitted_unless_given(distance):
    square, lens = rastral.Mesh(SQUARE * distance, SQUARE_FACES), (K, np.eye(3), (0, 0, distance))
    depth = rastral.render(square, Camera.opencv(*lens), size=(64, 48), depth=True).depth
    np.testing.assert_allclose(depth, distance, rtol=1e-4)
    for planes in ({"near": 2 * distance}, {"far": distance / 2}):
        with pytest.warns(rastral.RastralWarning, match="outside the view"):
            rastral.render(square, Camera.opencv(*lens, **planes), size=8)


def test_opengls_pose_is_opencvs_with_y_and_z_reversed():
    pose = np.linalg.inv(np.vstack([np.diag([1, -1, -1]) @ np.column_stack([R, T]), (0, 0, 0, 1)]))
    cameras = Camera.opengl(pose, intrinsics=K), Camera.opencv(K, R, T)
    one, other = rastral.render_views(GEAR, cameras, size=(64, 48), depth=True).depth
    np.testing.assert_allclose(one, other, rtol=1e-5)

    square = rastral.Mesh(SQUARE, SQUARE_FACES)
    for lens in ({"fov": 90}, {"height": 4}):
        frame = rastral.render(square, Camera.opengl(shifted(z=2), **lens), size=8, ids=True)
        assert np.array_equal(frame.ids, np.pad(np.ones((4, 4)), 2))


def test_a_frames_camera_draws_it_again():
    frame = rastral.render(KNOT, size=(60, 40), viewport=(10, 0, 40, 40), azimuth=80)
    assert np.array_equal(rastral.render(KNOT, frame.camera).color, frame.color)
    with pytest.raises(ValueError, match="would stretch"):
        rastral.render(KNOT, frame.camera, size=(60, 40))


def test_views_equal_single_frames():
    scene, keywords = rastral.load(STILL_LIFE), {"size": (24, 16), **ALL_PLANES}
    frames = rastral.render_views(scene, (Camera(azimuth=9 * it) for it in range(40)), **keywords)
    assert (frames.color.shape, frames.K.shape) == ((40, 16, 24, 4), (40, 3, 3))
    for number, frame in enumerate(frames):
        assert_same(frame, rastral.render(scene, azimuth=9 * number, elevation=22, **keywords))
    assert_same(frames[-1], frames[38:][1])
    assert repr(frames[:3]) == f"<rastral.Frames, 3 of 24x16: color, {', '.join(ALL_PLANES)}>"


def test_frames_are_saved_and_shown(tmp_path):
    frames = rastral.render_views(KNOT, view=["front", "top", "iso"], size=(20, 10))
    frames.save(tmp_path / "{frame}.webp")
    assert np.array_equal(Image.open(tmp_path / "0001.webp").convert("RGBA"), frames[1])
    for shown in (frames, frames[2]):
        (tmp_path / "shown.png").write_bytes(shown._repr_png_())
        picture = np.asarray(Image.open(tmp_path / "shown.png").convert("RGBA"))
        assert np.array_equal(picture[-10:, :20], frames.color[2])


def test_data_needs_no_picture():
    frame = rastral.render(KNOT, size=32, depth=True, picture=False)
    assert np.array_equal(frame.depth, rastral.render(KNOT, size=32, depth=True).depth)
    assert repr(frame) == "<rastral.Frame 32x32: depth>"
    for plane, keyword in (("color", "picture"), ("ids", "ids")):
        with pytest.raises(AttributeError, match=f"pass {keyword}=True"):
            getattr(frame, plane)
