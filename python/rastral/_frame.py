"""Finished pictures, and the data that came with them."""

from __future__ import annotations

import json
import math
import operator
import os
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arrays import Bytes, Doubles, Floats, number, points_of, whole_number
from ._camera import Camera, saved_camera
from ._colors import PathLike
from ._keywords import PLANES
from ._labels import Labels, Origin, interpolate
from ._object import Object
from ._tables import DataPlanes

_MOST_SHOWN = 16


class Planes(DataPlanes):
    """What a `Frame` has, and `Frames` has with one more axis in front."""

    def __init__(
        self, planes: dict[str, NDArray[Any]], protected: frozenset[str], notes: Sequence[str]
    ) -> None:
        self._planes, self._protected, self._notes = planes, protected, notes

    def _plane(self, keyword: str) -> NDArray[Any]:
        if keyword not in self._planes:
            raise AttributeError(f"this was drawn without {keyword}; pass {keyword}=True")
        return self._planes[keyword]

    @abstractmethod
    def _matrix(self, name: str) -> Doubles: ...

    def _described(self, height: int, width: int) -> str:
        names = ("color" if name == "picture" else name for name in self._planes)
        return f"{width}x{height}: {', '.join(names)}"

    @property
    def color(self) -> Bytes:
        """uint8 (H, W, 4): sRGB and straight alpha, top row first."""
        return self._plane("picture")

    @property
    def notes(self) -> list[str]:
        """What may surprise in the call's pictures, though nothing is wrong with them."""
        return list(self._notes)

    @property
    def K(self) -> Doubles:
        """(3, 3): OpenCV's intrinsics. Under a parallel projection, the pixel is K·(x, y, 1)."""
        return self._matrix("K")

    @property
    def R(self) -> Doubles:
        """(3, 3): OpenCV's rotation. The world point p lies at (x, y, depth) = R·p + t."""
        return self._matrix("R")

    @property
    def t(self) -> Doubles:
        """(3,): OpenCV's translation."""
        return self._matrix("t")

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.color, dtype) if copy else np.asarray(self.color, dtype)


class Frame(Planes):
    """A picture, and the data planes that were asked for. `render` makes it.

    The arrays are yours: no later call changes them, and they outlive the frame.
    """

    def __init__(
        self,
        planes: dict[str, NDArray[Any]],
        camera: bytes,
        protected: frozenset[str],
        notes: Sequence[str] = (),
        origin: Origin | None = None,
    ) -> None:
        super().__init__(planes, protected, notes)
        self._camera = camera
        self._origin = origin

    def _matrix(self, name: str) -> Doubles:
        return np.array(json.loads(self._camera)[name])

    @property
    def camera(self) -> Camera:
        """The camera as it was drawn, with its size and nothing left to fit."""
        return saved_camera(self._camera.decode())

    def visible(self, points: ArrayLike) -> NDArray[np.bool_]:
        """(N,): whether each of (N, 3) world points is in the picture with nothing before it.

        It needs `depth`, and is right to about a pixel.
        """
        array = points_of(points)
        self._plane("depth")
        return np.array(_native.visible(self._labels(), array), bool).reshape(array.shape[:-1])

    def interpolate(self, part: Object | int, values: ArrayLike) -> Floats:
        """(H, W, C): an object's values at each pixel, and zeros where it does not show.

        `values` is (V, C) for the vertices of its mesh, or (F, 3, C) for the corners of its faces.
        (V,) gives (H, W). It needs `barycentrics`.
        """
        id = part._only_id() if isinstance(part, Object) else operator.index(part)
        return interpolate(self._labels(), self._scene(), id, values)

    def flow_to(self, later: Frame) -> Floats:
        """(H, W, 2): how many pixels right and down each pixel's surface lies in a later frame.

        Both frames are of one scene, and need `barycentrics`. The camera, objects and vertices
        may have moved. The background has 0, and a surface that is gone or behind the camera NaN.
        """
        if not isinstance(later, Frame):
            raise TypeError(f"`later` must be a rastral.Frame, not {type(later).__name__}")
        scenes = self._scene(), later._scene()
        if any(it._origin and it._origin.is_exploded() for it in (self, later)):
            raise ValueError("flow does not follow `explode`; move the objects instead")
        flow = _native.flow(self._labels(), scenes[0], later._camera.decode(), scenes[1])
        return flow.reshape(*self.depth.shape, 2)

    def _labels(self) -> Labels:
        planes = (self._planes.get(name) for name in ("depth", "face_ids", "barycentrics"))
        return Labels(self._camera.decode(), *planes)

    def _scene(self) -> _native.Scene:
        self._plane("barycentrics")
        assert self._origin is not None, "a frame with barycentrics has one"
        return self._origin.scene()

    def save(
        self,
        path: PathLike,
        *,
        plane: str = "color",
        jpeg_quality: int | None = None,
        depth_scale: float | None = None,
    ) -> None:
        """Writes `color` as .png, .jpg, .webp or .gif, or the camera as .json.

        Another `plane` goes to .npy or .exr, and some to .png; depth does with a `depth_scale`.
        Folders are made, and the file appears whole or not at all. It never replaces a file that
        the scene was read from.
        """
        if depth_scale is not None and plane != "depth":
            raise ValueError('`depth_scale` needs plane="depth"')
        if plane not in ("color", "picture"):
            if plane not in PLANES:
                raise ValueError(f"`plane` must be color or one of {', '.join(sorted(PLANES))}")
            scale = None if depth_scale is None else number("depth_scale", depth_scale)
            words = np.ascontiguousarray(self._plane(plane)).view(np.uint32)
            content = _native.encode_plane(plane, words, path, scale)
            _native.write_file(content, path, list(self._protected))
        elif Path(path).suffix.lower() == ".json":
            _native.write_file(self._camera, path, list(self._protected))
        else:
            if jpeg_quality is not None:
                jpeg_quality = whole_number("jpeg_quality", jpeg_quality, 1, 100)
            color = np.ascontiguousarray(self.color)
            _native.save_picture(color, path, list(self._protected), jpeg_quality)

    def _repr_png_(self) -> bytes | None:
        has_picture = "picture" in self._planes
        return _native.encode_png(np.ascontiguousarray(self.color)) if has_picture else None

    def __repr__(self) -> str:
        return f"<rastral.Frame {self._described(*next(iter(self._planes.values())).shape[:2])}>"


