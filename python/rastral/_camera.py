"""Where a picture is taken from."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import exactly, number, pinhole, pose_matrix
from ._keywords import CAMERA, Keywords

# These are about the picture, or make several cameras.
_KEYWORDS = CAMERA - {"camera", "turntable", "viewport"}


class Camera:
    """A pose and a projection. Whatever it leaves open is fitted to the scene that it sees.

    It takes the camera keywords of `render`:

    >>> Camera(azimuth=30, elevation=10)
    >>> Camera(eye=(0, 1, 3), target=(0, 0, 0), fov=50)
    """

    _native: _native.Camera
    # How to make it again, and the `size` and `viewport` that it was saved with.
    _recipe: tuple[Callable[..., Camera], tuple[Any, ...]]
    _defaults: dict[str, Any]
    _shown: str

    def __init__(self, **keywords: Any) -> None:
        parsed = Keywords(keywords, _KEYWORDS, "Camera()")
        settings = parsed.settings()
        if settings.count_shots() > 1:
            raise ValueError("a Camera takes one `view`; render_views() takes several")
        self._native, self._defaults = _native.Camera(settings), {}
        self._recipe = _from_keywords, (dict(parsed.spelled),)
        self._shown = f"Camera({', '.join(f'{name}={text}' for name, text in parsed.spelled)})"

    @staticmethod
    def opencv(
        K: ArrayLike,
        R: ArrayLike,
        t: ArrayLike,
        near: float | None = None,
        far: float | None = None,
    ) -> Camera:
        """OpenCV's pinhole camera, which sees the world point p at K·(R·p + t).

        x is right, y down and z ahead, and pixel centres are whole numbers. K holds for one `size`,
        which `render` needs. The `near` and `far` planes are fitted unless given.
        """
        fx, fy, cx, cy = pinhole("K", K)
        matrices = {
            "K": [[fx, 0, cx], [0, fy, cy], [0, 0, 1]],
            "R": exactly("R", R, 3, 3).tolist(),
            "t": exactly("t", t, 3).tolist(),
        }
        near, far = _optional("near", near), _optional("far", far)
        text = json.dumps({"version": 1, "width": 1, "height": 1, **matrices})
        recipe = Camera.opencv, (*matrices.values(), near, far)
        shown = f"Camera.opencv({', '.join(f'{name}={it}' for name, it in matrices.items())})"
        return _made(_native.Camera.opencv(text, near, far), recipe, shown)

    @staticmethod
    def opengl(
        pose: ArrayLike,
        *,
        fov: float | None = None,
        intrinsics: ArrayLike | None = None,
        height: float | None = None,
        near: float | None = None,
        far: float | None = None,
    ) -> Camera:
        """A camera placed like an object, as in pyrender and Blender: it looks along its own -z.

        `pose` takes camera space to the world. The lens is one of: `fov`, vertical and in degrees;
        `intrinsics`, OpenCV's K or (fx, fy, cx, cy); `height`, of a parallel view in world units.
        """
        if sum(lens is not None for lens in (fov, intrinsics, height)) > 1:
            raise TypeError("give only one of `fov`, `intrinsics` and `height`")
        return _posed(
            pose_matrix(pose),
            _optional("fov", fov),
            None if intrinsics is None else pinhole("intrinsics", intrinsics),
            _optional("height", height),
            _optional("near", near),
            _optional("far", far),
        )

    def __reduce__(self) -> tuple[Callable[..., Camera], tuple[Any, ...]]:
        return self._recipe

    def __repr__(self) -> str:
        return f"<rastral.{self._shown}>"


def saved_camera(text: str) -> Camera:
    """From the JSON of a frame's camera."""
    saved = json.loads(text)
    size = saved["width"], saved["height"]
    shown = "Camera of a {}x{} frame".format(*size)
    camera = _made(_native.Camera.saved(text), (saved_camera, (text,)), shown)
    is_whole = saved["viewport"] == [0, 0, *size]
    camera._defaults = {"size": size, "viewport": None if is_whole else saved["viewport"]}
    return camera


def _made(native: _native.Camera, recipe: tuple[Any, tuple[Any, ...]], shown: str) -> Camera:
    camera = Camera.__new__(Camera)
    camera._native, camera._recipe, camera._defaults, camera._shown = native, recipe, {}, shown
    return camera


def _from_keywords(keywords: dict[str, str]) -> Camera:
    return Camera(**keywords)


def _posed(pose: ArrayLike, *lens: Any) -> Camera:
    matrix = pose_matrix(pose)
    shown = f"Camera.opengl at {np.round(matrix[:3, 3], 6).tolist()}"
    return _made(_native.Camera.opengl(matrix, *lens), (_posed, (matrix, *lens)), shown)


def _optional(name: str, value: float | None) -> float | None:
    return None if value is None else number(name, value)
