"""A step of the MuJoCo mirror with colour and depth, beside `mujoco.Renderer`.

Run it with MUJOCO_GL=egl, and Mesa's llvmpipe as the EGL driver.
"""

import argparse
import statistics
import time
from pathlib import Path

import mujoco
import numpy as np
from PIL import Image

import rastral

ASSETS = Path(__file__).resolve().parents[2] / "assets"
WORLD = """
<mujoco>
  <asset>
    <texture name="checks" type="2d" builtin="checker" rgb1=".2 .3 .4" rgb2=".5 .6 .7"
      width="256" height="256"/>
    <texture name="marks" builtin="flat" mark="cross" rgb1=".8 .6 .3" markrgb="1 1 1" width="64"/>
    <material name="floor" texture="checks" texrepeat="2 2" texuniform="true"/>
    <material name="marked" texture="marks"/>
    <mesh name="knot" file="{assets}/knot.obj" scale=".08 .08 .08"/>
  </asset>
  <worldbody>
    <light pos="0 0 3" castshadow="false"/>
    <geom type="plane" size="0 0 1" material="floor"/>
    <camera name="main" pos="0 -2 1.4" euler="58 0 0"/>
    {bodies}
  </worldbody>
</mujoco>
"""
GEOMS = [
    'type="mesh" mesh="knot" rgba=".9 .4 .2 1"',
    'type="box" size=".1 .08 .06" material="marked"',
    'type="capsule" size=".05 .1" rgba=".3 .7 .4 1"',
    'type="sphere" size=".09" material="marked"',
    'type="cylinder" size=".07 .08"',
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, help="saves the two last frames side by side")
    args = parser.parse_args()
    bodies = "".join(
        f'<body pos="{at % 5 * 0.35 - 0.7} {at // 5 * 0.35 - 0.5} .4" euler="{at * 20} 30 0">'
        f"<freejoint/><geom {GEOMS[at * 2 % 7 % 5]}/></body>"
        for at in range(20)
    )
    model = mujoco.MjModel.from_xml_string(WORLD.format(assets=ASSETS, bodies=bodies))
    data = mujoco.MjData(model)
    mirror = rastral.mujoco.Mirror(model)
    ours, theirs = [], []
    with mujoco.Renderer(model, 480, 640) as renderer:
        for _ in range(40):
            mujoco.mj_step(model, data, 5)
            start = time.perf_counter()
            mirror.update(data)
            frame = rastral.render(mirror.scene, mirror.camera("main"), depth=True)
            middle = time.perf_counter()
            renderer.update_scene(data, "main")
            renderer.disable_depth_rendering()
            color = renderer.render()
            renderer.enable_depth_rendering()
            renderer.render()
            ours.append(middle - start)
            theirs.append(time.perf_counter() - middle)
    own, other = statistics.median(ours), statistics.median(theirs)
    print(f"mujoco.Renderer {other * 1e3:.1f} ms, mirror {own * 1e3:.1f} ms: {other / own:.1f}")
    if args.picture:
        both = np.hstack([frame.color[..., :3], color])
        Image.fromarray(both).save(args.picture)


if __name__ == "__main__":
    main()
