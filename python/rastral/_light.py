"""Lights of any colour and strength."""

from numpy.typing import ArrayLike

from . import _colors
from ._arrays import exactly, number
from ._colors import ColorLike


class Light:
    """A light for the `light` keyword, as a scene file's `[[light]]` describes it.

    Give either the `direction` towards a distant light, or the `position` of a point light. At an
    `intensity` of 1, a matt surface that faces it (a point light, from one unit away) shows its
    full colour.
    """

    def __init__(
        self,
        *,
        direction: ArrayLike | None = None,
        position: ArrayLike | None = None,
        color: ColorLike = "white",
        intensity: float = 1.0,
    ) -> None:
        if direction is not None and position is None:
            place = exactly("direction", direction, 3)
        elif position is not None and direction is None:
            place = exactly("position", position, 3)
        else:
            raise TypeError("a light needs either a `direction` or a `position`")
        self._parts: tuple[bool, list[float], list[float], float] = (
            position is not None,
            place.tolist(),
            _colors.color("color", color),
            number("intensity", intensity, 0),
        )

    def __repr__(self) -> str:
        is_point, place, color, intensity = self._parts
        return (
            f"Light({'position' if is_point else 'direction'}={tuple(place)}, "
            f"color={_colors.spelled('color', color)!r}, intensity={intensity})"
        )
