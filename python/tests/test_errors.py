"""Bad input is an ordinary exception that names the keyword."""

import inspect
import shutil
import warnings

import numpy as np
import pytest

import rastral
from kit import ASSETS, GEAR, KNOT, SQUARE, SQUARE_FACES, shifted
from rastral import Camera, Material, Mesh, Scene
from rastral._keywords import DRAWING

EYE, NAN = np.eye(3), float("nan")


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({"shadow": True}, TypeError, "did you mean `shadows`"),
        ({"aa": 3}, ValueError, "`aa` must be 1, 4 or 8"),
        ({"line_width": 0}, ValueError, "`line_width` must be above 0"),
        ({"size": 10**6}, ValueError, "`size` 1000000x1000000 is past the limit"),
        ({"eye": (1, 2, 3), "azimuth": 4}, ValueError, "`eye` and `azimuth` contradict"),
        ({"eye": (1, NAN, 3)}, ValueError, "`eye`: .* three numbers"),
        ({"eye": {1, 2, 3}}, TypeError, "`eye` takes"),
        ({"background": (0.5, 2.0, 0)}, ValueError, "`background` must hold floats from 0 to 1"),
        ({"depth": "depth.npy"}, TypeError, "`depth` must be True or False"),
        ({"threads": 0}, ValueError, "`threads` must be from 1"),
        ({"turntable": 3}, ValueError, "render_views"),
        ({"crease": 30}, TypeError, "pass it to load"),
        ({"time": 1}, ValueError, "load a model with `animation`"),
        ({"camera": Camera(), "fov": 9}, TypeError, "`fov` contradicts the Camera"),
        ({"camera": np.eye(4)}, TypeError, "expected a rastral.Camera"),
        ({"camera": "missing.json"}, FileNotFoundError, "missing.json"),
    ],
)
def test_bad_keywords(cube, keywords, kind, message):
    with pytest.raises(kind, match=message) as raised:
        rastral.render(cube, **keywords)
    assert "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: Mesh(SQUARE[:, :2]), ValueError, r"`vertices` must have the shape \(N, 3\)"),
        (lambda: Mesh(SQUARE * 1e300), ValueError, "row 0 of `vertices` is not finite"),
        (lambda: Mesh(SQUARE * 1j), TypeError, "`vertices` must hold real numbers"),
        (lambda: Mesh(SQUARE[:0]), ValueError, "no triangles, lines or points"),
        (lambda: Mesh(SQUARE, [[0, 1, -1]]), ValueError, "`faces` holds -1"),
        (lambda: Mesh(SQUARE, [[0, 1, 2**32]]), ValueError, "there are 4 vertices"),
        (lambda: Mesh(SQUARE, [[0, 1, 1.5]]), ValueError, "`faces` must hold whole numbers"),
        (lambda: Mesh(SQUARE, [0, 1, 2]), ValueError, "`faces` must have the shape"),
        (lambda: Mesh(SQUARE, [[0, 1, 2], [0, 1]]), ValueError, "rows of `faces`"),
        (lambda: Mesh(SQUARE, colors=SQUARE * 255), ValueError, "`colors` must hold floats"),
        (lambda: Mesh(SQUARE).with_vertices(SQUARE[1:]), ValueError, r"shape \(4, 3\)"),
        (lambda: Material("blau"), ValueError, "`color`: .* not a colour"),
        (lambda: Material(texture=GEAR), ValueError, "gear.obj"),
        (lambda: Scene().add(GEAR, shifted(1).T), ValueError, "is it transposed"),
        (lambda: Scene().add(Mesh(SQUARE), shifted(NAN)), ValueError, "finite"),
        (lambda: Scene()["arm"], KeyError, "arm"),
        (lambda: Camera.opencv(EYE, 2 * EYE, (0, 0, 0)), ValueError, "R is not a rotation"),
        (lambda: Camera.opencv(EYE + 1, EYE, (0, 0, 0)), ValueError, "`K` must be"),
        (lambda: Camera(shadows=True), TypeError, "pass it to render"),
        (lambda: rastral.load(GEAR, size=3), TypeError, "pass it to render"),
        (lambda: rastral.render(SQUARE), TypeError, "not ndarray"),
        (lambda: rastral.render("no--size.obj"), FileNotFoundError, "no--size.obj"),
        (lambda: rastral.render(ASSETS), OSError, "assets"),
        (lambda: rastral.render(ASSETS / "knot.mtl"), ValueError, "knot.mtl"),
        (lambda: rastral.load(GEAR, confine=ASSETS.parent / "docs"), PermissionError, "`confine`"),
        (lambda: rastral.render_views(GEAR, []), ValueError, "`cameras` is empty"),
    ],
)
def test_bad_arguments(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


ODD_VALUES = [
    *(True, 0, -1, 10**30, 10**400, NAN, float("inf"), 1e300, 5e-324, 1j),
    *("", "\0", "\udcff", b"x", object(), {}, [], [[]], [None]),
    *((1e300,) * 3, (0,) * 3, (1e-300,) * 4, (2**32 - 1,) * 4),
    *(np.zeros((0, 3)), np.zeros((4, 4)), np.zeros((3, 3)), np.full((4, 3), 3e38), np.array(2)),
    np.diag([1e300, 1e300, 1e300, 1]),
]


def takes_odd_values(call):
    """A panic would be a RuntimeError, or no Exception at all."""
    for value in ODD_VALUES:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rastral.RastralWarning)
            try:
                frame = call(value)
            except (TypeError, ValueError, OSError):
                continue
        assert len(frame._planes) > 0


