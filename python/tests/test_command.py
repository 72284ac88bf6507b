"""Python's pixels are the command's, and the wheel brings the command."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rastral
from kit import ALL_PLANES, GEAR, KNOT, LIGHTHOUSE, STILL_LIFE
from rastral._keywords import DRAWING

SCRIPT = Path(sys.executable).with_name("rastral")


@pytest.mark.parametrize(
    ("model", "flags", "keywords"),
    [
        (LIGHTHOUSE, "--shadows --ground --ao", {"shadows": True, "ground": True, "ao": np.True_}),
        (KNOT, "--azimuth -30.25 --aa 8", {"azimuth": np.float32(-30.25), "aa": np.int64(8)}),
        (KNOT, "--background #ff000080", {"background": (255, 0, 0, 128)}),
        (GEAR, "--color lime --edges", {"color": (0, 1, 0), "edges": True, "zoom": None}),
        (GEAR, "--eye 1,2,3 --fov 50", {"eye": np.array([[1], [2], [3]]), "fov": 50}),
        (GEAR, "--scale 1,3,1 --rotate 0,0,40", {"scale": [1, 3, 1], "rotate": (0, 0, 40)}),
        (GEAR, "--light 1,1,0 --light 0,1,1", {"light": np.array([(1, 1, 0), (0, 1, 1)])}),
        (GEAR, "--clip-plane 0,0,-1,0.1", {"clip_plane": (0, 0, -1, 0.1)}),
        (
            GEAR,
            "--view top --line-width 2 --wireframe",
            dict(view="top", line_width=2, wireframe=True),
        ),
        (KNOT, "--environment daylight --tone agx", {"environment": "daylight", "tone": "agx"}),
        (STILL_LIFE, "", {}),
        (STILL_LIFE, "--no-ao --azimuth 70", {"ao": False, "azimuth": 70}),
    ],
)
def test_pixels_equal_the_commands(commands_picture, model, flags, keywords):
    theirs = commands_picture(model, f"--size 96x64 {flags}")
    for subject in (model, str(model), rastral.load(model)):
        assert np.array_equal(rastral.render(subject, size=(96, 64), **keywords).color, theirs)


def test_data_and_camera_equal_the_commands(command, tmp_path):
    flags = [word for it in ALL_PLANES for word in (f"--{it.replace('_', '-')}", f"{it}.npy")]
    command("render", LIGHTHOUSE, "--size=80x60", "-oa.png", "--save-camera=a.json", *flags)
    frame = rastral.render(LIGHTHOUSE, size=(80, 60), **ALL_PLANES)
    for plane in ALL_PLANES:
        np.testing.assert_array_equal(
            getattr(frame, plane), np.load(tmp_path / f"{plane}.npy"), strict=True
        )
    saved = json.loads((tmp_path / "a.json").read_text())
    assert [getattr(frame, name).tolist() for name in "KRt"] == [saved[name] for name in "KRt"]
    for suffix in ("png", "json"):
        frame.save(tmp_path / "new" / f"b.{suffix}")
        ours = (tmp_path / "new" / f"b.{suffix}").read_bytes()
        assert ours == (tmp_path / f"a.{suffix}").read_bytes()
    assert np.array_equal(rastral.render(LIGHTHOUSE, tmp_path / "a.json").color, frame.color)


def test_turntables_and_clips_equal_the_commands(command, tmp_path, clip):
    command("render", KNOT, "--size=48", "--turntable=5", "-oturn.gif")
    rastral.render_views(KNOT, size=48, turntable=5).save(tmp_path / "ours.gif")
    assert (tmp_path / "ours.gif").read_bytes() == (tmp_path / "turn.gif").read_bytes()

    command("render", clip, "--size=48", "--animate", "--fps=4", "-o{frame}.png")
    theirs = [Image.open(tmp_path / f"{it:04}.png").convert("RGBA") for it in range(5)]
    for subject in (clip, rastral.load(clip, animation="Slide")):
        frames = rastral.render_views(subject, size=48, animate=True, fps=4)
        assert np.array_equal(frames.color, np.stack(theirs))


def test_a_moment_of_a_clip_equals_the_commands(commands_picture, clip):
    theirs = commands_picture(clip, "--size 48 --time 0.5")
    for subject in (clip, rastral.load(clip, animation=1)):
        assert np.array_equal(rastral.render(subject, size=48, time=0.5).color, theirs)


def test_every_flag_about_a_picture_is_a_keyword():
    text = subprocess.check_output([SCRIPT, "bench", "--help"], text=True)
    flags = {it.replace("-", "_") for it in re.findall(r"^ +(?:-\w, )?--([a-z-]+)", text, re.M)}
    assert "line_width" in flags
    about_files_and_messages = {"output", "depth_scale", "save_camera", "json", "stats", "quiet"}
    assert flags - DRAWING - about_files_and_messages == {"frames", "help"}


def test_the_wheels_command_is_the_binarys(commands_picture, tmp_path):
    def run(*arguments):
        return subprocess.run([SCRIPT, *arguments], capture_output=True, text=True, cwd=tmp_path)

    assert run("--version").stdout == f"rastral {rastral.__version__}\n"
    assert run("render", KNOT, "--size=40", "-oknot.png").returncode == 0
    ours = Image.open(tmp_path / "knot.png").convert("RGBA")
    assert np.array_equal(ours, commands_picture(KNOT, "--size 40"))
    assert run("render", GEAR, "--size=40", "--reference=knot.png").returncode == 1
    missing = run("render", "missing.obj")
    assert (missing.returncode, "missing.obj" in missing.stderr) == (2, True)


def test_nothing_is_imported_before_it_is_needed():
    program = """
import sys, rastral._command
assert "numpy" not in sys.modules
rastral.render(rastral.Mesh([[0, 0, 0], [1, 1, 1]]), size=8)
assert not {"trimesh", "PIL"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_loop_leaves_out_a_last_frame_that_repeats_the_first(command, tmp_path):
    (tmp_path / "a.usda").write_text(
        '#usda 1.0\ndef Cube "a" { token[] xformOpOrder = ["xformOp:translateX"]\n'
        "double xformOp:translateX.timeSamples = { 0: 0, 12: 3, 24: 0 } }"
    )
    command("render", "a.usda", "--size=32", "--animate", "--fps=4", "-oloop.gif")
    frames = rastral.render_views(tmp_path / "a.usda", size=32, animate=True, fps=4)
    frames.save(tmp_path / "ours.gif")
    assert len(frames) == 5
    assert (tmp_path / "ours.gif").read_bytes() == (tmp_path / "loop.gif").read_bytes()
