"""Keywords and data planes, for type checkers and editors.

Written from the library's tables by `RASTRAL_UPDATE=1 cargo test python_tables`. Do not edit.
"""

# fmt: off
# ruff: noqa: E501

import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Indices
from ._colors import ColorLike, PathLike
from ._light import Light

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:
    Unpack = None


class CameraKeywords(TypedDict, total=False):
    azimuth: float | None
    """Orbit: 0 looks from the front, 90 from +X."""
    elevation: float | None
    """Orbit: 90 looks from above."""
    roll: float | None
    """Twist about the view axis."""
    zoom: float | None
    """Magnify about the middle of the picture."""
    margin: float | None
    """The share that framing leaves free on each side [default: 5]."""
    fit: Literal["subject", "all"] | None
    """Frame without far strays, or everything [default: subject]."""
    view: Literal["front", "back", "left", "right", "top", "bottom", "iso"] | Sequence[Literal["front", "back", "left", "right", "top", "bottom", "iso"]] | None
    """Orthographic view; a comma list gives several."""
    eye: ArrayLike | None
    """Stand here."""
    target: ArrayLike | None
    """Look at this point [default: the middle of the model]."""
    up: ArrayLike | None
    """The direction that points up in the picture."""
    yaw: float | None
    """With --eye: turn left from -Z, or from +Y when z is up."""
    pitch: float | None
    """With --eye: look up."""
    fov: float | None
    """Vertical field of view."""
    near: float | None
    """Near clip distance [default: fitted]."""
    far: float | None
    """Far clip distance [default: fitted]."""
    ortho: bool | None
    """Parallel projection."""
    window: ArrayLike | None
    """An off-centre window on the near plane."""
    intrinsics: ArrayLike | None
    """OpenCV's pinhole camera."""
    distortion: ArrayLike | None
    """With --intrinsics: OpenCV's lens distortion."""
    fisheye: ArrayLike | None
    """With --intrinsics: OpenCV's fisheye lens; depth is then along the ray."""
    model_camera: str | int | None
    """A glTF file's own camera, by name or by number from 1."""
    up_axis: Literal["y", "z", "x", "-x", "-y", "-z"] | None
    """Steers the camera, moves nothing [default: the file's, or its format's]."""
    handedness: Literal["right", "left"] | None
    """Handedness of the world [default: right]."""


class LoadKeywords(TypedDict, total=False):
    scale: ArrayLike | None
    """Scale, first of all; a negative factor mirrors."""
    rotate: ArrayLike | None
    """Then turn about x, y and z, in degrees."""
    rotate_axis: ArrayLike | None
    """Then turn about any axis."""
    translate: ArrayLike | None
    """Then move."""
    crease: float | None
    """In files without normals, sharper edges stay hard."""
    member: str | int | None
    """Which model of an archive, by path or by number from 1 [default: the likeliest]."""
    unit: Literal["mm", "cm", "m", "in"] | None
    """Convert each model whose file states a unit."""
    helpers: bool | None
    """Also draw collision hulls, lower levels of detail, rig curves and slicers' blockers."""
    subdivide: int | None
    """Levels for surfaces marked as subdivided [default: the file's, else 2]."""
    tessellation: float | None
    """STEP's chord error, as a share of the model's diagonal [default: 0.0005]."""
    splats: Literal["gaussian", "points"] | None
    """What Gaussian splats are drawn as [default: gaussian]."""
    joint: str | Sequence[str] | Mapping[str, Any] | None
    """A URDF robot's joint, in degrees or metres; repeatable."""
    package: str | Sequence[str] | Mapping[str, Any] | None
    """Where a URDF's package://NAME is, if not around the file; repeatable."""
    plate: str | int | None
    """Which plate of a slicer's project [default: 1]."""
    mtl_colors: Literal["auto", "srgb", "linear"] | None
    """What an MTL file's colours mean [default: auto]."""
    scene: str | int | None
    """A glTF file's scene, by name or by number from 1."""
    variant: str | int | None
    """A glTF file's material variant, by name or by number from 1."""
    animation: str | int | None
    """A clip, by name or by number from 1 [default: the first]."""
    time: float | None
    """Pose the clip at this time; its ends are held."""
    color: ColorLike | None
    """For surfaces that have no material."""
    color_by: str | int | None
    """Colour by a coordinate, or by a field that `rastral info` lists."""
    files: Mapping[Any, bytes | bytearray | memoryview] | None
    """Read the model, and all that it names, from these bytes by path."""
    confine: PathLike | None
    """Open nothing outside this folder."""
    strict: bool | None
    """Make warnings errors."""
    threads: int | None
    """Threads to use; changes no pixel."""


