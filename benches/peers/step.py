"""STEP files to PNG as a whole process, beside the time that cascadio takes to mesh them."""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cascadio


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--rastral", default="target/release/rastral")
    args = parser.parse_args()

    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for model in args.models:
            command = [args.rastral, "render", model, "-o", f"{folder}/ours.png"]
            ours = least_seconds(partial(subprocess.run, command, check=True))
            convert = partial(cascadio.step_to_glb, tol_linear=0.01, tol_angular=0.2)
            theirs = least_seconds(partial(convert, str(model), f"{folder}/theirs.glb"))
            ratios.append(theirs / ours)
            print(f"{model.name:32} {theirs * 1e3:7.1f} ms {ours * 1e3:6.1f} ms {ratios[-1]:5.1f}")
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
