#!/usr/bin/env python3
"""Loads a glTF model of a million triangles and three 4K textures, beside Blender's importer.

Needs numpy, pillow, GNU time, and a Python that has `bpy`, named by BPY_PYTHON. raytrace also decodes the
textures and builds its tree. Blender is timed twice: as its import leaves things, with the textures
still encoded, and after it has decoded them too.
"""
import argparse
import io
import json
import os
import struct
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from timing import Command, measure

GRID, TEXTURE_SIDE = 708, 4096
IMPORT = "import bpy; bpy.ops.import_scene.gltf(filepath='model.glb')"
DECODE = "; [image.size[0] for image in bpy.data.images]"


def texture(seed: int, format: str) -> bytes:
    """Returns blotches at two scales, which compress about as photographs do."""
    random = np.random.default_rng(seed)
    layers = [Image.fromarray(random.integers(0, 256, (side, side, 3), np.uint8)) for side in (32, 512)]
    coarse, fine = (layer.resize((TEXTURE_SIDE, TEXTURE_SIDE), Image.BILINEAR) for layer in layers)
    file = io.BytesIO()
    Image.blend(coarse, fine, 0.2).save(file, format, compress_level=3, quality=90)
    return file.getvalue()


def model() -> bytes:
    """Returns a torus with normals and texture coordinates, and no tangents."""
    u, v = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, GRID + 1)] * 2))
    around, across = 2 * np.pi * u, 2 * np.pi * v
    ring = np.stack([np.cos(around), 0 * u, -np.sin(around)], 1)
    normals = ring * np.cos(across)[:, None] + np.outer(np.sin(across), (0, 1, 0))
    positions = (ring + 0.4 * normals).astype("<f4")
    corner = np.add.outer(np.arange(GRID) * (GRID + 1), np.arange(GRID)).ravel()
    indices = np.add.outer(corner, (0, 1, GRID + 2, 0, GRID + 2, GRID + 1)).astype("<u4")
    arrays = [positions, normals.astype("<f4"), np.stack([u, v], 1).astype("<f4"), indices]
    formats = ["JPEG", "PNG", "PNG"]
    binary, views = b"", []
    for data in [array.tobytes() for array in arrays] + [texture(*pair) for pair in enumerate(formats)]:
        views.append({"buffer": 0, "byteOffset": len(binary), "byteLength": len(data)})
        binary += data + bytes(-len(data) % 4)
    vertices = {"componentType": 5126, "count": len(positions)}
    text = json.dumps({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}, "indices": 3, "material": 0}]}],
        "materials": [{
            "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1}},
            "normalTexture": {"index": 2},
        }],
        "textures": [{"source": index} for index in range(3)],
        "images": [{"bufferView": 4 + index, "mimeType": f"image/{format.lower()}"} for index, format in enumerate(formats)],
        "accessors": [
            {"bufferView": 0, "type": "VEC3", "min": positions.min(0).tolist(), "max": positions.max(0).tolist(), **vertices},
            {"bufferView": 1, "type": "VEC3", **vertices},
            {"bufferView": 2, "type": "VEC2", **vertices},
            {"bufferView": 3, "type": "SCALAR", "componentType": 5125, "count": indices.size},
        ],
        "bufferViews": views,
        "buffers": [{"byteLength": len(binary)}],
    }).encode()
    text += b" " * (-len(text) % 4)
    header = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(binary), len(text), b"JSON")
    return header + text + struct.pack("<I4s", len(binary), b"BIN\0") + binary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the model in this folder, and use it again")
    arguments = parser.parse_args()
    python = os.environ.get("BPY_PYTHON", sys.executable)
    commands: dict[str, Command] = {
        "raytrace": [arguments.binary.resolve(), "check", "model.glb"],
        "Blender": [python, "-c", IMPORT],
        "Blender, decoding": [python, "-c", IMPORT + DECODE],
    }
    with tempfile.TemporaryDirectory() as scratch:
        file = (arguments.keep or Path(scratch)) / "model.glb"
        if not file.exists():
            file.write_bytes(model())
        for who, result in measure(commands, file.parent, arguments.runs).items():
            print(f"{who:18} {result.seconds:6.2f} s {result.megabytes:6.0f} MB {result.ratio:5.1f} times raytrace's time")


if __name__ == "__main__":
    main()
