"""Environments, spot lights and layered materials."""

import pickle

import numpy as np
import pytest

import rastral
from kit import GEAR, SQUARE, SQUARE_FACES, head_on, shifted


def write_even_environment(path, exponent):
    """A Radiance file in which every value is 2 to the power `exponent`."""
    header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n"
    path.write_bytes(header + bytes([128, 128, 128, 129 + exponent]) * 8)
    return path


def test_white_gives_back_even_light_and_a_changed_file_is_read_again(tmp_path):
    white = rastral.Mesh(SQUARE, SQUARE_FACES, material=rastral.Material("white", roughness=1))
    for exponent in (0, 2):
        sky = write_even_environment(tmp_path / "new.hdr", exponent).replace(tmp_path / "sky.hdr")
        frame = head_on(white, shading="auto", environment=sky, radiance=True)
        assert (frame.radiance.shape, frame.radiance.dtype) == ((8, 8, 4), np.float32)
        np.testing.assert_allclose(frame.radiance[..., :3], 2**exponent, rtol=0.02)


def test_a_spot_light_is_a_scene_files(commands_picture, tmp_path):
    (tmp_path / "spot.toml").write_text(f"""version = 1
[[model]]
path = "{GEAR.as_posix()}"
[[light]]
position = [0, 1, 3]
target = [0.3, 0, 0]
cone = [5, 15]
range = 9
intensity = 8
""")
    spot = rastral.Light(position=(0, 1, 3), target=(0.3, 0, 0), cone=(5, 15), range=9, intensity=8)
    for light in (
        spot,
        pickle.loads(pickle.dumps(spot)),
        eval(repr(spot), vars(rastral) | {"Light": rastral.Light}),
    ):
        ours = rastral.render(GEAR, size=64, light=light).color
        assert np.array_equal(ours, commands_picture("spot.toml", "--size 64"))


@pytest.mark.parametrize(
    "keywords", [{"direction": (0, 1, 0), "range": 2}, {"position": (0, 1, 0), "cone": (1, 2)}]
)
def test_a_spot_light_needs_its_parts(keywords):
    with pytest.raises(TypeError, match="needs a"):
        rastral.Light(**keywords)


def test_red_glass_shows_what_is_behind_it_in_red():
    scene = rastral.Scene()
    scene.add(rastral.Mesh(SQUARE, SQUARE_FACES, material=rastral.Material("white", unlit=True)))
    glass = pickle.loads(pickle.dumps(rastral.Material("red", transmission=1)))
    scene.add(rastral.Mesh(SQUARE, SQUARE_FACES, material=glass), pose=shifted(z=1))
    frame = head_on(scene, shading="auto", light=(1, 0, 0), ambient=0, radiance=True)
    # Head on, glass reflects 4%.
    np.testing.assert_allclose(frame.radiance[4, 4], (0.96, 0, 0, 1), atol=0.02)


@pytest.mark.parametrize(
    "layer",
    [
        {"ior": 2.4},
        {"diffuse_transmission": 1},
        {"clearcoat": 1},
        {"sheen": "red"},
        {"iridescence": 1},
        {"anisotropy": 1},
    ],
)
def test_each_layer_changes_the_light(layer):
    def drawn(**more):
        scene = rastral.Scene()
        scene.add(GEAR).material = rastral.Material("teal", roughness=0.4, **more)
        return rastral.render(scene, size=48, environment="softbox", radiance=True).radiance

    assert np.abs(drawn(**layer) - drawn()).max() > 0.02
