#!/usr/bin/env python3
"""Renders the same scenes with raytrace's path tracer and Mitsuba 3's vectorised CPU back end.

Agreement is the largest relative difference of mean radiance over 32x32 blocks. Efficiency is
1 / (variance x seconds), with the variance from two seeds. Mitsuba is timed warm and on rendering
alone, raytrace as a whole process. Needs `pip install numpy mitsuba` and Debian's libllvm19.

Mitsuba's rough materials scatter light once among their microfacets and lose the rest, which raytrace
restores. Scenes with such a material are therefore brighter in raytrace, and their lines say so.
"""
import argparse
import glob
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from timing import build_release, run

for library in glob.glob("/usr/lib/*/libLLVM-19.so"):
    os.environ.setdefault("DRJIT_LIBLLVM_PATH", library)
import mitsuba as mi  # noqa: E402

SIDE, DEPTH, BLOCK = 256, 16, 32
Vector = tuple[float, float, float]
Pixels = NDArray[np.float32]


class Material(NamedTuple):
    ron: str
    mitsuba: dict[str, Any]
    rough: bool = False


def rgb(color: Vector) -> dict[str, Any]:
    return {"type": "rgb", "value": color}


def matte(color: Vector) -> Material:
    return Material(f"Matte(color: {color})", {"bsdf": {"type": "twosided", "side": {"type": "diffuse", "reflectance": rgb(color)}}})


def metal(color: Vector, roughness: float) -> Material:
    bsdf = {"type": "principled", "base_color": rgb(color), "metallic": 1.0, "roughness": roughness}
    return Material(f"Metal(color: {color}, roughness: {roughness})", {"bsdf": bsdf}, roughness > 0)


def glass(roughness: float) -> Material:
    rough = {"type": "roughdielectric", "distribution": "ggx", "alpha": roughness**2} if roughness else {"type": "dielectric"}
    return Material(f"Glass(roughness: {roughness})", {"bsdf": {**rough, "int_ior": 1.5, "ext_ior": 1.0}}, roughness > 0)


WHITE = matte((0.7, 0.7, 0.7))
LAMP = Material("Emissive(intensity: 15)", {**matte((0, 0, 0)).mitsuba, "emitter": {"type": "area", "radiance": rgb((15, 15, 15))}})
# A centre and two half edges, whose cross product is the front.
FLOOR = ((0, -1, 0), (0, 0, 1), (1, 0, 0), WHITE)
ROOM = [
    FLOOR,
    ((0, 1, 0), (1, 0, 0), (0, 0, 1), WHITE),
    ((0, 0, -1), (1, 0, 0), (0, 1, 0), WHITE),
    ((-1, 0, 0), (0, 1, 0), (0, 0, 1), matte((0.6, 0.08, 0.06))),
    ((1, 0, 0), (0, 0, 1), (0, 1, 0), matte((0.1, 0.5, 0.12))),
    ((0, 0.98, 0), (0.25, 0, 0), (0, 0, 0.25), LAMP),
]
BALLS = [((-0.45, -0.59, -0.3), 0.4), ((0.45, -0.69, 0.3), 0.3)]
# The two balls' materials, and whether they stand under the sky and not in the room.
CASES = {
    "matte": ([matte((0.3, 0.4, 0.7)), WHITE], False),
    "glass": ([glass(0), glass(0)], False),
    "rough glass": ([glass(0.3), glass(0.5)], False),
    "rough metal": ([metal((0.9, 0.6, 0.3), 0.3), metal((0.8, 0.8, 0.8), 0.6)], False),
    "environment": ([matte((0.3, 0.4, 0.7)), metal((0.9, 0.6, 0.3), 0.4)], True),
}


def write_sky(path: Path) -> None:
    """A blue gradient with a small bright sun."""
    v, u = np.mgrid[0:256, 0:512] / np.array([256, 512])[:, None, None]
    sun = 60 * np.exp(-((u - 0.8) ** 2 * 4 + (v - 0.25) ** 2) / 0.03**2)
    mi.Bitmap(((0.6 - 0.4 * v)[..., None] * [0.5, 0.7, 1] + sun[..., None] * [1, 0.9, 0.7]).astype(np.float32)).write(str(path))