class Frames(Planes):
    """The frames of `render_views`. Each array has one more axis in front than a `Frame` has.

    Indexing gives a `Frame` that shares their memory.
    """

    def __init__(
        self,
        planes: dict[str, NDArray[Any]],
        cameras: list[bytes],
        protected: frozenset[str],
        fps: int,
        ends_as_it_starts: bool = False,
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(planes, protected, notes)
        self._cameras = cameras
        self._origins: list[Origin | None] = [None] * len(cameras)
        self._fps = fps
        self._loop_length = len(cameras) - ends_as_it_starts

    def _matrix(self, name: str) -> Doubles:
        return np.array([json.loads(camera)[name] for camera in self._cameras])

    def __len__(self) -> int:
        return len(self._cameras)

    def __iter__(self) -> Iterator[Frame]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Frame: ...

    @overload
    def __getitem__(self, index: slice) -> Frames: ...

    def __getitem__(self, index: int | slice) -> Frame | Frames:
        index = index if isinstance(index, slice) else operator.index(index)
        planes = {name: plane[index] for name, plane in self._planes.items()}
        if isinstance(index, slice):
            some = Frames(
                planes, self._cameras[index], self._protected, self._fps, notes=self._notes
            )
            some._origins = self._origins[index]
            return some
        camera, origin = self._cameras[index], self._origins[index]
        return Frame(planes, camera, self._protected, self._notes, origin)

    def save(self, path: PathLike, fps: int | None = None) -> None:
        """Writes a looping .gif or .png, an .mp4, or a file for each frame if it holds `{frame}`.

        If a clip ends as it starts, the loop shows that frame once.
        """
        name = os.fsdecode(path)
        if "{frame}" in name:
            for index, frame in enumerate(self):
                frame.save(name.replace("{frame}", f"{index:04}"))
            return
        rate = self._fps if fps is None else whole_number("fps", fps, 1, 1000)
        animation = _native.Animation(name, rate)
        for color in self.color[: self._loop_length]:
            animation.push(np.ascontiguousarray(color))
        _native.write_file(animation.finish(), name, list(self._protected))

    def _repr_png_(self) -> bytes | None:
        """The first few in a grid."""
        if "picture" not in self._planes or not len(self):
            return None
        count, height, width, _ = (shown := self.color[:_MOST_SHOWN]).shape
        columns = math.ceil(math.sqrt(count))
        cells = np.zeros((math.ceil(count / columns) * columns, height, width, 4), np.uint8)
        cells[:count] = shown
        grid = cells.reshape(-1, columns, height, width, 4).swapaxes(1, 2)
        return _native.encode_png(np.ascontiguousarray(grid).reshape(-1, columns * width, 4))

    def __repr__(self) -> str:
        size = next(iter(self._planes.values())).shape[1:3]
        return f"<rastral.Frames, {len(self)} of {self._described(*size)}>"
