"""A CPU rasterizer: 3D models to NumPy arrays with no GPU, and the same pixels everywhere.

>>> frame = rastral.render("model.glb", size=(640, 480), shadows=True, depth=True)
>>> frame.color.shape, frame.depth.shape
((480, 640, 4), (480, 640))

`render` and `render_views` draw. `load`, `Scene`, `Mesh` and `Material` make what is drawn, and
`Camera` and `Light` say how it is seen.
"""

import os
from importlib import import_module

from . import _native

# Type checkers take this name for true, and `typing` is slow to import.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import mujoco as mujoco
    from ._camera import Camera
    from ._frame import Frame, Frames
    from ._golden import Golden
    from ._light import Light
    from ._material import Material
    from ._mesh import Mesh
    from ._object import Link, Object
    from ._render import render, render_views
    from ._scene import Scene, load
    from ._splats import Splats
    from ._warnings import RastralWarning

__all__ = [
    "Camera",
    "Frame",
    "Frames",
    "Golden",
    "Light",
    "Link",
    "Material",
    "Mesh",
    "Object",
    "RastralWarning",
    "Scene",
    "Splats",
    "load",
    "render",
    "render_views",
]
__version__: str = _native.VERSION

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_native.wait_for_drawings, after_in_child=_native.forget_drawings)

if not TYPE_CHECKING:
    # Names are imported on first use: NumPy takes longer to import than the command to draw.
    _HOMES = {
        "Frames": "frame",
        "Link": "object",
        "RastralWarning": "warnings",
        "load": "scene",
        "render_views": "render",
    }

    def __getattr__(name: str) -> object:
        if name == "mujoco":
            return import_module(".mujoco", __name__)
        if name not in __all__:
            raise AttributeError(f"module 'rastral' has no attribute {name!r}")
        module = import_module(f"._{_HOMES.get(name, name.lower())}", __name__)
        return globals().setdefault(name, getattr(module, name))

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
