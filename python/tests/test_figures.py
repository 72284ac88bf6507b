import pickle

import numpy as np
import pytest

import rastral

SQUARE = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]
FLAT = {"view": "front", "size": 65, "shading": "unlit"}


def square(**keywords):
    return rastral.Mesh(SQUARE, [[0, 1, 2], [0, 2, 3]], **keywords)


def test_a_field_of_vertices_is_interpolated_and_survives_pickling():
    mesh = square(fields={"stress": np.array([0, 10, 10, 0])})
    for subject in mesh, pickle.loads(pickle.dumps(mesh)), mesh.with_vertices(SQUARE):
        frame = rastral.render(subject, color_by="stress", colormap="grey", **FLAT)
        assert abs(int(frame.color[32, 32, 0]) - 128) <= 1


def test_a_field_of_faces_may_hold_nan():
    mesh = square(fields={"heat": [1.0, np.nan]})
    color = rastral.render(mesh, color_by="heat", colormap="grey", range=(1, 2), **FLAT).color
    assert color[50, 50, 0] == 0
    assert color[14, 14, 0] == 128


def test_bad_fields_are_refused():
    with pytest.raises(ValueError, match=r"\(4,\) or \(2,\)"):
        square(fields={"stress": [1, 2, 3]})
    with pytest.raises(TypeError, match="dict"):
        square(fields=[1, 2, 3, 4])
    with pytest.raises(Exception, match='color_by.*"stress"'):
        rastral.render(square(fields={"stress": [1, 2]}), color_by="stres")


def test_paint_and_sections_take_dicts_or_text():
    scene = rastral.Scene()
    scene.add(square(), name="lid")
    frame = rastral.render(scene, paint={"l*": (255, 0, 0)}, section={"x": 0.5}, **FLAT)
    spelled = rastral.render(scene, paint="lid=red", section=["x=75%"], **FLAT)
    assert np.array_equal(frame.color, spelled.color)
    assert frame.color[32, 32].tolist() == [255, 0, 0, 255]
    assert '"lid" is open' in frame.notes[0]
    assert rastral.render_views(scene, turntable=2, section="x=0", size=16).notes == frame.notes
