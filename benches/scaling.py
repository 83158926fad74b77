#!/usr/bin/env python3
"""How time and memory grow with primitives, pixels, threads, samples, instances and CSG operands.

Writes about 1.5 GB of temporary scenes. Needs GNU time and povray.
"""
import argparse
import math
import subprocess
import tempfile
from pathlib import Path

from timing import Command, build_release, measure

TINY_RON = "(camera: (from: (0, 0, 5), at: (0, 0, 0)), objects: [Sphere(center: (0, 0, 0), radius: 1)])"
TINY_POV = "camera { location -5 * z } light_source { <5, 5, -5> rgb 1 } sphere { 0, 1 pigment { rgb 1 } }"


def forest(side: int, copies: int) -> str:
    """Instances of one wavy mesh with 2 · side² triangles."""
    steps = range(side + 1)
    vertices = ",".join(f"({x / side:.4f},{0.2 * math.sin(x / 20) * math.sin(z / 20):.4f},{z / side:.4f})" for z in steps for x in steps)
    corners = (z * (side + 1) + x for z in range(side) for x in range(side))
    faces = ",".join(f"[{a},{a + side + 1},{a + 1}],[{a + 1},{a + side + 1},{a + side + 2}]" for a in corners)
    placed = ",".join(f'Instance(of:"m",transform:[RotateY({n}),Translate({n % 100 * 2},0,{n // 100 * 2})])' for n in range(copies))
    return f'(shapes:{{"m":Mesh(vertices:[{vertices}],faces:[{faces}])}},objects:[{placed}])'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nff", type=Path, help="a folder of scenes on which to time threads and antialiasing")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    binary = build_release()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def generate(scene: str, count: int) -> Path:
            subprocess.run([binary.parent / "examples" / "generate", folder / str(count), scene, str(count)], check=True)
            return folder / str(count) / scene

        def render(scene: Path, side: int, *more: str | int) -> Command:
            return [binary, scene, "-o", "out.png", "--size", f"{side}x{side}", *more]

        def povray(scene: Path, side: int) -> Command:
            return ["povray", f"+I{scene}", "+Opov.png", f"+W{side}", f"+H{side}", "-A", "-D", "-V"]

        def report(title: str, commands: dict[str, Command], runs: int = args.runs) -> None:
            results = measure(commands, folder, runs).items()
            print(f"{title}:", "; ".join(f"{who} {r.seconds:.3f} s, {r.megabytes:.0f} MB ({r.ratio:.2f}x)" for who, r in results), flush=True)

        for scene in ("particles.nff", "particles.ron", "terrain.nff"):
            paths = [generate(scene, count) for count in (1_000_000, 10_000_000)]
            report(f"loading {scene}", {f"{path.parent.name} in {path.stat().st_size / 1e6:.0f} MB": [binary, "check", path] for path in paths})
            paths[1].unlink()

        (folder / "tiny.ron").write_text(TINY_RON)
        (folder / "tiny.pov").write_text(TINY_POV)
        report("tiny scene", {"raytrace": render(folder / "tiny.ron", 128), "povray": povray(folder / "tiny.pov", 128)})
        report("large image", {"16384x16384": render(folder / "tiny.ron", 16384, "--samples", 1)}, runs=1)
        (folder / "forest.ron").write_text(forest(224, 10_000))
        report("instances", {"10,000 of 100,352 triangles": render(folder / "forest.ron", 1024, "--samples", 1)})

        plates = {f"{holes} holes": render(generate("plate.ron", holes), 256, "--samples", 1) for holes in (100, 10_000)}
        report("plate at 256", plates)
        report("plate in POV-Ray", {"raytrace": plates["10000 holes"], "povray": povray(generate("plate.pov", 10_000), 256)}, runs=1)
        report("plate at 1024", {f"{holes} holes": render(generate("plate.ron", holes), 1024) for holes in (100, 10_000)})

        scenes = sorted(args.nff.resolve().glob("*.nff")) if args.nff else []
        for path in [*scenes, folder / "1000000" / "particles.nff", folder / "1000000" / "particles.ron"]:
            report(f"threads on {path.name}", {f"{n}": render(path, 1024, "--samples", 1, "--threads", n) for n in (2, 1)})
        for path in scenes:
            report(f"samples on {path.name}", {f"{n}": render(path, 512, "--samples", n) for n in (1, 16)})


if __name__ == "__main__":
    main()
