#!/usr/bin/env python3
"""Times `raytrace povray` beside POV-Ray on each scene of a folder, with the same command line.

Whole processes, interleaved, in a copy of the folder. A scene runs by its INI file (a.ini or a.pov.ini)
if it has one, and else at 640x480 with antialiasing. A .pov file that another includes is not run.
With no folder, ASE exports three structures. Needs povray, povray-includes and GNU time.
"""
import argparse
import re
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import build_release, measure


def export_structures(folder: Path) -> None:
    from ase.build import fcc111, molecule
    from ase.cluster import Icosahedron
    from ase.io import write
    from ase.io.pov import get_bondpairs

    fullerene = molecule("C60")
    for name, atoms, settings in [
        ("fullerene", fullerene, {"bondatoms": get_bondpairs(fullerene, radius=1.1)}),
        ("slab", fcc111("Pt", (8, 8, 4), vacuum=4), {"camera_type": "perspective"}),
        ("particle", Icosahedron("Au", 15), {"depth_cueing": True}),
    ]:
        radii = 0.4 if "bondatoms" in settings else None
        settings["canvas_width"] = 640
        write(folder / f"{name}.pov", atoms, rotation="-60x,10y", radii=radii, povray_settings=settings)


def command_lines(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """Each scene's name and arguments. -D and -P keep POV-Ray from opening a window and waiting."""
    scenes = sorted(folder.glob("*.pov"))
    included = {name for scene in scenes for name in re.findall(rb'#include\s*"(.+?)"', scene.read_bytes())}
    for scene in scenes:
        if scene.name.encode() not in included:
            inis = [name for name in (f"{scene.stem}.ini", f"{scene.name}.ini") if (folder / name).exists()]
            yield scene.stem, [*(inis[:1] or [scene.name, "+W640", "+H480", "+A"]), "-D", "-P"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--binary", type=Path, help="time this program instead of a new release build")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    binary, povray = (args.binary or build_release()).resolve(), shutil.which("povray")
    if not povray or Path(povray).resolve().name.startswith(binary.name):
        sys.exit("POV-Ray itself must be first on PATH")

    with tempfile.TemporaryDirectory() as scratch:
        folder, ratios = Path(scratch), []
        if args.folder:
            shutil.copytree(args.folder, folder, dirs_exist_ok=True)
        else:
            export_structures(folder)
        print("| Scene | POV-Ray | raytrace | Ratio |\n|---|--:|--:|--:|")
        for name, arguments in command_lines(folder):
            commands = {"raytrace": [binary, "povray", *arguments], "POV-Ray": [povray, *arguments]}
            ours, theirs = measure(commands, folder, args.runs).values()
            ratios.append(theirs.ratio)
            print(f"| {name} | {theirs.seconds:.2f} s | {ours.seconds:.3f} s | {theirs.ratio:.1f}× |", flush=True)
    if not ratios:
        sys.exit(f"{args.folder} has no .pov files")
    print(f"| Geometric mean | | | {statistics.geometric_mean(ratios):.1f}× |")


if __name__ == "__main__":
    main()
