"""Keywords as the flags that they mirror. The library's own table says which there are."""

import difflib
import functools
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _colors, _native
from ._arrays import Bytes, pinhole, whole_number
from ._light import Light

Spelled = list[tuple[str, str]]
Stamp = tuple[int, int, int, int]


class Key(NamedTuple):
    """A keyword that is a flag."""

    name: str
    # What it acts on: it "aims" the camera, "draws", "reads" a file or "moves" the scene.
    role: str
    is_about_models: bool
    is_repeatable: bool
    is_color: bool
    is_path: bool
    # Whether it is spelled NAME=VALUE, and so takes a dict.
    is_pair: bool


_KEYS = {facts["name"]: Key(**facts) for facts in _native.keys()}


def _names(is_wanted: Callable[[Key], bool]) -> frozenset[str]:
    return frozenset(key.name for key in _KEYS.values() if is_wanted(key))


OPENING = frozenset({"confine", "files"})
PLANES = frozenset(_native.plane_names())
AIMING = _names(lambda key: key.role == "aims")
MOVING = _names(lambda key: key.role == "moves")
READING = _names(lambda key: key.role == "reads") | OPENING
LOADING = _names(lambda key: key.is_about_models) | OPENING | {"strict", "threads"}
DRAWING = frozenset(_KEYS) | PLANES | LOADING | {"simd"}

_REPEATABLE = _names(lambda key: key.is_repeatable)
_PAIRS = _names(lambda key: key.is_pair)
_COLORS = _names(lambda key: key.is_color)
# Files are slow to read, and so are kept from call to call.
_PATHS = _names(lambda key: key.is_path)
_MOST_THREADS = 1024
_DEFAULTS = _native.Settings()


class Keywords:
    """The keywords of one call, sorted by what takes them. One that is None counts as left out."""

    def __init__(self, given: Mapping[str, Any], known: Collection[str], caller: str) -> None:
        self.spelled: Spelled = []
        self.planes = ["picture"]
        self.lights: list[Light] = []
        self.names: set[str] = set()
        self.strict = False
        self.threads = 0
        self.simd = "auto"
        self.backdrop: Bytes | None = None
        for name, value in given.items():
            if name not in known:
                raise TypeError(_unknown(name, known, caller))
            if value is not None:
                self.names.add(name)
                self._take(name, value)
        if "barycentrics" in self.planes:
            # Weights mean nothing without their faces, and correspondences also need the depth.
            self.planes += ["face_ids", "depth"]

    def _take(self, name: str, value: Any) -> None:
        if name in PLANES:
            others = [plane for plane in self.planes if plane != name]
            self.planes = [*others, name] if _switch(name, value) else others
        elif name == "strict":
            self.strict = _switch(name, value)
        elif name == "threads":
            self.threads = whole_number(name, value, 1, _MOST_THREADS)
        elif name == "simd":
            self.simd = _spell(name, value)
        elif name == "backdrop" and not isinstance(value, str | os.PathLike):
            self.backdrop = _colors.picture(name, value)
        elif name in _PAIRS and isinstance(value, Mapping):
            self.spelled += [(name, _spell_pair(name, *pair)) for pair in value.items()]
        elif name in _REPEATABLE:
            self._take_several(name, _repeats(value))
        elif name not in OPENING:
            self.spelled.append((name, _spell(name, value)))

    def _take_several(self, name: str, values: list[Any]) -> None:
        if name == "light" and any(isinstance(value, Light) for value in values):
            self.lights = [it if isinstance(it, Light) else Light(direction=it) for it in values]
        else:
            self.spelled += [(name, _spell(name, value)) for value in values]

    def text(self, name: str) -> str | None:
        return next((text for keyword, text in self.spelled if keyword == name), None)

    def files(self) -> list[str]:
        """The paths that the keywords may have read."""
        return [os.path.abspath(text) for name, text in self.spelled if name in _PATHS]

    def settings(self) -> _native.Settings:
        spelled = self._spelled_settings()
        return spelled if self.backdrop is None else spelled.with_backdrop(self.backdrop)

    def _spelled_settings(self) -> _native.Settings:
        if self.names.isdisjoint(_PATHS):
            return _DEFAULTS.extended(self.spelled)
        files = tuple((name, text, stamp(text)) for name, text in self.spelled if name in _PATHS)
        others = [(name, text) for name, text in self.spelled if name not in _PATHS]
        return _opened(files).extended(others)


@functools.lru_cache(maxsize=8)
def _opened(keywords: tuple[tuple[str, str, Stamp | None], ...]) -> _native.Settings:
    settings = _DEFAULTS
    for name, text, _ in keywords:
        settings = settings.opened(name, text)
    return settings


def stamp(path: str) -> Stamp | None:
    """What differs once the file at this path is changed or replaced."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


def _unknown(name: str, known: Collection[str], caller: str) -> str:
    if name in DRAWING:
        return f"{caller} does not take `{name}`; pass it to render() or render_views()"
    nearest = "".join(f"; did you mean `{it}`?" for it in difflib.get_close_matches(name, known, 1))
    return f"{caller} got an unexpected keyword `{name}`{nearest}"


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"`{name}` must be True or False, not {type(value).__name__}")
    return bool(value)


def _repeats(value: Any) -> list[Any]:
    """The items of a list of values; else the one value."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    is_list = isinstance(value, list | tuple) and not any(
        isinstance(item, int | float | np.number) for item in value
    )
    return list(value) if is_list else [value]


def _spell(name: str, value: Any) -> str:
    if not isinstance(value, str):
        if name in _COLORS:
            return _colors.spelled(name, value)
        if name == "intrinsics":
            value = pinhole(name, value)
    return ",".join(_words(name, value))


def _spell_pair(name: str, left: Any, right: Any) -> str:
    is_color = name == "paint" and not isinstance(right, str)
    value = _colors.spelled(name, right) if is_color else _spell(name, right)
    return f"{_spell(name, left)}={value}"


def _words(name: str, value: Any, depth: int = 0) -> Iterable[str]:
    if isinstance(value, bool):
        return ["true" if value else "false"]
    if isinstance(value, str):
        return [value]
    if isinstance(value, int):
        return [str(int(value))]
    if isinstance(value, float | np.floating):
        return [repr(float(value)).removesuffix(".0")]
    if isinstance(value, list | tuple) and depth < 3:
        return [word for item in value for word in _words(name, item, depth + 1)]
    if isinstance(value, os.PathLike):
        return [os.fsdecode(value)]
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind in "biufU":
        return [word for item in array.ravel().tolist() for word in _words(name, item)]
    raise TypeError(f"`{name}` takes text, numbers, True or False, not {type(value).__name__}")
