"""The fixture, as a user's test suite meets it."""

import pytest

from kit import GEAR

TESTS = """
import os, pytest, rastral

@pytest.mark.parametrize("cull", ["none", "back"])
def test_gear(rastral_golden, cull):
    frame = rastral.render(os.environ["MODEL"], size=32, cull=cull)
    frame.color[0, 0, 0] -= int(os.environ["FAULT"])
    rastral_golden(frame.color, "lenient", tolerance=1)
    rastral_golden(frame)
"""


@pytest.fixture
def run(pytester, monkeypatch):
    pytester.makepyfile(test_models=TESTS)
    monkeypatch.setenv("MODEL", str(GEAR))
    monkeypatch.delenv("RASTRAL_UPDATE", raising=False)

    def run(fault, *options):
        monkeypatch.setenv("FAULT", str(fault))
        return pytester.runpytest_subprocess(*options)

    return run


def test_missing_updated_same_and_different(run, pytester):
    missing = run(0)
    missing.assert_outcomes(failed=2)
    missing.stdout.fnmatch_lines(["*run with --rastral-update*"])

    run(0, "--rastral-update").assert_outcomes(passed=2)
    assert len(list(pytester.path.glob("golden/test_models/test_gear*.png"))) == 4
    run(0).assert_outcomes(passed=2)

    different = run(1)
    different.assert_outcomes(failed=2)
    different.stdout.fnmatch_lines(["*1 of 1024 pixels differ, by up to 1 of 255*"])
    assert (pytester.path / "output/golden/test_models/test_gear[back].diff.png").is_file()
