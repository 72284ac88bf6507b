"""What a surface is made of."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from . import _colors, _native
from ._arrays import Bytes, number
from ._colors import ColorLike, PictureLike

_USUAL_ROUGHNESS = 0.5


class Layers(NamedTuple):
    """glTF's material extensions, each at the value that changes nothing."""

    transmission: float = 0.0
    ior: float = 1.5
    thickness: float = 0.0
    dispersion: float = 0.0
    diffuse_transmission: float = 0.0
    clearcoat: float = 0.0
    clearcoat_roughness: float = 0.0
    sheen: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)
    sheen_roughness: float = 0.5
    iridescence: float = 0.0
    anisotropy: float = 0.0


class MaterialParts(NamedTuple):
    """The checked arguments, which the native module reads by name."""

    name: str
    color: list[float]
    emission: list[float]
    specular: list[float]
    shininess: float
    metallic_roughness: list[float] | None
    layers: Layers | None
    unlit: bool
    alpha: str
    cutoff: float
    double_sided: bool | None
    wrap: str
    texture: Bytes | None
    emission_map: Bytes | None
    normal_map: Bytes | None
    metallic_roughness_map: Bytes | None
    occlusion_map: Bytes | None


class Material:
    """The look of a surface. It cannot be changed, and meshes and objects can share it.

    It follows glTF's physically based model if `metallic`, `roughness`, their map or one of the
    extensions from `transmission` to `anisotropy` is given; `sheen` is a colour. Else it is
    Blinn-Phong, with `specular` and `shininess`. `unlit` shows the colour in any light.

    A colour is a name, "#rrggbb", or three or four sRGB numbers: floats to 1, or integers to 255.
    A picture is a path, a Pillow picture or an array of shape (H, W) or (H, W, 1…4), top row first.
    Each multiplies its value, as in glTF: `texture` the colour, and `metallic_roughness_map`
    roughness by green and metallic by blue.

    `alpha` says what opacity means: "auto" goes by the colour and the texture, and under "cutout"
    the surface exists only where the opacity reaches `cutoff`. `double_sided=False` lets back faces
    be culled. `wrap` is what lies beyond the pictures' edges.
    """

    _native: _native.Material
    _recipe: tuple[Callable[..., Material], tuple[Any, ...]]

    def __init__(
        self,
        color: ColorLike = "white",
        *,
        texture: PictureLike | None = None,
        metallic: float | None = None,
        roughness: float | None = None,
        transmission: float = 0.0,
        ior: float = 1.5,
        thickness: float = 0.0,
        dispersion: float = 0.0,
        diffuse_transmission: float = 0.0,
        clearcoat: float = 0.0,
        clearcoat_roughness: float = 0.0,
        sheen: ColorLike = "black",
        sheen_roughness: float = 0.5,
        iridescence: float = 0.0,
        anisotropy: float = 0.0,
        specular: ColorLike = "black",
        shininess: float = 32.0,
        emission: ColorLike | None = None,
        unlit: bool = False,
        alpha: Literal["auto", "opaque", "cutout", "blend"] = "auto",
        cutoff: float = 0.5,
        double_sided: bool | None = None,
        normal_map: PictureLike | None = None,
        metallic_roughness_map: PictureLike | None = None,
        emission_map: PictureLike | None = None,
        occlusion_map: PictureLike | None = None,
        wrap: Literal["repeat", "clamp", "mirror"] = "repeat",
        name: str = "",
    ) -> None:
        if emission is None:
            emission = "black" if emission_map is None else "white"
        layers = Layers(
            transmission=number("transmission", transmission, 0, 1),
            ior=number("ior", ior, 1, 100),
            thickness=number("thickness", thickness, 0, 1e30),
            dispersion=number("dispersion", dispersion, 0, 100),
            diffuse_transmission=number("diffuse_transmission", diffuse_transmission, 0, 1),
            clearcoat=number("clearcoat", clearcoat, 0, 1),
            clearcoat_roughness=number("clearcoat_roughness", clearcoat_roughness, 0, 1),
            sheen=tuple(_colors.color("sheen", sheen)),
            sheen_roughness=number("sheen_roughness", sheen_roughness, 0, 1),
            iridescence=number("iridescence", iridescence, 0, 1),
            anisotropy=number("anisotropy", anisotropy, 0, 1),
        )
        has_layers = layers != Layers()
        if has_layers and roughness is None and metallic_roughness_map is None:
            roughness = 0.0 if layers.transmission else _USUAL_ROUGHNESS
        parts = MaterialParts(
            name=str(name),
            color=_colors.color("color", color),
            emission=_colors.color("emission", emission),
            specular=_colors.color("specular", specular),
            shininess=number("shininess", shininess, 0, 1e6),
            metallic_roughness=_factors(metallic, roughness, metallic_roughness_map is not None),
            layers=layers if has_layers else None,
            unlit=bool(unlit),
            alpha=_word("alpha", alpha, "auto", "opaque", "cutout", "blend"),
            cutoff=number("cutoff", cutoff, 0, 1),
            double_sided=None if double_sided is None else bool(double_sided),
            wrap=_word("wrap", wrap, "repeat", "clamp", "mirror"),
            texture=_picture("texture", texture),
            emission_map=_picture("emission_map", emission_map),
            normal_map=_picture("normal_map", normal_map),
            metallic_roughness_map=_picture("metallic_roughness_map", metallic_roughness_map),
            occlusion_map=_picture("occlusion_map", occlusion_map),
        )
        self._native, self._recipe = _native.Material(parts), (_from_parts, (parts,))

    @property
    def name(self) -> str:
        """The name that it was given, or has in its file."""
        return self._native.name()

    @property
    def color(self) -> tuple[int, int, int, int]:
        """The colour, as sRGB bytes and alpha."""
        return self._native.color()

    def __reduce__(self) -> tuple[Callable[..., Material], tuple[Any, ...]]:
        return self._recipe

    def __repr__(self) -> str:
        name = f"{self.name!r} " if self.name else ""
        return f"<rastral.Material {name}#{bytes(self.color).hex()}>"


def wrap_material(native: _native.Material, make: Callable[..., Material], *how: Any) -> Material:
    """`make(*how)` gives the same material again."""
    material = Material.__new__(Material)
    material._native, material._recipe = native, (make, how)
    return material


def _from_parts(parts: MaterialParts) -> Material:
    return wrap_material(_native.Material(parts), _from_parts, parts)


def _factors(metallic: float | None, roughness: float | None, has_map: bool) -> list[float] | None:
    if metallic is None and roughness is None and not has_map:
        return None
    usual = (1.0, 1.0) if has_map else (0.0, _USUAL_ROUGHNESS)
    return [
        usual[0] if metallic is None else number("metallic", metallic, 0, 1),
        usual[1] if roughness is None else number("roughness", roughness, 0, 1),
    ]


def _picture(name: str, value: PictureLike | None) -> Bytes | None:
    return None if value is None else _colors.picture(name, value)


def _word(name: str, value: str, *words: str) -> str:
    if not isinstance(value, str) or value not in words:
        raise ValueError(f"`{name}` must be one of {', '.join(words)}, not {value!r}")
    return value
