"""The package's public names and keywords as lines of text, to hold against those of a release.

At a release, `python python/tests/interface.py > python/tests/released/VERSION.txt` stores them.
"""

import inspect

import rastral
from rastral import _camera, _keywords

SPECIAL = {
    "__array__",
    "__call__",
    "__contains__",
    "__copy__",
    "__getitem__",
    "__iter__",
    "__len__",
}


def function_lines(name, function):
    """A line for each way to pass an argument. One that is required says so."""
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_required = parameter.default is parameter.empty
        default = "required" if is_required else f"default {parameter.default!r}"
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{name} argument {place} {default}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} argument {place} named {parameter.name}"
        if parameter.kind is parameter.KEYWORD_ONLY:
            yield f"{name} keyword {parameter.name} {default}"


def class_lines(name, kind):
    # Users make none of these.
    if name in ("Frame", "Frames", "Object", "RastralWarning"):
        yield name
    else:
        yield from function_lines(name, kind)
    for member_name, member in inspect.getmembers(kind):
        if member_name.startswith("_") and member_name not in SPECIAL:
            continue
        if isinstance(member, property):
            yield f"{name}.{member_name}"
            if member.fset:
                yield f"{name}.{member_name} can be set"
        elif inspect.isfunction(member):
            yield from function_lines(f"{name}.{member_name}", member)


def lines():
    for name in rastral.__all__:
        item = getattr(rastral, name)
        yield from class_lines(name, item) if inspect.isclass(item) else function_lines(name, item)
    tables = {"render": _keywords.DRAWING, "load": _keywords.LOADING, "Camera": _camera._KEYWORDS}
    for name, keywords in tables.items():
        yield from (f"{name} keyword {keyword}" for keyword in sorted(keywords))


if __name__ == "__main__":
    print("\n".join(lines()))
