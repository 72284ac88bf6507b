"""Lays a model over a photograph, through the lens and the pose that OpenCV found for it."""

import argparse
from pathlib import Path

import numpy as np

import rastral


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("photograph", type=Path)
    parser.add_argument("calibration", type=Path, help="an .npz of K, distortion, rvec and tvec")
    parser.add_argument("-o", "--output", type=Path, default="output/overlay.png")
    args = parser.parse_args()

    found = np.load(args.calibration)
    camera = rastral.Camera.opencv(
        found["K"], found["rvec"], found["tvec"], distortion=found["distortion"]
    )
    # The photograph gives the size.
    rastral.render(args.model, camera, backdrop=args.photograph, outline=True).save(args.output)


if __name__ == "__main__":
    main()
