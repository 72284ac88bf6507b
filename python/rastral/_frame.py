"""Finished pictures, and the data that came with them."""

from __future__ import annotations

import json
import math
import operator
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._arrays import Bytes, Doubles, Floats, Indices, whole_number
from ._camera import Camera, saved_camera
from ._colors import PathLike

_MOST_SHOWN = 16


class Planes(ABC):
    """What a `Frame` has, and `Frames` has with one more axis in front."""

    def __init__(self, planes: dict[str, NDArray[Any]], protected: frozenset[str]) -> None:
        self._planes, self._protected = planes, protected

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
    def depth(self) -> Floats:
        """float32 (H, W): the distance along the view axis in world units; 0 for the background."""
        return self._plane("depth")

    @property
    def normals(self) -> Floats:
        """float32 (H, W, 3): world-space unit normals, reversed on back faces; else zeros."""
        return self._plane("normals")

    @property
    def ids(self) -> Indices:
        """uint32 (H, W): each pixel's `Object.id`; 0 for the background."""
        return self._plane("ids")

    @property
    def face_ids(self) -> Indices:
        """uint32 (H, W): triangle numbers from 1, through the whole scene; else 0."""
        return self._plane("face_ids")

    @property
    def radiance(self) -> Floats:
        """float32 (H, W, 4): linear light before exposure and tone mapping, and straight alpha."""
        return self._plane("radiance")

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
        self, planes: dict[str, NDArray[Any]], camera: bytes, protected: frozenset[str]
    ) -> None:
        super().__init__(planes, protected)
        self._camera = camera

    def _matrix(self, name: str) -> Doubles:
        return np.array(json.loads(self._camera)[name])

    @property
    def camera(self) -> Camera:
        """The camera as it was drawn, with its size and nothing left to fit."""
        return saved_camera(self._camera.decode())

    def save(self, path: PathLike) -> None:
        """Writes `color` as .png, .jpg, .webp or .gif, or the camera as .json.

        Folders are made, and the file appears whole or not at all. It never replaces a file that
        the scene was read from.
        """
        if Path(path).suffix.lower() == ".json":
            _native.write_file(self._camera, path, list(self._protected))
        else:
            _native.save_picture(np.ascontiguousarray(self.color), path, list(self._protected))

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
    ) -> None:
        super().__init__(planes, protected)
        self._cameras, self._fps = cameras, fps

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
            return Frames(planes, self._cameras[index], self._protected, self._fps)
        return Frame(planes, self._cameras[index], self._protected)

    def save(self, path: PathLike, fps: int | None = None) -> None:
        """Writes a looping .gif or .png, or a file for each frame if the path holds `{frame}`."""
        name = os.fsdecode(path)
        if "{frame}" in name:
            for number, frame in enumerate(self):
                frame.save(name.replace("{frame}", f"{number:04}"))
            return
        rate = self._fps if fps is None else whole_number("fps", fps, 1, 1000)
        animation = _native.Animation(name, rate)
        for color in self.color:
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