class RenderKeywords(CameraKeywords, LoadKeywords, total=False):
    size: ArrayLike | None
    """Size in pixels; one number gives a square [default: 1024x768]."""
    aa: Literal[1, 4, 8] | None
    """Samples a pixel [default: 4]."""
    background: ColorLike | None
    """A name, #rrggbb, #rrggbbaa, transparent or environment."""
    turntable: int | None
    """N frames around the model; an animation if -o has no {frame}."""
    viewport: ArrayLike | None
    """Draw into this part of the picture, from its top left."""
    cull: Literal["auto", "back", "front", "none"] | None
    """Faces to leave out [default: auto]."""
    front_face: Literal["ccw", "cw"] | None
    """Winding of a front face [default: ccw]."""
    clip_plane: ArrayLike | Sequence[ArrayLike] | None
    """Keep Ax + By + Cz + D >= 0; repeatable."""
    animate: bool | None
    """The whole clip as frames; an animation if -o has no {frame}."""
    fps: int | None
    """Frames a second of a clip or a turntable [default: 25]."""
    shading: Literal["auto", "phong", "gouraud", "flat", "pbr", "unlit", "normals"] | None
    """How surfaces are lit [default: auto]."""
    light: ArrayLike | Light | Sequence[ArrayLike | Light] | None
    """A white light from this direction, in place of the studio; repeatable."""
    ambient: float | None
    """Share of the light that comes from everywhere, 0 to 1."""
    environment: PathLike | None
    """Light from a panorama (.hdr, .exr, JPEG or PNG), or neutral, softbox or daylight."""
    environment_rotation: float | None
    """Turn the environment about the up axis."""
    model_lights: bool | None
    """Add a glTF file's own lights."""
    exposure: float | Literal["auto"] | None
    """Each step doubles the light; auto measures it [default: 0]."""
    tone: Literal["neutral", "aces", "agx", "none"] | None
    """Tone mapping [default: as suits each material]."""
    filter: Literal["nearest", "bilinear", "trilinear", "anisotropic"] | None
    """Texture filter [default: trilinear]."""
    wireframe: bool | None
    """Polygon edges alone."""
    edges: bool | None
    """Visible polygon edges over the surface."""
    line_width: float | None
    """Width of lines and edges."""
    point_size: float | None
    """Side of points."""
    shadows: bool | None
    """Cast shadows."""
    ground: bool | None
    """A floor that shows only shadow."""
    ao: bool | None
    """Ambient occlusion."""
    quality: Literal["standard", "high"] | None
    """High has finer shadows, textures and highlights, and supersamples [default: standard]."""
    supersample: int | None
    """Shade N by N times a pixel, from 1 to 4 [default: 1, or 2 at high quality]."""
    contact_shadow: bool | None
    """A soft shadow straight under the model, which fades before the picture's border."""
    shadow_opacity: float | None
    """Of that shadow where it is darkest, 0 to 1 [default: 0.7]."""
    backdrop: PathLike | ArrayLike | None
    """A picture behind the scene; it gives the size unless --size does."""
    hide: str | int | Sequence[str | int] | None
    """Leave out the objects or nodes whose names match this glob; repeatable."""
    only: str | int | Sequence[str | int] | None
    """Leave out all others; repeatable."""
    paint: str | Sequence[str] | Mapping[str, Any] | None
    """Give matching objects a plain colour, whose alpha ghosts them; repeatable."""
    explode: float | None
    """Move each object outwards, by F times its distance from the middle."""
    outline: bool | None
    """Silhouettes, open borders and creases."""
    outline_angle: float | None
    """An edge that bends by more is a crease [default: 30]."""
    hidden_lines: Literal["none", "dashed", "faint"] | None
    """Outlines that lie behind surfaces [default: none]."""
    line_color: ColorLike | None
    """For outlines and edges."""
    section: str | Sequence[str] | Mapping[str, Any] | None
    """Remove what lies beyond AT, as in x=1.5 or -z=50%; repeatable."""
    cap: Literal["none", "solid", "hatch"] | None
    """How cuts are closed [default: solid for a section, none for a clip plane]."""
    dimensions: bool | None
    """Write the sizes of the model's box."""
    axes: bool | None
    """Show where the axes point."""
    grid: bool | None
    """A grid under the model, with its step stated."""
    colormap: Literal["viridis", "turbo", "coolwarm", "grey"] | None
    """The colours of values [default: viridis, or distinct colours for classes]."""
    range: ArrayLike | None
    """The values at the colour map's ends [default: the least and the greatest]."""
    legend: bool | None
    """Show which colour stands for which value."""
    point_radius: float | None
    """Draw points as spheres of this radius, in the model's units."""
    simd: str | None
    """Instruction set to use; changes no pixel."""
    picture: bool | None
    """False leaves the colours out."""
    depth: bool | None
    """Also give the distance along the view axis."""
    normals: bool | None
    """Also give world-space unit normals."""
    ids: bool | None
    """Also give object numbers."""
    face_ids: bool | None
    """Also give triangle numbers."""
    radiance: bool | None
    """Also give linear light, before exposure and tone mapping."""
    barycentrics: bool | None
    """Also give the weights of each triangle's corners."""
    positions: bool | None
    """Also give world-space positions."""
    object_positions: bool | None
    """Also give positions in each mesh's own space."""
    uvs: bool | None
    """Also give texture coordinates."""
    albedo: bool | None
    """Also give linear base colours."""
    metallic_roughness: bool | None
    """Also give how metallic and how rough surfaces are."""
    shading_normals: bool | None
    """Also give normals after normal maps."""


