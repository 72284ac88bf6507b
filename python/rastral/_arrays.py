"""Whatever users pass, as checked arrays of the layout that the native module reads."""

import math
import numbers
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Indices = NDArray[np.uint32]
Bytes = NDArray[np.uint8]
Array = TypeVar("Array", bound=NDArray[Any])

IDENTITY = np.eye(4)


def numeric(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"the rows of `{name}` must have one length") from None
    if array.dtype.kind not in "fiu":
        given = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"`{name}` must hold real numbers, not {given}")
    return array


def number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"`{name}` must be a number, not {type(value).__name__}")
    try:
        is_finite = math.isfinite(value)
    except OverflowError:
        is_finite = False
    if not is_finite:
        raise ValueError(f"`{name}` must be finite")
    if not least <= float(value) <= most:
        limits = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise ValueError(f"`{name}` must be {limits}, not {value}")
    return float(value)


def whole_number(name: str, value: object, least: int, most: int) -> int:
    checked = number(name, value, least, most)
    if not checked.is_integer():
        raise ValueError(f"`{name}` must be a whole number, not {value}")
    return int(checked)


def rows(name: str, value: ArrayLike, width: int, count: int | None = None) -> Floats:
    """A copy of shape (count, width)."""
    array = numeric(name, value)
    if array.ndim != 2 or array.shape[1] != width or count not in (None, len(array)):
        wanted = f"({'N' if count is None else count}, {width})"
        raise ValueError(f"`{name}` must have the shape {wanted}, not {array.shape}")
    with np.errstate(over="ignore"):
        floats = array.astype(np.float32, order="C")
    if not np.isfinite(floats).all():
        row = np.argmin(np.isfinite(floats).all(axis=1))
        raise ValueError(f"row {row} of `{name}` is not finite in float32: {array[row]}")
    return floats


def indices(name: str, value: ArrayLike, count: int, things: str) -> Indices:
    """A copy, of any shape, of numbers below `count`."""
    array = numeric(name, value)
    if array.dtype.kind == "f" and not (array == np.floor(array)).all():
        raise ValueError(f"`{name}` must hold whole numbers")
    for index in (array.min().item(), array.max().item()) if array.size else ():
        if not 0 <= index < count:
            raise ValueError(f"`{name}` holds {index}; there are {count} {things}, counted from 0")
    return array.astype(np.uint32, order="C")


def exactly(name: str, value: ArrayLike, *shape: int) -> Doubles:
    """A finite copy of this shape. A vector may also be a row or a column."""
    array = numeric(name, value)
    if (array.squeeze() if len(shape) == 1 else array).shape != shape:
        raise ValueError(f"`{name}` must have the shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"`{name}` must hold finite numbers")
    return array.astype(np.float64, order="C").reshape(shape)


def points_of(value: ArrayLike) -> Doubles:
    """A copy of shape (..., 3)."""
    array = numeric("points", value)
    if array.shape[-1:] != (3,):
        raise ValueError(f"`points` must have the shape (N, 3), not {array.shape}")
    return array.astype(np.float64, order="C")


def rotation_matrix(value: ArrayLike) -> Doubles:
    """From itself, or from a Rodrigues vector: the axis times the angle in radians."""
    if numeric("R", value).size != 3:
        return exactly("R", value, 3, 3)
    vector = exactly("R", value, 3)
    angle = math.hypot(*vector)
    x, y, z = vector / (angle or 1)
    across = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + math.sin(angle) * across + (1 - math.cos(angle)) * (across @ across)


def read_only(array: Array) -> Array:
    """Writing to a copy would seem to change what it was made from."""
    array.flags.writeable = False
    return array


def pose_matrix(value: ArrayLike) -> Doubles:
    """A copy, whose numbers are left for the native module to check."""
    array = numeric("pose", value)
    if array.shape not in ((4, 4), (3, 4)):
        raise ValueError(f"`pose` must have the shape (4, 4) or (3, 4), not {array.shape}")
    return array.astype(np.float64, order="C")


def pinhole(name: str, value: ArrayLike) -> list[float]:
    """fx, fy, cx and cy, from these four or from OpenCV's K."""
    if numeric(name, value).size == 4:
        fx, fy, cx, cy = exactly(name, value, 4).tolist()
    else:
        (fx, skew, cx), (below, fy, cy), last = exactly(name, value, 3, 3).tolist()
        if skew or below or last != [0, 0, 1]:
            raise ValueError(f"`{name}` must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]")
    if fx <= 0 or fy <= 0:
        raise ValueError(f"the focal lengths in `{name}` must be above 0")
    return [fx, fy, cx, cy]
