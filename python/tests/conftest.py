import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rastral
from kit import CUBE_FACES, CUBE_VERTICES, write_clip

pytest_plugins = ["pytester"]


@pytest.fixture
def command(tmp_path):
    """Runs Cargo's binary if RASTRAL_BINARY names it, else the wheel's command."""
    binary = os.environ.get("RASTRAL_BINARY")
    program = [Path(binary).resolve()] if binary else [sys.executable, "-m", "rastral"]

    def run(*arguments):
        subprocess.run([*program, *map(str, arguments)], cwd=tmp_path, check=True)

    return run


@pytest.fixture
def commands_picture(command, tmp_path):
    def draw(model, flags=""):
        command("render", model, *flags.split(), "-o", "theirs.png")
        return np.asarray(Image.open(tmp_path / "theirs.png").convert("RGBA"))

    return draw


@pytest.fixture
def cube():
    return rastral.Mesh(CUBE_VERTICES, CUBE_FACES)


@pytest.fixture
def clip(tmp_path):
    return write_clip(tmp_path / "clip.gltf")