@pytest.mark.parametrize("keyword", sorted(DRAWING))
def test_no_keyword_reaches_a_panic(keyword):
    takes_odd_values(lambda value: rastral.render(GEAR, **{"size": 4, keyword: value}))


def placed(mesh, pose):
    scene = Scene()
    scene.add(mesh, pose)
    return scene


@pytest.mark.parametrize(
    ("make", "sound", "draw"),
    [
        (Mesh, {"vertices": SQUARE, "faces": SQUARE_FACES}, lambda mesh: (mesh,)),
        (Material, {}, lambda material: (Mesh(SQUARE, SQUARE_FACES, material=material),)),
        (Camera.opencv, {"K": EYE, "R": EYE, "t": (0, 0, 3)}, lambda camera: (GEAR, camera)),
        (Camera.opengl, {"pose": shifted(z=3)}, lambda camera: (GEAR, camera)),
        (lambda pose: placed(Mesh(SQUARE), pose), {}, lambda scene: (scene,)),
    ],
)
def test_no_argument_reaches_a_panic(make, sound, draw):
    for name in inspect.signature(make).parameters:
        takes_odd_values(
            lambda value, name=name: rastral.render(*draw(make(**sound | {name: value})), size=4)
        )


def test_warnings_point_at_the_caller_and_can_be_errors(tmp_path):
    model = shutil.copy(KNOT, tmp_path)
    with pytest.warns(rastral.RastralWarning, match="knot.mtl") as caught:
        rastral.render(model, size=8)
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="knot.mtl"):
        rastral.load(model, strict=True)


def test_an_empty_picture_says_why():
    square = Mesh(SQUARE, SQUARE_FACES)
    with pytest.warns(rastral.RastralWarning, match='try `cull="none"` or `front_face`'):
        rastral.render(square, size=8, cull="front")
    with pytest.raises(ValueError, match="view 1: nothing is in the picture"):
        rastral.render_views(square, view="front,back", size=8, cull="back", strict=True)


def test_saving_spares_the_files_that_were_read(tmp_path):
    for path in ASSETS.glob("lighthouse*"):
        shutil.copy(path, tmp_path)
    scene = Scene()
    scene.add(tmp_path / "lighthouse.obj")
    with pytest.raises(PermissionError, match="will not be written over"):
        rastral.render(scene, size=8).save(tmp_path / "lighthouse-masonry.png")