class RenderViewsKeywords(RenderKeywords, total=False):
    camera: PathLike | None
    """A camera written by --save-camera."""


class DataPlanes(ABC):
    @abstractmethod
    def _plane(self, keyword: str) -> NDArray[Any]: ...

    @property
    def depth(self) -> Floats:
        """float32 (H, W). The distance along the view axis in world units; 0 for the background."""
        return self._plane("depth")

    @property
    def normals(self) -> Floats:
        """float32 (H, W, 3). World-space unit normals, reversed on back faces; zeros for the background."""
        return self._plane("normals")

    @property
    def ids(self) -> Indices:
        """uint32 (H, W). The id of each pixel's object, from 1; 0 for the background."""
        return self._plane("ids")

    @property
    def face_ids(self) -> Indices:
        """uint32 (H, W). Triangle numbers from 1, through the whole scene; 0 for the background, lines and points."""
        return self._plane("face_ids")

    @property
    def radiance(self) -> Floats:
        """float32 (H, W, 4). Linear red, green and blue before exposure and tone mapping, and straight alpha. Unlike the other data, it is antialiased and blended as the picture is."""
        return self._plane("radiance")

    @property
    def barycentrics(self) -> Floats:
        """float32 (H, W, 3). Perspective-correct weights of the corners of the triangle that the face id names, in the mesh's own order; zeros where that id is 0."""
        return self._plane("barycentrics")

    @property
    def positions(self) -> Floats:
        """float32 (H, W, 3). Positions in the world; zeros for the background."""
        return self._plane("positions")

    @property
    def object_positions(self) -> Floats:
        """float32 (H, W, 3). Positions in the space of each mesh's own vertices; zeros for the background."""
        return self._plane("object_positions")

    @property
    def uvs(self) -> Floats:
        """float32 (H, W, 2). Texture coordinates, with (0, 0) at a texture's top left; zeros where there are none."""
        return self._plane("uvs")

    @property
    def albedo(self) -> Floats:
        """float32 (H, W, 3). Linear base colours, with textures and vertex colours and without light; zeros for the background."""
        return self._plane("albedo")

    @property
    def metallic_roughness(self) -> Floats:
        """float32 (H, W, 2). How metallic and how rough each surface is, from 0 to 1; zeros for the background."""
        return self._plane("metallic_roughness")

    @property
    def shading_normals(self) -> Floats:
        """float32 (H, W, 3). The normals after normal maps and shaders; zeros for the background."""
        return self._plane("shading_normals")
