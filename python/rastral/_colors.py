"""Colours and pictures. All are sRGB: integers count to 255, and floats to 1."""

import os
import sys
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Bytes, Floats, numeric

PathLike: TypeAlias = str | os.PathLike[str]
ColorLike: TypeAlias = str | ArrayLike
# Pillow's pictures are among the rest.
PictureLike: TypeAlias = PathLike | ArrayLike | Any


def color(name: str, value: ColorLike) -> list[float]:
    """Red, green, blue and alpha, from 0 to 1."""
    if isinstance(value, str):
        try:
            value = np.array(_native.parse_color(value), np.uint8)
        except ValueError as error:
            raise ValueError(f"`{name}`: {error}") from None
    array = numeric(name, value)
    if array.shape not in ((3,), (4,)):
        raise ValueError(f"`{name}` must be a name, #rrggbb, or three or four numbers")
    # Whoever types (1, 0, 0) means red.
    if array.dtype != np.uint8 and array.max() <= 1:
        array = array.astype(np.float32)
    return [*_fractions(name, array).tolist(), 1.0][:4]


def spelled(name: str, value: ColorLike) -> str:
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in color(name, value))


def vertex_colors(value: ArrayLike, count: int) -> Floats:
    array = numeric("colors", value)
    if array.shape not in ((count, 3), (count, 4)):
        wanted = f"({count}, 3) or ({count}, 4)"
        raise ValueError(f"`colors` must have the shape {wanted}, not {array.shape}")
    colors = np.ones((count, 4), np.float32)
    colors[:, : array.shape[1]] = _fractions("colors", array)
    return colors


def picture(name: str, value: PictureLike) -> Bytes:
    """A copy of shape (H, W, 4), from a file, a Pillow picture or an array."""
    if isinstance(value, str | os.PathLike):
        return _native.decode_picture(Path(value).read_bytes(), value)
    if isinstance(value, getattr(sys.modules.get("PIL.Image"), "Image", ())):
        pillow: Any = value
        is_deep = pillow.mode.startswith("I")
        value = np.asarray(pillow, np.uint16) if is_deep else pillow.convert("RGBA")
    array = np.asarray(value)
    array = numeric(name, array.astype(np.float32) if array.dtype == bool else array)
    if array.ndim not in (2, 3) or array.size == 0 or np.atleast_3d(array).shape[2] > 4:
        raise ValueError(f"`{name}` must have the shape (H, W) or (H, W, 1…4), not {array.shape}")
    if array.dtype != np.uint8:
        array = (_fractions(name, array) * 255 + 0.5).astype(np.uint8)
    array = np.atleast_3d(array)
    channels = array.shape[2]
    rgba = np.full((*array.shape[:2], 4), 255, np.uint8)
    rgba[..., :3] = array[..., : 3 if channels > 2 else 1]
    if channels in (2, 4):
        rgba[..., 3] = array[..., -1]
    return rgba


def _fractions(name: str, array: NDArray[Any]) -> Floats:
    is_deep = (array.dtype.kind, array.dtype.itemsize) == ("u", 2)
    most = 1 if array.dtype.kind == "f" else 65535 if is_deep else 255
    # Interpolated floats overshoot a little.
    if array.size and not -1e-3 <= array.min() <= array.max() <= most + 1e-3:
        raise ValueError(f"`{name}` must hold floats from 0 to 1, or integers from 0 to 255")
    fractions: Floats = array.astype(np.float32) / np.float32(most)
    return fractions.clip(0, 1)
