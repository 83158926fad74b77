#!/usr/bin/env python3
"""Times one raytrace call on a folder of small scenes against a shell loop over POV-Ray.

Both get the same seeded scenes (a floor, spheres and a point light), trace one ray per pixel, use
all cores and write PNG. The pictures are compared, so that the two are known to do the same work.
Needs povray, GNU time, numpy and pillow. Exits 1 if raytrace is not `--goal` times as fast.
"""
import argparse
import math
import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import numpy
from PIL import Image

from timing import run

FOV = 40


def write_scene(folder: Path, index: int, width: int, height: int) -> None:
    generator = random.Random(index)

    def numbers(*ranges: tuple[float, float]) -> str:
        return ", ".join(f"{generator.uniform(*limits):.3f}" for limits in ranges)

    spheres = [(numbers((-3, 3), (0.5, 2), (-2, 2)), numbers((0.2, 0.5)), numbers(*[(0.1, 0.9)] * 3)) for _ in range(12)]
    objects = "".join(f'Sphere(center: ({center}), radius: {radius}, color: ({color}), material: "shiny"),\n' for center, radius, color in spheres)
    (folder / f"{index:04}.ron").write_text(f"""(
        image: (width: {width}, height: {height}, samples: 1), render: (depth: 5),
        camera: (from: (0, 3, 8), at: (0, 1, 0), fov: {FOV}), lights: [Point(position: (4, 8, 6))],
        materials: {{"shiny": Phong(diffuse: 1, reflect: 0.2)}},
        objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "matte"), {objects}])""")

    finish = "ambient 0.1 diffuse 1"
    objects = "".join(f"sphere {{ <{center}>, {radius} pigment {{ rgb <{color}> }} finish {{ {finish} reflection 0.2 }} }}\n" for center, radius, color in spheres)
    (folder / f"{index:04}.pov").write_text(f"""#version 3.7;
        global_settings {{ assumed_gamma 1 max_trace_level 5 }}
        camera {{ location <0, 3, 8> right -x * {width / height} up y direction z * {0.5 / math.tan(math.radians(FOV / 2))} look_at <0, 1, 0> }}
        light_source {{ <4, 8, 6> rgb 1 }}
        plane {{ y, 0 pigment {{ rgb 0.8 }} finish {{ {finish} }} }}
        {objects}""")


def mean_difference(a: Path, b: Path) -> float:
    return numpy.abs(numpy.subtract(*(numpy.asarray(Image.open(path).convert("RGB"), float) for path in (a, b)))).mean()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=lambda path: Path(path).resolve(), help="a release build")
    parser.add_argument("--scenes", type=int, default=200)
    parser.add_argument("--size", type=lambda text: tuple(map(int, text.split("x"))), default=(160, 120), metavar="WxH")
    parser.add_argument("--runs", type=int, default=5, help="of raytrace; the loop runs once")
    parser.add_argument("--goal", type=float, default=100)
    args = parser.parse_args()
    width, height = args.size

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for index in range(args.scenes):
            write_scene(folder, index, width, height)
        runs = []
        for _ in range(args.runs):
            shutil.rmtree(folder / "out", ignore_errors=True)
            runs.append(run([args.binary, ".", "--out-dir", "out"], folder)[0])
        loop = f'for scene in *.pov; do povray "+I$scene" +W{width} +H{height} -A -D -V || exit; done'
        ours, theirs = statistics.median(runs), run(["sh", "-c", loop], folder)[0]
        worst = max(mean_difference(path, folder / "out" / path.name) for path in folder.glob("*.png"))

    print(f"{args.scenes} scenes at {width}x{height}")
    print(f"raytrace      {ours:8.3f} s (median of {args.runs})")
    print(f"POV-Ray loop  {theirs:8.3f} s ({theirs / ours:.0f} times as long)")
    print(f"the least alike pictures differ by {worst:.2f} levels on average")
    return int(theirs / ours < args.goal or worst > 1)


sys.exit(main())
