"""Gaussian splats from arrays."""

from numpy.typing import ArrayLike

from . import _native
from ._arrays import numeric, rows
from ._mesh import Mesh


class Splats(Mesh):
    """Gaussian splats. They copy their arrays, and go wherever a `Mesh` does.

    `means` is (N, 3). `scales` (N, 3) are standard deviations, `rotations` (N, 4) are quaternions
    with w first, and `opacities` (N,) lie from 0 to 1.

    `harmonics` is (N, K, 3) with K of 1, 4, 9 or 16, or (N, 3). The mean sRGB colour is
    0.5 + 0.2821 times the first.
    """

    def __init__(
        self,
        means: ArrayLike,
        scales: ArrayLike,
        rotations: ArrayLike,
        opacities: ArrayLike,
        harmonics: ArrayLike,
    ) -> None:
        centers = rows("means", means, 3)
        count = len(centers)
        alphas = numeric("opacities", opacities)
        if alphas.shape not in [(count,), (count, 1)]:
            raise ValueError(f"`opacities` must have the shape ({count},), not {alphas.shape}")
        colors = numeric("harmonics", harmonics)
        if colors.shape not in [(count, 3), *((count, each, 3) for each in (1, 4, 9, 16))]:
            wanted = f"({count}, K, 3) with K of 1, 4, 9 or 16"
            raise ValueError(f"`harmonics` must have the shape {wanted}, not {colors.shape}")
        sizes = rows("scales", scales, 3, count)
        turns = rows("rotations", rotations, 4, count)
        alphas = rows("opacities", alphas.reshape(count, 1), 1)
        flat = rows("harmonics", colors.reshape(-1, 3), 3)
        self._native = _native.Mesh.of_splats(centers, sizes, turns, alphas, flat)
        self._recipe = Splats, (centers, sizes, turns, alphas, flat.reshape(colors.shape))

    def __repr__(self) -> str:
        return f"<rastral.Splats: {self._native.vertex_count()}>"
