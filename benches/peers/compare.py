"""Times rastral beside Mesa's llvmpipe (one frame) or F3D (file to PNG), taking turns."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

import scenes
from llvmpipe import Llvmpipe, context

# Below this the two did not draw the same picture, and their times say nothing.
MIN_PSNR = 40.0
F3D = """
import sys, f3d
engine = f3d.Engine.create_egl()
engine.window.size = 1024, 768
engine.scene.add(sys.argv[1])
engine.window.render_to_image().save(sys.argv[2])
"""


def run(*command: object) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} exited {done.returncode}: {done.stderr.strip()}")
    return done


def cost(*command: object) -> tuple[float, float]:
    """Wall seconds and peak MiB."""
    start = time.perf_counter()
    done = run("/usr/bin/time", "-f", "\n%M", *command)
    return time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024


def frames(args: argparse.Namespace, folder: Path) -> list[float]:
    print(context().info["GL_RENDERER"], context().info["GL_VERSION"])
    ratios = []
    for scene in (
        scenes.from_models(args.models, folder) if args.models else scenes.generated(folder)
    ):
        peer, flags = Llvmpipe(scene), [scene.obj, *scene.flags(), "--simd", args.simd]
        run(args.binary, "render", *flags, "-o", folder / "picture.png")
        error = (
            np.asarray(Image.open(folder / "picture.png").convert("RGB"), float)
            - peer.color()[..., :3]
        )
        psnr = 10 * np.log10(255**2 / max(float(np.mean(error**2)), 1e-9))
        pairs = []
        for _ in range(args.rounds):
            report = json.loads(run(args.binary, "bench", *flags, "--frames", 15, "--json").stdout)
            pairs.append((peer.frame_ms(7), report["frame_ms"]["median"]))
        theirs, ours = map(statistics.median, zip(*pairs, strict=True))
        ratio = statistics.median(one / other for one, other in pairs)
        note = "" if psnr >= MIN_PSNR else "  (pictures differ: left out of the mean)"
        print(
            f"{scene.name:12} llvmpipe {theirs:7.2f} ms, rastral {ours:6.2f} ms: "
            f"{ratio:5.2f}x, {psnr:.1f} dB{note}",
            flush=True,
        )
        ratios += [] if note else [ratio]
    return ratios


def whole_jobs(args: argparse.Namespace, folder: Path) -> list[float]:
    models = args.models or list(dict.fromkeys(scene.obj for scene in scenes.generated(folder)))
    interpreter = min(cost(sys.executable, "-c", "pass")[0] for _ in range(3))
    picture, ratios = folder / "picture.png", []
    for model in models:
        runs = [
            cost(sys.executable, "-c", F3D, model, picture)
            + cost(args.binary, "render", model, "-o", picture)
            for _ in range(args.rounds)
        ]
        theirs, their_peak, ours, our_peak = map(statistics.median, zip(*runs, strict=True))
        ratios.append((theirs - interpreter) / ours)
        print(
            f"{model.name:16} F3D {theirs - interpreter:6.3f} s {their_peak:4.0f} MiB, "
            f"rastral {ours:6.3f} s {our_peak:4.0f} MiB: {ratios[-1]:5.1f}x",
            flush=True,
        )
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=["llvmpipe", "f3d"])
    parser.add_argument(
        "models", nargs="*", type=Path, help="default: generated scenes; OBJ only for llvmpipe"
    )
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--simd", default="auto", help="rastral's instruction set, for llvmpipe")
    parser.add_argument("--binary", default="target/release/rastral")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ratios = (frames if args.peer == "llvmpipe" else whole_jobs)(args, Path(folder))
    if not ratios:
        raise SystemExit("no scene could be compared")
    print(
        f"{statistics.geometric_mean(ratios):.2f}x {args.peer} (geometric mean), "
        f"least {min(ratios):.2f}x"
    )


if __name__ == "__main__":
    main()
