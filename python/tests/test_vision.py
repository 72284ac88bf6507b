"""Lenses beside OpenCV, and correspondences."""

import pickle

import cv2
import numpy as np
import pytest

import rastral
from kit import GEAR, shifted

SIZE = (320, 240)
K = np.array([[260.0, 0, 161.3], [0, 255.0, 118.6], [0, 0, 1]])
WIDE_K = np.array([[80.0, 0, 161.3], [0, 81.0, 118.6], [0, 0, 1]])
RVEC, TVEC = np.array([0.4, -0.5, 0.1]), np.array([0.1, -0.05, 2.5])
FISHEYE = np.array([0.03, -0.01, 0.002, -0.0002])
DISTORTIONS = [
    [-0.28, 0.09, 0.002, -0.001],
    [0.15, -0.2, -0.004, 0.003, 0.1],
    [0.5, -0.1, 0.001, 0.002, -0.003, 0.85, -0.02, -0.02],
]
PIXELS = np.stack(np.meshgrid(np.arange(SIZE[0]), np.arange(SIZE[1])), axis=-1).reshape(-1, 2)


@pytest.fixture(scope="module")
def room():
    scene = rastral.Scene()
    scene.add(rastral.Mesh.box(1), name="box")
    scene.add(rastral.Mesh.box(9), name="room")
    return scene


def box_on_rays(rays, rotation):
    """The slab method: how far along each ray the box lies, or else the room; and its id."""
    eye, directions = -rotation.T @ TVEC, rays @ rotation
    near, far = np.sort([(-0.5 - eye) / directions, (0.5 - eye) / directions], axis=0)
    entry, is_hit = near.max(axis=1), near.max(axis=1) < far.min(axis=1)
    is_hit &= entry > 0
    wall = ((4.5 * np.sign(directions) - eye) / directions).min(axis=1)
    return np.where(is_hit, entry, wall), np.where(is_hit, 1, 2)


@pytest.mark.parametrize("distortion", DISTORTIONS)
def test_labels_lie_on_opencvs_rays(room, distortion):
    camera = rastral.Camera.opencv(K, RVEC, TVEC, size=SIZE, distortion=distortion)
    frame = rastral.render(room, camera, depth=True, ids=True, positions=True)
    points = frame.positions.reshape(-1, 3).astype(float)
    theirs = cv2.projectPoints(points, RVEC, TVEC, K, np.array(distortion))[0].reshape(-1, 2)
    assert np.abs(theirs - PIXELS).max() < 0.01
    np.testing.assert_allclose(camera.project(points), theirs, atol=1e-6)

    rotation = cv2.Rodrigues(RVEC)[0]
    seen = points @ rotation.T + TVEC
    depth, ids = box_on_rays(seen / seen[:, 2:], rotation)
    is_same = ids == frame.ids.ravel()
    assert (~is_same).sum() <= 2
    np.testing.assert_allclose(frame.depth.ravel()[is_same], depth[is_same], rtol=5e-4)


def test_a_fisheye_sees_past_a_half_turn(room):
    camera = rastral.Camera.opencv(WIDE_K, RVEC, TVEC, size=SIZE, fisheye=FISHEYE)
    with pytest.warns(rastral.RastralWarning, match="folds back"):
        frame = rastral.render(room, camera, depth=True, ids=True, positions=True)
    is_drawn = frame.ids.ravel() > 0
    points, pixels = frame.positions.reshape(-1, 3).astype(float)[is_drawn], PIXELS[is_drawn]
    seen = points @ cv2.Rodrigues(RVEC)[0].T + TVEC
    distances = np.linalg.norm(seen, axis=1)
    np.testing.assert_allclose(frame.depth.ravel()[is_drawn], distances, rtol=1e-5)
    assert (seen[:, 2] < -0.3 * distances).sum() > 1000
    assert np.abs(camera.project(points) - pixels).max() < 0.01
    # OpenCV's own function ends at 90°.
    ahead = seen[:, 2] > 0.01
    theirs = cv2.fisheye.projectPoints(points[ahead][None], RVEC, TVEC, WIDE_K, FISHEYE)[0][0]
    assert np.abs(theirs - pixels[ahead]).max() < 0.01


