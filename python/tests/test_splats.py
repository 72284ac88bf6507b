import pickle

import numpy as np
import pytest

import rastral

RED = [[1.7725, -1.7725, -1.7725]]
ONE = {
    "means": [[0, 0, 0]],
    "scales": [[0.2, 0.2, 0.2]],
    "rotations": [[1, 0, 0, 0]],
    "opacities": [0.8],
    "harmonics": RED,
}
VIEW = {"eye": (0, 0, 4), "target": (0, 0, 0), "size": 65, "background": "black", "depth": True}


def test_splats_go_wherever_a_mesh_does():
    splats = rastral.Splats(**ONE)
    scene = rastral.Scene()
    scene.add(splats)
    for subject in splats, scene, pickle.loads(pickle.dumps(scene)):
        frame = rastral.render(subject, **VIEW)
        assert frame.color[32, 32].tolist() == [204, 0, 0, 255]
        assert frame.depth[32, 32] == pytest.approx(4)
    moved = rastral.render(splats.with_vertices([[0, 0, 1]]), **VIEW)
    assert moved.depth[32, 32] == pytest.approx(3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"scales": [[-2, -2, -2]]}, "logarithms"),
        ({"opacities": [3.0]}, "sigmoid"),
        ({"harmonics": np.zeros((1, 5, 3))}, "1, 4, 9 or 16"),
        ({"means": [[0, np.nan, 0]]}, "not finite"),
    ],
)
def test_bad_arrays_are_refused(change, words):
    with pytest.raises(ValueError, match=words):
        rastral.Splats(**(ONE | change))
