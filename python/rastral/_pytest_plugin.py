"""The fixture `rastral_golden`. pytest finds it wherever rastral is installed."""

from __future__ import annotations

import re
import zlib

import pytest

import rastral


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("rastral").addoption(
        "--rastral-update",
        action="store_true",
        help="write the golden pictures that are missing or differ",
    )


@pytest.fixture
def rastral_golden(request: pytest.FixtureRequest) -> rastral.Golden:
    """Call it with a frame, which must equal golden/MODULE/TEST.png beside the test's file."""
    test = request.node.nodeid.partition("::")[2].replace("::", ".")
    name = re.sub(r"[^\w.\[\]-]", "_", test)[:150]
    if name != test:
        # Parameters that differ only in what a file's name cannot hold still get a picture each.
        name += f"-{zlib.crc32(test.encode()):08x}"
    return rastral.Golden(
        request.path.parent / "golden" / request.path.stem / name,
        request.config.rootpath / "output",
        request.config.getoption("--rastral-update"),
    )
