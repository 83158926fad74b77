#!/usr/bin/env python3
"""Times loading a binary PLY beside Mitsuba 3: from the file to a scene that is ready for rays.

Needs `pip install numpy mitsuba`. Both work out vertex normals and build their tree. raytrace is
timed as a whole process, and Mitsuba without its start-up. Exits 1 if raytrace is slower.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import mitsuba
import numpy as np


def write_torus(path: Path, triangles: int) -> int:
    """A rippled torus of about that many triangles. Returns how many."""
    side = round((triangles / 2) ** 0.5)
    row, column = np.divmod(np.arange(side * side), side)
    around, across = row * (2 * np.pi / side), column * (2 * np.pi / side)
    minor = 0.4 + 0.03 * np.sin(24 * around) * np.sin(12 * across)
    reach = 1 + minor * np.cos(across)
    points = np.stack([reach * np.cos(around), minor * np.sin(across), reach * np.sin(around)], axis=1)
    a, b, c, d = ((row + i) % side * side + (column + j) % side for i, j in [(0, 0), (0, 1), (1, 1), (1, 0)])
    faces = np.zeros(2 * side * side, dtype=[("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3)
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    path.write_bytes(header.encode() + points.astype("<f4").tobytes() + faces.tobytes())
    return len(faces)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    result = work()  # Held, so that freeing it is not timed.
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build of raytrace")
    parser.add_argument("--triangles", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    mitsuba.set_variant("scalar_rgb")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "torus.ply"
        count = write_torus(path, arguments.triangles)
        loaders = {
            "raytrace": lambda: subprocess.run([arguments.binary.resolve(), "check", "-q", path], check=True),
            "Mitsuba": lambda: mitsuba.load_dict({"type": "scene", "mesh": {"type": "ply", "filename": str(path)}}),
        }
        # Interleaved, after a round that warms the caches.
        rounds = [[seconds(load) for load in loaders.values()] for _ in range(arguments.runs + 1)][1:]
    ours, theirs = map(statistics.median, zip(*rounds))
    print(f"{count:,} triangles, median of {arguments.runs}: raytrace {ours:.3f} s, Mitsuba {theirs:.3f} s")
    print(f"raytrace is {theirs / ours:.2f} times as fast")
    return ours > theirs


if __name__ == "__main__":
    sys.exit(main())
