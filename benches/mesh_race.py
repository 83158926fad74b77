#!/usr/bin/env python3
"""Path traces triangle scenes with raytrace, Mitsuba 3 and Cycles. The rivals both use Embree 4.

Efficiency is 1 / (variance x seconds), with the variance from two seeds. Only rendering is timed.
Needs `pip install numpy mitsuba` and Debian's libllvm19. Cycles takes part if --blender-python names a
Python that has `bpy`.
"""
import argparse
import json
import pickle
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mesh_scenes import SCENES, Mesh, Scene
from mitsuba_race import Pixels, mi, rgb
from timing import build_release

SIDE, DEPTH, FOV, SEEDS = 256, 8, 45, (1, 2)


class Outcome(NamedTuple):
    images: list[Pixels]
    seconds: list[float]

    def cost(self) -> float:
        """The reciprocal of the efficiency."""
        first, second = (image.clip(0, 1) for image in self.images)
        return float(np.mean((first - second) ** 2)) * min(self.seconds)


def write_ply(mesh: Mesh, path: Path) -> None:
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(mesh.points)}", *(f"property float {axis}" for axis in "xyz"),
              f"element face {len(mesh.faces)}", "property list uchar int vertex_indices", "end_header", ""]
    faces = np.insert(mesh.faces.astype("<i4").view(np.uint8), 0, 3, axis=1)
    path.write_bytes("\n".join(header).encode() + mesh.points.astype("<f4").tobytes() + faces.tobytes())


def read_exr(path: Path) -> Pixels:
    return np.array(mi.Bitmap(str(path)))[:, :, :3]


def run_raytrace(binary: Path, scene: Scene, samples: int, folder: Path) -> Outcome:
    materials, shapes, objects = "", "", ""
    for index, model in enumerate(scene.models):
        material = f"Emissive(intensity: {model.radiance})" if model.radiance else f"Matte(color: {model.albedo})"
        mesh = f'Mesh(file: "{index}.ply", crease: 0, material: "{index}"),'
        materials += f'"{index}": {material},'
        shapes += f'"{index}": {mesh}' if model.placements else ""
        rows = (tuple(map(tuple, matrix[:3].tolist())) for matrix in model.placements)
        objects += "".join(f'Instance(of: "{index}", transform: [Matrix({row})]),' for row in rows) or mesh
    (folder / "scene.ron").write_text(f"""(image: (width: {SIDE}, height: {SIDE}, samples: {samples}), render: (integrator: Path, depth: {DEPTH}),
        camera: (from: {scene.camera}, at: {scene.target}, fov: {FOV}), lights: [], background: ({scene.sky}, {scene.sky}, {scene.sky}),
        materials: {{{materials}}}, shapes: {{{shapes}}}, objects: [{objects}])""")
    outcome = Outcome([], [])
    for seed in SEEDS:
        report = subprocess.check_output([binary, "scene.ron", "-o", "out.exr", f"--seed={seed}", "--json", "--quiet"], cwd=folder)
        outcome.images.append(read_exr(folder / "out.exr"))
        outcome.seconds.append(json.loads(report)["seconds"]["render"])
    return outcome


def run_mitsuba(scene: Scene, samples: int, folder: Path) -> Outcome:
    film = {"type": "hdrfilm", "width": SIDE, "height": SIDE, "rfilter": {"type": "box"}}
    pose = mi.ScalarTransform4f().look_at(scene.camera, scene.target, (0, 1, 0))
    description: dict[str, Any] = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": DEPTH + 1},
        "camera": {"type": "perspective", "fov": FOV, "to_world": pose, "film": film, "sampler": {"type": "multijitter"}},
    }
    if scene.sky:
        description["sky"] = {"type": "constant", "radiance": rgb((scene.sky,) * 3)}
    for index, model in enumerate(scene.models):
        bsdf = {"type": "twosided", "both": {"type": "diffuse", "reflectance": rgb(model.albedo)}}
        emitter = {"emitter": {"type": "area", "radiance": rgb((model.radiance,) * 3)}} if model.radiance else {}
        description[f"model{index}"] = {"type": "ply", "filename": str(folder / f"{index}.ply"), "face_normals": True, "bsdf": bsdf, **emitter}
    loaded, outcome = mi.load_dict(description), Outcome([], [])
    # The first render compiles the kernels.
    for seed in (0, *SEEDS):
        start = time.perf_counter()
        outcome.images.append(np.array(mi.render(loaded, spp=samples, seed=seed)))
        outcome.seconds.append(time.perf_counter() - start)
    return Outcome(outcome.images[1:], outcome.seconds[1:])


def run_cycles(python: Path, scene: Scene, samples: int, folder: Path) -> Outcome:
    models = [(model.albedo, model.radiance, [matrix.tolist() for matrix in model.placements]) for model in scene.models]
    settings = {"side": SIDE, "depth": DEPTH, "fov": FOV, "seeds": SEEDS, "samples": samples}
    (folder / "job.pickle").write_bytes(pickle.dumps({**scene._asdict(), **settings, "models": models}))
    subprocess.run([python, Path(__file__).resolve().with_name("mesh_cycles.py")], cwd=folder, check=True, capture_output=True)
    return Outcome([read_exr(folder / f"cycles{seed}.exr") for seed in SEEDS], json.loads((folder / "seconds.json").read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=16)
    parser.add_argument("--binary", type=Path, help="the raytrace to time, instead of a fresh release build")
    parser.add_argument("--blender-python", type=Path)
    args = parser.parse_args()
    binary, ratios = args.binary or build_release(), []
    mi.set_variant("llvm_ad_rgb")
    for generate in SCENES:
        with tempfile.TemporaryDirectory() as name:
            scene, folder, rivals = generate(np.random.default_rng(0)), Path(name), {}
            for index, model in enumerate(scene.models):
                write_ply(model.mesh, folder / f"{index}.ply")
            ours = run_raytrace(binary.resolve(), scene, args.samples, folder)
            # Mitsuba takes minutes over thousands of instances.
            if not any(model.placements for model in scene.models):
                rivals["Mitsuba"] = run_mitsuba(scene, args.samples, folder)
            if args.blender_python:
                rivals["Cycles"] = run_cycles(args.blender_python.absolute(), scene, args.samples, folder)
        print(f"{generate.__name__:10} {min(ours.seconds):.2f} s", end="")
        for rival, theirs in rivals.items():
            difference = np.mean(ours.images) / np.mean(theirs.images) - 1
            print(f" | {rival} {min(theirs.seconds):.2f} s, mean {difference:+.1%}, {theirs.cost() / ours.cost():.2f}x", end="")
        print(flush=True)
        ratios += [min(theirs.cost() for theirs in rivals.values()) / ours.cost()] if rivals else []
    print(f"{statistics.geometric_mean(ratios):.2f}x the efficiency of the better rival, and {min(ratios):.2f}x at worst")


if __name__ == "__main__":
    main()
