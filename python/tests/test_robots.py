"""URDF robots and the mirror, beside MuJoCo's own kinematics and rays."""

import pickle
import subprocess
import sys

import mujoco
import numpy as np
import pytest

import rastral
from kit import ASSETS, assert_draw_alike, shifted

ARM = ASSETS / "arm.urdf"
WORLD = """
<mujoco>
  <asset>
    <texture name="checks" type="2d" builtin="checker" rgb1="1 0 0" rgb2="0 0 1"
      width="64" height="64"/>
    <material name="floor" texture="checks" texrepeat="2 2"/>
    <mesh name="wedge" vertex="0 0 0  .4 0 0  0 .3 0  0 0 .5"/>
    <hfield name="hills" nrow="3" ncol="4" size=".4 .3 .3 .05"
      elevation="0 1 3 0  2 0 4 1  0 2 0 1"/>
  </asset>
  <worldbody>
    <geom name="floor" type="plane" size="3 3 1" material="floor"/>
    <geom type="hfield" hfield="hills" pos="-.8 .6 .05"/>
    <geom type="mesh" mesh="wedge" pos=".6 .6 0" euler="0 0 30"/>
    <geom name="hull" type="box" size=".2 .2 .2" pos="0 -1 .5" group="3"/>
    <camera name="fixed" pos="0 -2.4 1.6" euler="58 0 0" fovy="50"/>
    <camera name="sensor" pos="0 -2.4 1.6" euler="58 0 0" resolution="120 90" sensorsize=".004 .003"
      focal=".003 .0032"/>
    <body pos="0 0 .6" euler="10 20 30">
      <freejoint/>
      <geom type="box" size=".15 .1 .05"/>
      <geom type="capsule" size=".08 .15" pos=".4 0 0"/>
      <geom type="cylinder" size=".1 .12" pos="-.4 0 0"/>
      <geom type="ellipsoid" size=".1 .15 .2" pos="0 .4 0"/>
      <geom type="sphere" size=".12" pos="0 -.4 0"/>
      <camera name="riding" pos="0 0 1.5" fovy="70"/>
    </body>
  </worldbody>
</mujoco>
"""


def test_links_lie_where_mujoco_puts_them():
    inertia = (
        '<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/>'
    )
    text = ARM.read_text().replace("</link>", f"{inertia}</inertial></link>")
    text = text.replace("</robot>", '<mujoco><compiler fusestatic="false"/></mujoco></robot>')
    model = mujoco.MjModel.from_xml_string(text)
    data = mujoco.MjData(model)
    robot = rastral.Scene().add(ARM, shifted(1, 2, 3))
    random = np.random.default_rng(5)
    for _ in range(5):
        joints = dict(zip(robot.joints, [*random.uniform(-1.4, 1.4, 4), 0.03], strict=True))
        robot.joints = joints
        for name, value in (joints | {"right_grip": -0.03}).items():
            data.joint(name).qpos = value
        mujoco.mj_kinematics(model, data)
        for name, link in robot.links.items():
            np.testing.assert_allclose(
                link.pose[:3, 3] - (1, 2, 3), data.body(name).xpos, atol=1e-9
            )
            np.testing.assert_allclose(link.pose[:3, :3].ravel(), data.body(name).xmat, atol=1e-9)


def test_joints_are_checked_drawn_and_pickled():
    scene = rastral.Scene()
    robot = scene.add(ARM)
    robot.joints = {"elbow": np.radians(45)}
    assert_draw_alike(scene, rastral.load(ARM, joint={"elbow": 45}), up_axis="z")
    copy = pickle.loads(pickle.dumps(scene))
    assert copy["arm"].joints == robot.joints
    assert_draw_alike(scene, copy)
    with pytest.raises(ValueError, match='nearest are "elbow"'):
        robot.joints = {"pan": 1, "elbo": 1}
    assert robot.joints["pan"] == 0
    with pytest.warns(rastral.RastralWarning, match="past its limits"):
        robot.joints = {"elbow": 3}
    with pytest.raises(ValueError, match="no part of a URDF robot"):
        scene.add(rastral.Mesh.box()).joints = {}


@pytest.mark.parametrize("name", ["fixed", "riding", "sensor"])
def test_the_mirror_sees_what_mujocos_rays_hit(name):
    model = mujoco.MjModel.from_xml_string(WORLD)
    data = mujoco.MjData(model)
    mirror = rastral.mujoco.Mirror(model)
    mujoco.mj_forward(model, data)
    at_rest = mirror.scene[5].pose
    mirror.update(data)
    np.testing.assert_allclose(mirror.scene[5].pose, at_rest, atol=1e-12)
    data.qvel[3:] = 1, 2, 3
    mujoco.mj_step(model, data, 60)
    mirror.update(data)
    frame = rastral.render(mirror.scene, mirror.camera(name, (120, 90)), depth=True, ids=True)

    camera, geom = data.camera(name), np.zeros(1, np.int32)
    focal = (90, 96) if name == "sensor" else 45 / np.tan(np.radians(model.camera(name).fovy) / 2)
    depths, geoms = np.zeros((90, 120)), np.zeros((90, 120), int)
    for row, column in np.ndindex(90, 120):
        ray = camera.xmat.reshape(3, 3) @ [*np.divide((column - 59.5, 44.5 - row), focal), -1]
        groups = np.array([1, 1, 1, 0, 0, 0], np.uint8)
        depths[row, column] = max(
            mujoco.mj_ray(model, data, camera.xpos, ray, groups, 1, -1, geom), 0
        )
        geoms[row, column] = geom[0]
    is_same = mirror.geoms[frame.ids] == geoms
    assert is_same.mean() > 0.998 and len(np.unique(geoms)) >= 7
    assert (np.abs(frame.depth - depths)[is_same] < 3e-3).mean() > 0.998


def test_the_mirror_has_textures_and_says_what_is_wrong():
    model = mujoco.MjModel.from_xml_string(WORLD)
    mirror = rastral.mujoco.Mirror(model)
    frame = rastral.render(mirror.scene, view="top", only="floor", size=80, margin=0, albedo=True)
    reds = frame.albedo[10::20, 10::20, 0]
    np.testing.assert_allclose(np.abs(np.diff(reds)), 1, atol=1e-3)
    with pytest.raises(KeyError, match="riding"):
        mirror.camera("wrist")
    with pytest.raises(ValueError, match="mj_forward"):
        mirror.update(mujoco.MjData(model))


def test_mujoco_is_not_imported():
    code = "import sys, rastral; rastral.mujoco.Mirror; assert 'mujoco' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
