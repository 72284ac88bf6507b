"""Programs written against a release keep working, and type checkers know every keyword."""

from pathlib import Path

import pytest

import interface
from rastral import _camera, _keywords, _tables

RELEASES = sorted((Path(__file__).parent / "released").glob("*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_and_keyword_is_still_there(release):
    released, now = set(release.read_text().splitlines()), set(interface.lines())
    assert len(released) > 200
    assert released - now == set()
    newly_required = {line for line in now - released if line.endswith(" required")}
    assert {line for line in newly_required if line.split()[0] in released} == set()


def test_the_typed_keywords_are_those_that_are_taken():
    assert _tables.RenderViewsKeywords.__optional_keys__ == _keywords.DRAWING
    assert _tables.LoadKeywords.__optional_keys__ == _keywords.LOADING
    assert _tables.CameraKeywords.__optional_keys__ == _camera._KEYWORDS
    assert RELEASES
