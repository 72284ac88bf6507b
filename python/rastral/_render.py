"""Drawing."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._camera import Camera
from ._colors import PathLike
from ._frame import Frame, Frames
from ._keywords import AIMING, DRAWING, MOVING, READING, Keywords
from ._labels import Origin
from ._mesh import Mesh
from ._scene import Scene, Subject, converted
from ._source import Source
from ._tables import RenderKeywords, RenderViewsKeywords, Unpack
from ._warnings import report

# Python acts on Ctrl-C between two batches of views.
_BATCH_SECONDS = 0.05
_MOST_IN_BATCH = 64


def render(
    subject: Subject, /, camera: Camera | PathLike | None = None, **keywords: Unpack[RenderKeywords]
) -> Frame:
    """Draws a file, a `Scene`, a `Mesh` or a trimesh object.

    `camera` is a `Camera` or the path of a saved one. Without it, keywords place the camera, and
    whatever they leave open is fitted to the subject.

    The keywords are the flags of `rastral render --help`, with `_` for `-`. They take numbers,
    tuples, arrays and text; None leaves one out. The most used are:

        size=(640, 480) or 256, aa=4, background="transparent"
        azimuth=, elevation=, zoom=, or eye=, target=, fov=, or view="front"
        shadows=True, ground=True, ao=True, shading="flat", cull="back", color="tomato"
        light=(x, y, z) or a Light, or a list of them
        environment="neutral" or a path, exposure=, tone="agx"
        outline=True, section="x=50%", hide="Lid*", paint={"*": "white"}, color_by="z"

    `depth=True` adds that plane to the frame, as do `normals`, `ids`, `positions` and the others.
    `barycentrics=True` brings depth and face ids too, and all that a frame's correspondences need.
    `picture=False` leaves the colours out. `threads=N` changes no pixel, and `strict=True` makes
    warnings errors.
    """
    given: dict[str, Any] = dict(keywords)
    cameras = []
    if isinstance(camera, str | os.PathLike):
        given["camera"] = camera
    elif camera is not None:
        cameras.append(camera)
    job, parsed, protected = _plan(subject, cameras, given, "render()")
    if len(job) > 1:
        raise ValueError(f"{len(job)} pictures are asked for; render_views() draws several")
    ((planes, saved_camera, warnings, notes),) = job.draw(0, 1, parsed.threads)
    report(warnings, parsed.strict)
    return Frame(planes, saved_camera, protected, notes, _origin(job, parsed, 0))


def render_views(
    subject: Subject,
    /,
    cameras: Iterable[Camera] | None = None,
    **keywords: Unpack[RenderViewsKeywords],
) -> Frames:
    """Draws a subject through many cameras, small pictures side by side on all cores.

    It takes what `render` does. In place of `cameras`, `turntable=36` or `view=["front", "top"]`
    asks for several pictures, and `animate=True` for all the frames of a clip.
    """
    if isinstance(cameras, Camera):
        cameras = [cameras]
    listed = [] if cameras is None else list(cameras)
    if cameras is not None and not listed:
        raise ValueError("`cameras` is empty")
    job, parsed, protected = _plan(subject, listed, dict(keywords), "render_views()")
    stacks: dict[str, NDArray[Any]] = {}
    saved_cameras: list[bytes] = []
    views_by_warning: dict[str, list[int]] = {}
    all_notes: list[str] = []
    for view, (planes, saved_camera, warnings, notes) in enumerate(_drawn(job, parsed.threads)):
        for name, plane in planes.items():
            if view == 0:
                stacks[name] = np.empty((len(job), *plane.shape), plane.dtype)
            stacks[name][view] = plane
        saved_cameras.append(saved_camera)
        all_notes += [note for note in notes if note not in all_notes]
        for warning in warnings:
            views_by_warning.setdefault(warning, []).append(view)
    report([f"{_named(views)}: {it}" for it, views in views_by_warning.items()], parsed.strict)
    frames = Frames(stacks, saved_cameras, protected, job.fps(), job.ends_as_it_starts(), all_notes)
    frames._origins = [_origin(job, parsed, view) for view in range(len(job))]
    return frames


def _origin(job: _native.Job, keywords: Keywords, view: int) -> Origin | None:
    """Only a frame that can use its scene keeps that alive."""
    return Origin(job, view) if "barycentrics" in keywords.planes else None


def _named(views: list[int]) -> str:
    return f"view {views[0]}" + (f" and {len(views) - 1} more" if len(views) > 1 else "")


def _drawn(
    job: _native.Job, threads: int
) -> Iterator[tuple[dict[str, Any], bytes, list[str], list[str]]]:
    start, count = 0, 1
    while start < len(job):
        before = time.perf_counter()
        yield from job.draw(start, start + count, threads)
        start += count
        is_quick = time.perf_counter() - before < _BATCH_SECONDS
        count = min(2 * count, _MOST_IN_BATCH) if is_quick else max(count // 2, 1)


def _plan(
    subject: Subject, cameras: list[Camera], given: dict[str, Any], caller: str
) -> tuple[_native.Job, Keywords, frozenset[str]]:
    """The job, its keywords, and the files that it reads."""
    for camera in cameras:
        if not isinstance(camera, Camera):
            raise TypeError(f"expected a rastral.Camera, not {type(camera).__name__}")
    if cameras and cameras[0]._defaults and given.get("size") is None:
        given = given | {name: it for name, it in cameras[0]._defaults.items() if it}
    keywords = Keywords(given, DRAWING, caller)
    if cameras and (aiming := keywords.names & AIMING):
        raise TypeError(f"`{min(aiming)}` contradicts the Camera that is given; set it there")
    for camera in cameras:
        _check_size(camera, keywords)
    settings = keywords.settings()
    if isinstance(subject, str | os.PathLike):
        scene = Source.open(subject, keywords, given).new_scene()
    else:
        scene = _moved(subject, keywords, settings)
    source = scene.source()
    if source and source.settings:
        settings = source.settings.overridden_by(settings)
    job = _native.Job(
        scene,
        settings,
        [camera._native for camera in cameras],
        keywords.planes,
        [light._parts for light in keywords.lights],
        keywords.simd,
    )
    return job, keywords, frozenset(scene.protected()).union(keywords.files())


def _check_size(camera: Camera, keywords: Keywords) -> None:
    if camera._has_intrinsics and camera.size and (asked := keywords.text("size")):
        sides = asked.lower().replace("x", ",").replace(" ", "").split(",")
        if [sides[0], sides[-1]] != [str(side) for side in camera.size]:
            raise ValueError(f"the camera's K is for the `size` {camera.size}, not {asked}")


def _moved(subject: object, keywords: Keywords, settings: _native.Settings) -> _native.Scene:
    """The subject as a scene; a copy, if the keywords move it."""
    if reading := keywords.names & READING:
        raise TypeError(f"`{min(reading)}` is about reading a file; pass it to load()")
    scene = converted(subject)
    if isinstance(scene, Mesh):
        mesh, scene = scene, Scene()
        scene.add(mesh)
    if not keywords.names.isdisjoint(MOVING):
        scene = scene.copy()
        if (seconds := keywords.text("time")) is not None:
            scene.set_time(float(seconds))
        scene._native.transform(settings)
    return scene._native
