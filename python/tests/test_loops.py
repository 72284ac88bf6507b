"""Memory, threads, forks and Ctrl-C."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rastral
from kit import CUBE_VERTICES, KNOT, LIGHTHOUSE, STILL_LIFE, shifted

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork or /proc")


def address(array):
    return array.ctypes.data


def test_memory_is_reused_only_once_nothing_refers_to_it(cube):
    frame = rastral.render(cube, size=33, depth=True)
    assert not frame.color.flags.owndata and frame.color.flags.writeable
    row, expected, place = frame.depth[16], frame.depth[16].copy(), address(frame.depth)
    del frame
    gc.collect()
    for _ in range(5):
        assert address(rastral.render(KNOT, size=33, depth=True).depth) != place
    assert np.array_equal(row, expected)
    del row
    assert address(rastral.render(KNOT, size=33, depth=True).depth) == place


def test_scribbles_do_not_reach_later_frames(cube):
    def draw():
        return rastral.render(cube, size=35, ids=True, viewport=(5, 5, 20, 20))

    frame = draw()
    expected = frame.color.copy(), frame.ids.copy()
    frame.color[:], frame.ids[:] = 9, 9
    del frame
    frame = draw()
    assert np.array_equal(frame.color, expected[0]) and np.array_equal(frame.ids, expected[1])


@on_linux
def test_100_000_renders_leave_memory_where_it_was(cube):
    scene = rastral.Scene()
    part = scene.add(cube)

    def resident_after(steps):
        for step in range(steps):
            part.pose = shifted(step)
            if step % 10 == 0:
                part.mesh = part.mesh.with_vertices(CUBE_VERTICES * (1 + step % 7))
            rastral.render(scene, size=8, aa=1, azimuth=step / 100, depth=True, threads=1)
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    before = resident_after(2000)
    assert resident_after(100_000) - before < 1 << 20


def test_threads_share_a_scene_while_it_changes(cube):
    scene = rastral.load(KNOT)
    part = scene.add(cube)
    poses, expected = (shifted(2), shifted(-2)), []
    for part.pose in poses:
        expected.append(rastral.render(scene, size=48).color.tobytes())

    def work(step):
        part.pose = poses[step % 2]
        return rastral.render(scene, size=48, threads=(None, 1, 3)[step % 3]).color.tobytes()

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(work, range(200))) == set(expected)


def test_python_runs_during_a_drawing():
    scene, interval, done = rastral.load(STILL_LIFE), sys.getswitchinterval(), []
    drawing = threading.Thread(target=lambda: done.append(rastral.render(scene, size=700)))
    # The other thread now keeps the GIL until it gives it up of its own accord.
    sys.setswitchinterval(1000)
    try:
        drawing.start()
        assert not done
    finally:
        sys.setswitchinterval(interval)
    drawing.join()
    assert done


def everything_parallel(folder):
    scene = rastral.Scene()
    scene.add(LIGHTHOUSE).pose = shifted(1)
    knot = scene.add(KNOT)
    knot.mesh = knot.mesh.with_vertices(knot.mesh.vertices * 2)
    knot.material = rastral.Material(texture=np.eye(600))
    frames = rastral.render_views(scene, turntable=3, size=64, shadows=True)
    frames.save(folder / f"{os.getpid()}.gif")
    return frames.color


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_draws_after_and_beside_its_parent(tmp_path):
    expected, stop = everything_parallel(tmp_path), threading.Event()

    def keep_drawing():
        while not stop.is_set():
            rastral.render(KNOT, size=64)

    with ThreadPoolExecutor(1) as beside:
        beside.submit(keep_drawing)
        try:
            with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
                pictures = pool.map_async(everything_parallel, [tmp_path] * 4, 1).get(120)
        finally:
            stop.set()
    assert [np.array_equal(it, expected) for it in pictures] == [True] * 4


@on_linux
def test_rayons_global_pool_is_never_started(tmp_path, clip):
    # In a fresh process with no threads of NumPy's, it would show as unnamed threads.
    program = """
import pathlib, pickle, sys, rastral, test_loops
test_loops.everything_parallel(pathlib.Path(sys.argv[1]))
scene = pickle.loads(pickle.dumps(rastral.load(sys.argv[2], animation=1)))
rastral.render(scene, time=1, scale=2, size=8)._repr_png_()
for name in pathlib.Path("/proc/self/task").glob("*/comm"):
    print(name.read_text().strip())
"""
    names = subprocess.check_output(
        [sys.executable, "-B", "-c", program, tmp_path, clip],
        cwd=Path(__file__).parent,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "2"},
        text=True,
    )
    assert sorted(names.split())[-2:] == ["rastral-0", "rastral-1"] and len(names.split()) == 3


def test_ctrl_c_stops_a_long_batch():
    scene, timer = (
        rastral.load(STILL_LIFE),
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]),
    )
    handler, start = signal.signal(signal.SIGINT, signal.default_int_handler), time.monotonic()
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            rastral.render_views(scene, turntable=10_000, size=128)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert time.monotonic() - start < 5
