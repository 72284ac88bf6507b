"""A loaded file, which can be loaded again where there is no such file."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._colors import PathLike
from ._keywords import Keywords, Spelled, stamp
from ._material import Material, wrap_material
from ._mesh import Mesh, wrap_mesh
from ._warnings import report

# Larger files are not held in memory, but read again if they are pickled.
_MOST_BYTES_HELD = 64 << 20


class Source:
    """A model or a scene file as it was read. It is never changed, so scenes share it."""

    def __init__(
        self,
        path: str,
        spelled: Spelled,
        settings: _native.Settings,
        files: dict[str, bytes] | None,
        confine: PathLike | None = None,
        threads: int = 0,
    ) -> None:
        self.path = path
        self._spelled = spelled
        self._scene, self.settings, read = _native.load(path, settings, files, confine, threads)
        self._held = files or {}
        on_disk = [] if files else read
        self._on_disk = {os.path.normpath(it): str(it.absolute()) for it in on_disk}
        self._stamps = {name: stamp(place) for name, place in self._on_disk.items()}
        self._scene.protect(list(self._on_disk.values()))

    @staticmethod
    def open(path: PathLike, keywords: Keywords, given: Mapping[str, Any]) -> Source:
        files = None if given.get("files") is None else _checked(given["files"])
        source = Source(
            os.fsdecode(path),
            keywords.spelled,
            keywords.settings(),
            files,
            given.get("confine"),
            keywords.threads,
        )
        report(source._scene.warnings(), keywords.strict)
        return source

    def hold_files(self) -> None:
        """Lets it be pickled even after the files are gone, if they are small."""
        if sum(it[2] for it in self._stamps.values() if it) <= _MOST_BYTES_HELD:
            contents = {name: self._read(name) for name in self._on_disk}
            self._held |= {name: it for name, it in contents.items() if it is not None}

    def _read(self, name: str) -> bytes | None:
        place = Path(self._on_disk[name])
        try:
            content = place.read_bytes() if place.is_file() else None
        except OSError:
            return None
        return content if stamp(str(place)) == self._stamps[name] else None

    def new_scene(self) -> _native.Scene:
        """A copy of the scene to change."""
        scene = self._scene.copy()
        scene.set_source(self)
        return scene

    def __reduce__(self) -> tuple[Callable[..., Source], tuple[Any, ...]]:
        files = dict(self._held)
        for name in self._on_disk.keys() - files.keys():
            content = self._read(name)
            if content is None:
                raise pickle.PicklingError(f"{name} is gone or has changed since it was loaded")
            files[name] = content
        return _reloaded, (self.path, self._spelled, files)


def loaded_mesh(source: Source, time: float | None, id: int) -> Mesh:
    scene = source.new_scene()
    if time is not None and scene.duration() is not None:
        scene.set_time(time)
    return wrap_mesh(scene.meshes(id)[0], loaded_mesh, source, time, id)


def loaded_material(source: Source, id: int) -> Material:
    native = source.new_scene().material(id)
    assert native is not None, "only a material that is there gets this recipe"
    return wrap_material(native, loaded_material, source, id)


def _reloaded(path: str, spelled: Spelled, files: dict[str, bytes]) -> Source:
    return Source(path, spelled, _native.Settings().extended(spelled), files)


def _checked(files: Any) -> dict[str, bytes]:
    try:
        return {
            os.path.normpath(os.fsdecode(name)): it if type(it) is bytes else bytes(memoryview(it))
            for name, it in files.items()
        }
    except (AttributeError, TypeError):
        raise TypeError("`files` must map paths to bytes") from None
