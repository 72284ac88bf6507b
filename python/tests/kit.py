"""Shapes and files that several tests use."""

import base64
import itertools
import json
from pathlib import Path

import numpy as np

import rastral

ROOT = Path(__file__).resolve().parents[2]
ASSETS = ROOT / "assets"
GEAR, KNOT, LIGHTHOUSE = (ASSETS / f"{name}.obj" for name in ("gear", "knot", "lighthouse"))
STILL_LIFE = ASSETS / "still-life.toml"

CUBE_VERTICES = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
CUBE_FACES = np.array(
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
)
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
SQUARE_FACES = [[0, 1, 2], [0, 2, 3]]
SQUARE_UVS = np.array([[0, 1], [1, 1], [1, 0], [0, 0]], float)
RED, GREEN, BLUE, YELLOW = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0)
QUARTERS = np.array([[RED, GREEN], [BLUE, YELLOW]], np.uint8)
ALL_PLANES = {"depth": True, "normals": True, "ids": True, "face_ids": True, "radiance": True}


def shifted(x=0.0, y=0.0, z=0.0):
    pose = np.eye(4)
    pose[:3, 3] = x, y, z
    return pose


def head_on(subject, **keywords):
    """8x8 pixels of the square from -1 to 1 in x and y, unlit."""
    view = {"eye": (0, 0, 5), "target": (0, 0, 0), "ortho": True, "window": (-1, 1, -1, 1)}
    look = {"size": 8, "aa": 1, "shading": "unlit", "filter": "nearest"}
    return rastral.render(subject, **view, **look | keywords)


def quarters_of(frame):
    return frame.color[2::4, 2::4, :3]


def assert_same(one, other):
    for plane in ("color", *ALL_PLANES):
        np.testing.assert_array_equal(getattr(one, plane, None), getattr(other, plane, None), plane)
    for matrix in "KRt":
        np.testing.assert_array_equal(getattr(one, matrix), getattr(other, matrix), matrix)


def assert_draw_alike(one, other, **keywords):
    frames = [rastral.render(it, size=64, **ALL_PLANES, **keywords) for it in (one, other)]
    assert frames[0].ids.any()
    assert_same(*frames)


def write_clip(path):
    """Two triangles, of which `slider` moves from x = 0 to x = 2 in a second."""
    data = np.array([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 2, 0, 0], "<f4").tobytes()
    views = [(0, 36), (36, 8), (44, 24)]
    accessors = [
        {"count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]},
        {"count": 2, "type": "SCALAR", "min": [0], "max": [1]},
        {"count": 2, "type": "VEC3"},
    ]
    channel = {"sampler": 0, "target": {"node": 0, "path": "translation"}}
    uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [
            {"name": "slider", "mesh": 0},
            {"name": "post", "mesh": 0, "translation": [0, 2, 0]},
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "animations": [
            {"name": "Slide", "channels": [channel], "samplers": [{"input": 1, "output": 2}]}
        ],
        "accessors": [
            {"bufferView": number, "componentType": 5126, **accessor}
            for number, accessor in enumerate(accessors)
        ],
        "bufferViews": [{"buffer": 0, "byteOffset": at, "byteLength": n} for at, n in views],
        "buffers": [{"byteLength": len(data), "uri": uri}],
    }
    path.write_text(json.dumps(document))
    return path
