"""Faults that cost part of a picture, but not the picture."""

import sys
import warnings
from collections.abc import Iterable


class RastralWarning(UserWarning):
    """Part of a file was skipped or repaired, or a picture came out empty."""


def report(messages: Iterable[str], strict: bool) -> None:
    for message in messages:
        if strict:
            raise ValueError(message)
        warnings.warn(message, RastralWarning, stacklevel=_levels_to_caller())


def _levels_to_caller() -> int:
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level
