"""A MuJoCo model as a scene that follows the simulation. MuJoCo itself is never imported."""

from __future__ import annotations

import operator
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Doubles, read_only
from ._camera import Camera
from ._geoms import Geoms, name_at
from ._scene import Scene
from ._warnings import report

__all__ = ["Mirror"]


class Mirror:
    """Draws the geoms of a `mujoco.MjModel`, with their meshes, height fields and textures.

    >>> mirror = rastral.mujoco.Mirror(model)
    >>> mirror.update(data)
    >>> frame = rastral.render(mirror.scene, mirror.camera("wrist"), depth=True, ids=True)
    >>> mirror.geoms[frame.ids]

    Geoms outside `groups` are hidden, as in MuJoCo's viewer. The model is read once: only poses
    follow `update`. Its lights, sky, sites and tendons are not drawn.
    """

    scene: Scene
    """Geom n is its object n + 1. Other things can be added."""

    def __init__(self, model: Any, groups: Collection[int] = (0, 1, 2)) -> None:
        if not hasattr(model, "geom_type"):
            raise TypeError(f"`model` must be a mujoco.MjModel, not {type(model).__name__}")
        self._model = model
        self.scene = Scene()
        self.scene.up_axis = "z"
        geoms = Geoms(model)
        for geom in range(model.ngeom):
            geoms.add_to(self.scene, geom, model.geom_group[geom] in groups)
        if model.nflex or model.nskin:
            report(["the model's flexes and skins are not drawn"], strict=False)

        bodies = _rest_poses(model)
        geom_poses = bodies[model.geom_bodyid] @ _poses(model.geom_pos, model.geom_quat)
        self.scene._native.set_poses(np.ascontiguousarray(geom_poses[:, :3]))
        self._cameras = (bodies[model.cam_bodyid] @ _poses(model.cam_pos, model.cam_quat))[:, :3]

    def update(self, data: Any) -> None:
        """Moves all geoms and cameras to where a `mujoco.MjData` has them."""
        if len(getattr(data, "geom_xpos", ())) != self._model.ngeom:
            raise ValueError("`data` must be a mujoco.MjData of the mirror's model")
        if self._model.ngeom and not data.geom_xmat.any():
            raise ValueError("`data` has no poses yet; call mujoco.mj_forward or mj_step first")
        self.scene._native.set_poses(_joined(data.geom_xmat, data.geom_xpos))
        self._cameras = _joined(data.cam_xmat, data.cam_xpos)

    @property
    def geoms(self) -> NDArray[np.int32]:
        """MuJoCo's geom number for each id; -1 for the background and for what was added."""
        numbers = np.arange(-1, self.scene._native.last_id(), dtype=np.int32)
        numbers[numbers >= self._model.ngeom] = -1
        return read_only(numbers)

    def camera(self, name: str | int, size: ArrayLike | None = None) -> Camera:
        """One of the model's cameras, by name or number, where the last `update` left it.

        `size` is by default the camera's resolution, or else that of MuJoCo's offscreen buffer.
        """
        model = self._model
        number = self._camera_number(name)
        if size is None:
            buffer = model.vis.global_.offwidth, model.vis.global_.offheight
            size = (
                model.cam_resolution[number] if model.cam_resolution[number].min() > 1 else buffer
            )
        lens: dict[str, Any] = {"fov": model.cam_fovy[number]}
        # Older versions have the second name.
        kinds = model.cam_projection if hasattr(model, "cam_projection") else model.cam_orthographic
        if kinds[number]:
            lens = {"height": model.cam_fovy[number]}
        elif model.cam_sensorsize[number].all():
            pixels = np.broadcast_to(np.asarray(size), 2)
            density = pixels / model.cam_sensorsize[number]
            focal, shift = model.cam_intrinsic[number].reshape(2, 2) * density
            lens = {"intrinsics": [*focal, *((pixels - 1) / 2 - shift)]}
        near, far = model.stat.extent * np.array([model.vis.map.znear, model.vis.map.zfar])
        return Camera.opengl(self._cameras[number], near=near, far=far, size=size, **lens)

    def _camera_number(self, name: str | int) -> int:
        names = [name_at(self._model, address) for address in self._model.name_camadr]
        if isinstance(name, str) and name in names:
            return names.index(name)
        if not isinstance(name, str) and 0 <= operator.index(name) < len(names):
            return name
        raise KeyError(f"the model has no camera {name!r}, only {names}")


def _joined(matrices: Doubles, positions: Doubles) -> Doubles:
    """(N, 3, 4)."""
    return np.concatenate([matrices.reshape(-1, 3, 3), positions[..., None]], axis=2, dtype=float)


def _poses(positions: Doubles, quaternions: Doubles) -> Doubles:
    """(N, 4, 4), from quaternions with w first."""
    w, vectors = quaternions[:, 0, None, None], quaternions[:, 1:]
    across = np.cross(np.eye(3), vectors[:, None])
    poses = np.tile(np.eye(4), (len(positions), 1, 1))
    poses[:, :3, :3] += 2 * (w * across + across @ across)
    poses[:, :3, 3] = positions
    return poses


def _rest_poses(model: Any) -> Doubles:
    """Of each body in the world, with every joint at its reference."""
    poses = _poses(model.body_pos, model.body_quat)
    for body in range(1, model.nbody):
        poses[body] = poses[model.body_parentid[body]] @ poses[body]
    return poses
