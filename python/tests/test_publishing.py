import numpy as np
import pytest

import rastral

TRIANGLE = rastral.Mesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])


def test_a_backdrop_may_be_an_array_and_gives_the_size():
    photo = np.random.default_rng(1).integers(0, 256, (30, 50, 3), np.uint8)
    frame = rastral.render(TRIANGLE, backdrop=photo, aa=1, ids=True)
    assert np.array_equal(frame.color[frame.ids == 0, :3], photo[frame.ids == 0])
    assert rastral.render(TRIANGLE, backdrop=photo / 255, size=8).color.shape == (8, 8, 4)
    with pytest.raises(ValueError, match="backdrop"):
        rastral.render(TRIANGLE, backdrop=np.zeros((4, 4, 7)))


def test_all_views_share_one_automatic_exposure():
    dim = rastral.Light(direction=(0, 0, 1), intensity=0.01)
    cameras = [rastral.Camera(azimuth=azimuth, elevation=0) for azimuth in (0, 0, 80)]
    frames = rastral.render_views(TRIANGLE, cameras, light=dim, ambient=0, exposure="auto", size=32)
    assert np.array_equal(frames.color[0], frames.color[1])
    assert 80 < frames.color[0, 22, 10, 1] < 140


def test_jpeg_quality(tmp_path):
    frame = rastral.render(TRIANGLE, size=64)
    for quality in 10, 100:
        frame.save(tmp_path / f"{quality}.jpg", jpeg_quality=quality)
    assert (tmp_path / "10.jpg").stat().st_size < (tmp_path / "100.jpg").stat().st_size