def describe(materials: list[Material], sky: Path | None, samples: int) -> tuple[str, Any]:
    shapes = [(f"Sphere(center: {c}, radius: {r}", {"type": "sphere", "center": c, "radius": r}, m) for (c, r), m in zip(BALLS, materials)]
    for c, u, v, material in [FLOOR] if sky else ROOM:
        corners = [tuple((np.array(c) + a * np.array(u) + b * np.array(v)).tolist()) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        matrix = np.eye(4)
        matrix[:3] = np.column_stack([u, v, np.cross(u, v), c])
        shapes.append((f"Polygon(vertices: {corners}", {"type": "rectangle", "to_world": mi.ScalarTransform4f(matrix)}, material))
    named = ", ".join(f'"{index}": {material.ron}' for index, (_, _, material) in enumerate(shapes))
    objects = ", ".join(f'{ron}, material: "{index}")' for index, (ron, _, _) in enumerate(shapes))
    # Mitsuba has the image's seam where raytrace has its centre.
    environment = f'environment: (file: "{sky.name}", rotate: 180),' if sky else ""
    ron = f"""(image: (width: {SIDE}, height: {SIDE}, samples: {samples}), render: (integrator: Path, depth: {DEPTH}), {environment}
        camera: (from: (0, 0, 3.9), at: (0, 0, 0), fov: 39), lights: [], materials: {{{named}}}, objects: [{objects}])"""
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": DEPTH + 1},
        "sensor": {
            "type": "perspective", "fov": 39, "sampler": {"type": "multijitter"},
            "to_world": mi.ScalarTransform4f().look_at([0, 0, 3.9], [0, 0, 0], [0, 1, 0]),
            "film": {"type": "hdrfilm", "width": SIDE, "height": SIDE, "rfilter": {"type": "box"}},
        },
        **{f"shape{index}": {**shape, **material.mitsuba} for index, (_, shape, material) in enumerate(shapes)},
        **({"sky": {"type": "envmap", "filename": str(sky), "mis_compensation": True}} if sky else {}),
    }
    return ron, mi.load_dict(scene)


def judge(render: Callable[[int], Pixels]) -> tuple[Pixels, float, float]:
    """Block means, the variance of values clipped to white, and seconds for an image."""
    render(0)
    start = time.perf_counter()
    a, b = render(1), render(2)
    seconds = (time.perf_counter() - start) / 2
    blocks = ((a + b) / 2).reshape(SIDE // BLOCK, BLOCK, SIDE // BLOCK, BLOCK, 3).mean(axis=(1, 3))
    return blocks, float(np.mean((a.clip(0, 1) - b.clip(0, 1)) ** 2) / 2), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=64)
    samples, binary = parser.parse_args().samples, build_release()
    mi.set_variant("llvm_ad_rgb")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_sky(folder / "sky.exr")

        def ours(seed: int) -> Pixels:
            run([binary, "scene.ron", "-o", "out.exr", "--seed", seed], folder)
            return np.array(mi.Bitmap(str(folder / "out.exr")))[:, :, :3]

        for title, (materials, outdoors) in CASES.items():
            ron, scene = describe(materials, folder / "sky.exr" if outdoors else None, samples)
            (folder / "scene.ron").write_text(ron)
            theirs, their_noise, their_time = judge(lambda seed: np.array(mi.render(scene, spp=samples, seed=seed)))
            blocks, noise, seconds = judge(ours)
            bias, efficiency = (abs(blocks - theirs) / (theirs + 0.01)).max(), their_noise * their_time / (noise * seconds)
            note = " (Mitsuba loses multiple scattering)" if any(material.rough for material in materials) else ""
            print(f"{title:12} {seconds:.2f} s against {their_time:.2f} s; worst block {bias:.1%}{note}; {efficiency:.2f}x the efficiency", flush=True)


if __name__ == "__main__":
    main()
