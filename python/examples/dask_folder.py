"""Pictures every model below a folder, on a Dask cluster. One bad file costs only itself.

The workers need rastral, and must see the models' folder under the same path. The pictures come
back to this process, which writes them.
"""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path

from dask.distributed import Client, LocalCluster, as_completed

import rastral

SUFFIXES = {".obj", ".stl", ".ply", ".gltf", ".glb", ".3mf", ".step", ".urdf", ".toml"}


def picture(model: Path, size: int) -> rastral.Frame | str:
    """The frame, or what is wrong with the file."""
    try:
        # Dask already runs a task on each core.
        return rastral.render(model, size=size, threads=1)
    except (OSError, ValueError) as error:
        return str(error)


def picture_folder(client: Client, folder: Path, output: Path, size: int) -> bool:
    models = sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES)
    futures = client.map(picture, models, size=size, pure=False)
    model_of = {future.key: model for future, model in zip(futures, models, strict=True)}
    finished, written = as_completed(futures), 0
    # A worker holds a frame for as long as its future is referred to.
    del futures
    for count, future in enumerate(finished, 1):
        model = model_of[future.key]
        # A task also fails if its worker dies, say for lack of memory.
        result = (
            future.result() if future.status == "finished" else f"{model}: {future.exception()}"
        )
        if isinstance(result, str):
            print(f"\rerror: {result}", file=sys.stderr)
        else:
            result.save(output / f"{model.relative_to(folder)}.png")
            written += 1
        print(f"\r{count}/{len(models)}", end="", file=sys.stderr, flush=True)
    print(file=sys.stderr)
    print(f"{written} of {len(models)} models pictured in {output}")
    return 0 < written == len(models)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--size", type=int, default=256)
    parser.add_argument("--scheduler", help="its address; default: two workers on this machine")
    args = parser.parse_args()
    with ExitStack() as stack:
        cluster = args.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            )
        )
        client = stack.enter_context(Client(cluster))
        return 0 if picture_folder(client, args.folder.resolve(), args.output, args.size) else 1


if __name__ == "__main__":
    sys.exit(main())
