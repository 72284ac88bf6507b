"""Golden-image tests."""

from __future__ import annotations

import os
from pathlib import Path

from . import _colors, _native
from ._arrays import whole_number
from ._colors import PictureLike


class Golden:
    """Holds pictures against stored ones. pytest's fixture `rastral_golden` is one of these.

    `reference` is the path, without `.png`, of a picture that is checked without a name. A failure
    leaves the expected picture, the actual one and a panel of their difference below `output`.
    With `update`, or RASTRAL_UPDATE=1, a reference that is missing or differs is written instead.
    """

    def __init__(self, reference: Path, output: Path, update: bool = False) -> None:
        self._reference, self._output, self._update = Path(reference), Path(output), update
        self._checked: set[str] = set()

    def __call__(
        self, picture: PictureLike, name: str = "", *, tolerance: int = 0, max_pixels: int = 0
    ) -> None:
        """Raises AssertionError unless a `Frame`, array or Pillow picture has the stored pixels.

        `name` tells several pictures of one test apart. A pixel differs only if a channel is off by
        more than `tolerance`, and `max_pixels` may.
        """
        __tracebackhide__ = True
        if name in self._checked:
            raise ValueError("each picture of a test needs its own `name`")
        self._checked.add(name)
        fault = _native.check_golden(
            _colors.picture("picture", picture),
            f"{os.fspath(self._reference)}{'-' if name else ''}{name}.png",
            self._output,
            (
                whole_number("tolerance", tolerance, 0, 255),
                whole_number("max_pixels", max_pixels, 0, 1 << 32),
            ),
            self._update,
        )
        if fault:
            raise AssertionError(fault.replace("RASTRAL_UPDATE=1", "--rastral-update"))
