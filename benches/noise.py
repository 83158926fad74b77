#!/usr/bin/env python3
"""Sets --denoise beside Intel's Open Image Denoise, and --noise beside uniform sampling.

Needs numpy, mitsuba and pyoidn. The squared error of a picture x is mean((x - a)(x - b)) on the displayed scale,
where a and b are long renders with seeds of their own. Their noise cancels, so they need not have converged.
"""
import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import mitsuba as mi
import numpy as np
import pyoidn

from timing import ROOT

GALLERY = "materials", "molecule", "part", "room", "stage"


class Picture(NamedTuple):
    linear: np.ndarray
    seconds: float
    aovs: dict[str, np.ndarray]


def load(path: str | Path) -> np.ndarray:
    return np.ascontiguousarray(np.array(mi.Bitmap(str(path)))[:, :, :3], np.float32)


def displayed(linear: np.ndarray) -> np.ndarray:
    return linear.clip(0, 1) ** (1 / 2.2)


def race(binary: Path, scene: Path, size: str, samples: int, output: Path) -> tuple[float, float, float]:
    """Returns by how much each denoiser divides the squared error, and the gain from a noise limit."""

    def render(samples: int, seed: int, *options: str, denoise: bool = False, noise: float = 0) -> Picture:
        settings = ["--set", f"image.denoise={str(denoise).lower()}", "--set", f"image.noise={noise or None}"]
        command = [binary, scene, "-o", output, "--size", size, "--samples", str(samples), "--seed", str(seed), "--json", "-q"]
        start = time.perf_counter()
        line = json.loads(subprocess.run([*command, *settings, *options], check=True, capture_output=True).stdout)
        seconds = time.perf_counter() - start
        return Picture(load(output), seconds, {name: load(path) for name, path in line.get("aovs", {}).items()})

    a, b = (displayed(render(16 * samples, seed).linear) for seed in (101, 102))

    def error(linear: np.ndarray) -> float:
        return max(float(np.mean((displayed(linear) - a) * (displayed(linear) - b))), 1e-12)

    raw = render(samples, 1, "--aov", "albedo,normal")
    ours = error(render(samples, 1, denoise=True).linear)
    theirs = min(error(pyoidn.denoise(raw.linear, hdr=True, **guides)) for guides in (raw.aovs, {}))
    uniform = render(4 * samples, 1)
    limited = render(64 * samples, 1, noise=round(error(uniform.linear) ** 0.5, 6))
    gain = error(uniform.linear) * uniform.seconds / (error(limited.linear) * limited.seconds)
    return error(raw.linear) / ours, error(raw.linear) / theirs, gain


def time_denoisers(binary: Path, output: Path) -> tuple[float, float]:
    """Returns the seconds that each adds to a 1920x1080 picture that has no plain background."""

    def seconds(*options: str) -> float:
        command = [binary, ROOT / "scenes/room.ron", "-o", output, "--size", "1920x1080", "--samples", "1", "-q", *options]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        return time.perf_counter() - start

    ours = seconds("--denoise") - seconds("--set", "image.denoise=false")
    image, start = load(output), time.perf_counter()
    pyoidn.denoise(image, hdr=True)
    return ours, time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("scenes", nargs="*", type=Path, default=[ROOT / f"scenes/{name}.ron" for name in GALLERY])
    parser.add_argument("--size", default="320x240")
    parser.add_argument("--samples", type=int, default=16)
    args = parser.parse_args()
    print("| scene | `--denoise` | Open Image Denoise | `--noise` |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        output, rows = Path(folder, "x.exr"), []
        for scene in args.scenes:
            rows.append(race(args.binary, scene, args.size, args.samples, output))
            print(f"| {scene.stem} | " + " | ".join(f"{ratio:.2f}" for ratio in rows[-1]) + " |", flush=True)
        print("| geometric mean | " + " | ".join(f"{statistics.geometric_mean(column):.2f}" for column in zip(*rows)) + " |")
        print("Denoising 1920x1080 takes {:.1f} s, and {:.1f} s with Open Image Denoise.".format(*time_denoisers(args.binary, output)))