def test_the_command_and_a_saved_camera_draw_the_same_lens(commands_picture, tmp_path):
    keywords = {"size": SIZE, "intrinsics": K, "distortion": DISTORTIONS[0]}
    frame = rastral.render(GEAR, **keywords)
    flags = "--size 320x240 --intrinsics 260,255,161.3,118.6 --distortion -0.28,0.09,0.002,-0.001"
    np.testing.assert_array_equal(commands_picture(GEAR, flags), frame.color)
    frame.save(tmp_path / "lens.json")
    np.testing.assert_array_equal(commands_picture(GEAR, "--camera lens.json"), frame.color)
    copy = pickle.loads(pickle.dumps(frame.camera))
    np.testing.assert_array_equal(rastral.render(GEAR, copy).color, frame.color)


def test_a_backdrop_is_not_bent_again():
    photo = np.random.default_rng(1).integers(0, 256, (240, 320, 3), np.uint8)
    camera = rastral.Camera.opencv(K, RVEC, TVEC, size=SIZE, distortion=DISTORTIONS[0])
    frame = rastral.render(rastral.Mesh.sphere(0.3), camera, backdrop=photo)
    np.testing.assert_array_equal(frame.color[:60, :, :3], photo[:60])
    assert (frame.color[100:130, 150:190, :3] != photo[100:130, 150:190]).any(axis=2).all()


def test_cameras_carry_their_size():
    camera = pickle.loads(pickle.dumps(rastral.Camera.opencv(K, RVEC, TVEC, size=SIZE)))
    assert camera.size == SIZE
    assert rastral.render(GEAR, camera).color.shape == (240, 320, 4)
    assert np.isnan(camera.project([[0, 0, -9]])).all()
    with pytest.raises(ValueError, match="size"):
        rastral.render(GEAR, camera, size=64)
    with pytest.raises(ValueError, match="fitted"):
        rastral.Camera(intrinsics=K).project([[0, 0, 0]])
    with pytest.raises(ValueError, match="need `intrinsics`"):
        rastral.Camera(fisheye=FISHEYE)


def test_correspondences_of_a_moved_box():
    scene = rastral.Scene()
    box = scene.add(rastral.Mesh.box(1), shifted(z=0.2))
    camera = rastral.Camera.opencv(K, RVEC, TVEC, size=SIZE, distortion=DISTORTIONS[0])
    keywords = {"barycentrics": True, "ids": True, "positions": True}
    frame = rastral.render(scene, camera, **keywords)
    corners = box.mesh.vertices + box.world_from_mesh[:3, 3]
    box.pose = shifted(0.1, -0.05, 0.2)
    later = rastral.render(scene, camera, **keywords)

    shown = frame.ids == box.id
    np.testing.assert_allclose(frame.interpolate(box, corners), frame.positions, atol=1e-3)
    by_corner = frame.interpolate(box, corners[box.mesh.faces])
    np.testing.assert_array_equal(by_corner, frame.interpolate(box, corners))
    assert frame.interpolate(box, corners[:, 0]).shape == (240, 320)
    moved = camera.project(frame.positions[shown] + (0.1, -0.05, 0))
    flow = frame.flow_to(later)
    np.testing.assert_allclose(flow[shown], moved - PIXELS[shown.ravel()], atol=0.01)
    assert not flow[~shown].any()
    assert len(np.unique(corners[~frame.visible(corners)], axis=0)) in (1, 2)
    with pytest.raises(ValueError, match="shape"):
        frame.interpolate(box, corners[1:])
    with pytest.raises(ValueError, match="pickled"):
        pickle.loads(pickle.dumps(frame)).flow_to(later)


def test_flow_follows_a_clip(clip):
    frames = rastral.render_views(clip, animate=True, fps=2, size=64, barycentrics=True, ids=True)
    flow = frames[0].flow_to(frames[1])
    sliding = frames[0].ids == rastral.load(clip)["slider"].id
    assert (flow[sliding][:, 0] > 1).all() and not flow[~sliding].any()


def test_planes_are_saved_as_the_command_saves_them(command, tmp_path):
    planes = ["depth", "uvs", "ids", "shading_normals"]
    frame = rastral.render(GEAR, size=48, **dict.fromkeys(planes, True))
    for plane in planes:
        for name in (f"{plane}.npy", f"{plane}.exr"):
            command(
                "render", GEAR, "--size=48", "-o", "a.png", f"--{plane.replace('_', '-')}", name
            )
            frame.save(tmp_path / "ours" / name, plane=plane)
            assert (tmp_path / "ours" / name).read_bytes() == (tmp_path / name).read_bytes()
        np.testing.assert_array_equal(np.load(tmp_path / f"{plane}.npy"), getattr(frame, plane))
