#!/usr/bin/env python3
"""Times raytrace beside an Embree renderer and POV-Ray on each NFF file of a folder.

Whole processes, interleaved, at one ray per pixel and depth 5. raytrace and POV-Ray write PNG;
the Embree program writes raw PPM, which favours it. Needs g++, libembree-dev and povray.
"""
import argparse
import re
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import Command, build_release, measure

HERE = Path(__file__).resolve().parent


def povray_statements(nff: str) -> Iterator[str]:
    """The same scene and shading model in POV-Ray's language, for a square image."""
    words = re.sub(r"#.*", "", nff).split()[::-1]

    def vector() -> str:
        return f"<{words.pop()}, {words.pop()}, {words.pop()}>"

    view: dict[str, str] = {}
    lights: list[tuple[str, str | None]] = []
    look = ""
    yield "#version 3.7;\nglobal_settings { assumed_gamma 1 max_trace_level 5 adc_bailout 0 }"
    while words:
        word = words.pop()
        if word in ("from", "at", "up"):
            view[word] = vector()
        elif word in ("angle", "hither"):
            view[word] = words.pop()
        elif word == "resolution":
            del words[-2:]
        elif word == "b":
            yield f"background {{ srgb {vector()} }}"
        elif word == "l":
            lights.append((vector(), vector() if words and not words[-1].isalpha() else None))
        elif word == "f":
            color, (kd, ks, shine, transmit, ior) = vector(), (float(words.pop()) for _ in range(5))
            # POV-Ray dims the surface's own colour by what it transmits.
            kd /= max(1 - transmit, 1e-3)
            finish = f"diffuse {kd} ambient {0.1 * kd} phong {ks} phong_size {shine} reflection {ks}"
            yield f"#declare Fill = texture {{ pigment {{ srgb {color} transmit {transmit} }} finish {{ {finish} }} }}"
            look = "texture { Fill }" + (f" interior {{ ior {ior} }}" if transmit else "")
        elif word == "s":
            yield f"sphere {{ {vector()}, abs({words.pop()}) {look} }}"
        elif word == "c":
            yield f"cone {{ {vector()}, abs({words.pop()}), {vector()}, abs({words.pop()}) open {look} }}"
        elif word in ("p", "pp"):
            corners = [[vector() for _ in word] for _ in range(int(words.pop()))]
            if len(corners) == 3:
                kind = "triangle" if word == "p" else "smooth_triangle"
                yield f"{kind} {{ {', '.join(sum(corners, []))} {look} }}"
            else:
                points = [corner[0] for corner in corners + corners[:1]]
                yield f"polygon {{ {len(points)}, {', '.join(points)} {look} }}"
    yield f"camera {{ location {view['from']} right -x up y sky {view['up']} angle {view['angle']} look_at {view['at']} }}"
    for position, tint in lights:
        yield f"light_source {{ {position} rgb {tint or len(lights) ** -0.5} }}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", type=int, default=1024)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--no-povray", action="store_true")
    args = parser.parse_args()
    scenes = sorted(args.folder.resolve().glob("*.nff"))
    if not scenes:
        parser.error(f"{args.folder} has no .nff files")
    binary, size, threads = build_release(), args.size, args.threads

    ratios: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        flags = "-O3 -march=native -ffast-math -fno-finite-math-only -pthread".split()
        subprocess.run(["g++", *flags, HERE / "embree_whitted.cpp", "-lembree3", "-o", folder / "embree"], check=True)
        for scene in scenes:
            commands: dict[str, Command] = {
                "raytrace": [binary, scene, "-o", "a.png", "--size", f"{size}x{size}", "--samples", 1, "--threads", threads],
                "embree": [folder / "embree", scene, "b.ppm", size, threads],
            }
            if not args.no_povray:
                (folder / "c.pov").write_text("\n".join(povray_statements(scene.read_text())))
                commands["povray"] = ["povray", "+Ic.pov", "+Oc.png", f"+W{size}", f"+H{size}", "-A", "-D", "-V", f"+WT{threads}"]
            print(f"{scene.stem:10}", end="")
            for who, result in measure(commands, folder, args.runs).items():
                ratios.setdefault(who, []).append(result.ratio)
                print(f"  {who} {result.seconds:6.3f} s {result.megabytes:4.0f} MB ({result.ratio:5.2f}x)", end="")
            print(flush=True)
    del ratios["raytrace"]
    print("raytrace's speed:", ", ".join(f"{statistics.geometric_mean(all):.2f}x {who}" for who, all in ratios.items()))


if __name__ == "__main__":
    main()
