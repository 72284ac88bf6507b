"""Where a picture is taken from."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import (
    Doubles,
    exactly,
    number,
    numeric,
    pinhole,
    points_of,
    pose_matrix,
    rotation_matrix,
    whole_number,
)
from ._keywords import AIMING, Keywords
from ._tables import CameraKeywords, Unpack

# One is a whole camera already, and the other makes several.
_KEYWORDS = AIMING - {"camera", "turntable"}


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
    # Whether it measures in pixels, and so holds at one size only.
    _has_intrinsics = False

    def __init__(self, **keywords: Unpack[CameraKeywords]) -> None:
        parsed = Keywords(keywords, _KEYWORDS, "Camera()")
        settings = parsed.settings()
        if settings.count_shots() > 1:
            raise ValueError("a Camera takes one `view`; render_views() takes several")
        self._native, self._defaults = _native.Camera(settings), {}
        self._has_intrinsics = "intrinsics" in parsed.names
        self._recipe = _from_keywords, (dict(parsed.spelled),)
        self._shown = f"Camera({', '.join(f'{name}={text}' for name, text in parsed.spelled)})"

    @staticmethod
    def opencv(
        K: ArrayLike,
        R: ArrayLike,
        t: ArrayLike,
        near: float | None = None,
        far: float | None = None,
        *,
        size: ArrayLike | None = None,
        distortion: ArrayLike | None = None,
        fisheye: ArrayLike | None = None,
    ) -> Camera:
        """OpenCV's camera, which sees the world point p at K·(R·p + t).

        x is right, y down and z ahead, and pixel centres are whole numbers. R is a matrix or a
        Rodrigues vector. K holds for one `size`, which is given here or to `render`.

        The lens has `distortion`, as from `cv2.calibrateCamera`, or the four numbers of
        `cv2.fisheye`. The `near` and `far` planes are fitted unless given.
        """
        fx, fy, cx, cy = pinhole("K", K)
        keys = {
            "K": [[fx, 0, cx], [0, fy, cy], [0, 0, 1]],
            "R": rotation_matrix(R).tolist(),
            "t": exactly("t", t, 3).tolist(),
        }
        if distortion is not None:
            count = numeric("distortion", distortion).size
            keys["distortion"] = exactly("distortion", distortion, count).tolist()
        if fisheye is not None:
            keys["fisheye"] = exactly("fisheye", fisheye, 4).tolist()
        return _calibrated(keys, _optional("near", near), _optional("far", far), _size(size))

    @staticmethod
    def opengl(
        pose: ArrayLike,
        *,
        fov: float | None = None,
        intrinsics: ArrayLike | None = None,
        height: float | None = None,
        near: float | None = None,
        far: float | None = None,
        size: ArrayLike | None = None,
    ) -> Camera:
        """A camera placed like an object, as in pyrender and Blender: it looks along its own -z.

        `pose` takes camera space to the world. The lens is one of: `fov`, vertical and in degrees;
        `intrinsics`, OpenCV's K or (fx, fy, cx, cy); `height`, of a parallel view in world units.
        """
        if sum(lens is not None for lens in (fov, intrinsics, height)) > 1:
            raise TypeError("give only one of `fov`, `intrinsics` and `height`")
        return _posed(
            pose_matrix(pose),
            _size(size),
            _optional("fov", fov),
            None if intrinsics is None else pinhole("intrinsics", intrinsics),
            _optional("height", height),
            _optional("near", near),
            _optional("far", far),
        )

    @property
    def size(self) -> tuple[int, int] | None:
        """The width and height that it draws unless `render` is told another, if it has any."""
        return self._defaults.get("size")

    def project(self, points: ArrayLike) -> Doubles:
        """The (N, 2) pixels of (N, 3) points in the world, through the lens.

        Pixel centres are whole numbers. A point behind the camera gives NaN.
        """
        if self.size is None and not self._has_intrinsics:
            raise ValueError("a camera needs a `size` or intrinsics to give pixels")
        array = points_of(points)
        settings = Keywords(self._defaults, self._defaults, "project()").settings()
        return self._native.project(array, settings).reshape(*array.shape[:-1], 2)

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


def _from_keywords(keywords: dict[str, Any]) -> Camera:
    return Camera(**keywords)


def _calibrated(
    keys: dict[str, Any], near: float | None, far: float | None, size: tuple[int, int] | None
) -> Camera:
    text = json.dumps({"version": 2, "width": 1, "height": 1, **keys})
    shown = f"Camera.opencv({', '.join(f'{name}={it}' for name, it in keys.items())})"
    native = _native.Camera.opencv(text, near, far)
    camera = _made(native, (_calibrated, (keys, near, far, size)), shown)
    camera._defaults = {"size": size} if size else {}
    camera._has_intrinsics = True
    return camera


def _posed(pose: ArrayLike, size: tuple[int, int] | None, *lens: Any) -> Camera:
    matrix = pose_matrix(pose)
    shown = f"Camera.opengl at {np.round(matrix[:3, 3], 6).tolist()}"
    camera = _made(_native.Camera.opengl(matrix, *lens), (_posed, (matrix, size, *lens)), shown)
    camera._defaults = {"size": size} if size else {}
    _, intrinsics, *_ = lens
    camera._has_intrinsics = intrinsics is not None
    return camera


def _size(size: ArrayLike | None) -> tuple[int, int] | None:
    if size is None:
        return None
    array = numeric("size", size)
    width, height = exactly("size", np.full(2, array) if array.ndim == 0 else array, 2)
    return whole_number("size", width, 1, 1 << 20), whole_number("size", height, 1, 1 << 20)


def _optional(name: str, value: float | None) -> float | None:
    return None if value is None else number(name, value)
