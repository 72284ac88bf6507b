"""Lights of any colour and strength."""

import math
from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _colors
from ._arrays import exactly, number
from ._colors import ColorLike

_DEFAULT_CONE = (20.0, 30.0)


class LightParts(NamedTuple):
    """The checked arguments, which the native module reads by name."""

    is_point: bool
    place: list[float]
    color: list[float]
    intensity: float
    target: list[float] | None
    cone: list[float]
    range: float
    shadows: bool | None


class Light:
    """A light for the `light` keyword, as a scene file's `[[light]]` describes it.

    Give either the `direction` towards a distant light, or the `position` of a point light. At an
    `intensity` of 1, a matt surface that faces it (a point light, from one unit away) shows its
    full colour. A point light has faded to nothing at its `range`.

    A `target` makes it a spot light, which fades between the two angles of `cone`, in degrees from
    its axis. `shadows` says whether it casts them in a picture that has them; by default all but
    point lights do.
    """

    def __init__(
        self,
        *,
        direction: ArrayLike | None = None,
        position: ArrayLike | None = None,
        color: ColorLike = "white",
        intensity: float = 1.0,
        target: ArrayLike | None = None,
        cone: ArrayLike | None = None,
        range: float | None = None,
        shadows: bool | None = None,
    ) -> None:
        if direction is not None and position is None:
            place = exactly("direction", direction, 3)
        elif position is not None and direction is None:
            place = exactly("position", position, 3)
        else:
            raise TypeError("a light needs either a `direction` or a `position`")
        if position is None and (target is not None or range is not None):
            raise TypeError("a light with a `target` or a `range` needs a `position`")
        if target is None and cone is not None:
            raise TypeError("a light with a `cone` needs a `target`")
        self._parts = LightParts(
            is_point=position is not None,
            place=place.tolist(),
            color=_colors.color("color", color),
            intensity=number("intensity", intensity, 0),
            target=None if target is None else exactly("target", target, 3).tolist(),
            cone=exactly("cone", _DEFAULT_CONE if cone is None else cone, 2).tolist(),
            range=math.inf if range is None else number("range", range, 0),
            shadows=None if shadows is None else bool(shadows),
        )

    def __repr__(self) -> str:
        parts = self._parts
        words = [
            f"{'position' if parts.is_point else 'direction'}={tuple(parts.place)}",
            f"color={_colors.spelled('color', parts.color)!r}",
            f"intensity={parts.intensity}",
        ]
        if parts.shadows is not None:
            words.append(f"shadows={parts.shadows}")
        if parts.target is not None:
            words += [f"target={tuple(parts.target)}", f"cone={tuple(parts.cone)}"]
        if parts.range < math.inf:
            words.append(f"range={parts.range}")
        return f"Light({', '.join(words)})"
