"""Renders the job that mesh_race.py has left in the current folder with Cycles, under a Python with `bpy`."""
import json
import math
import pickle
import time
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix, Vector


def material(albedo: tuple[float, float, float], radiance: float) -> Any:
    """A Lambertian surface, or a lamp that shines from its front."""
    result = bpy.data.materials.new("")
    add, link = result.node_tree.nodes.new, result.node_tree.links.new
    closure = add("ShaderNodeEmission" if radiance else "ShaderNodeBsdfDiffuse")
    closure.inputs["Color"].default_value = (*((radiance,) * 3 if radiance else albedo), 1)
    if radiance:
        one_sided = add("ShaderNodeMixShader")
        link(add("ShaderNodeNewGeometry").outputs["Backfacing"], one_sided.inputs[0])
        link(closure.outputs[0], one_sided.inputs[1])
        closure = one_sided
    link(closure.outputs[0], result.node_tree.get_output_node("CYCLES").inputs[0])
    return result


def add_object(data: Any, matrix: Matrix) -> Any:
    added = bpy.data.objects.new("", data)
    added.matrix_world = matrix
    bpy.context.scene.collection.objects.link(added)
    return added


def build(job: dict[str, Any]) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    for index, (albedo, radiance, placements) in enumerate(job["models"]):
        bpy.ops.wm.ply_import(filepath=f"{index}.ply")
        mesh = bpy.context.active_object.data
        bpy.data.objects.remove(bpy.context.active_object)
        mesh.shade_flat()
        mesh.materials.append(material(albedo, radiance))
        for rows in placements or [Matrix()]:
            add_object(mesh, Matrix(rows))

    scene, lens = bpy.context.scene, bpy.data.cameras.new("")
    lens.angle = math.radians(job["fov"])
    # Blender's tracking keeps Z up, so it is done in a space where the scene's Y is Z.
    z_up = Matrix.Rotation(math.pi / 2, 3, "X")
    aim = (z_up @ (Vector(job["target"]) - Vector(job["camera"]))).to_track_quat("-Z", "Y").to_matrix()
    scene.camera = add_object(lens, Matrix.LocRotScale(job["camera"], z_up.inverted() @ aim, None))
    scene.world = bpy.data.worlds.new("")
    scene.world.node_tree.nodes["Background"].inputs[0].default_value = (job["sky"], job["sky"], job["sky"], 1)

    settings = {
        scene.render: {"engine": "CYCLES", "use_persistent_data": True, "resolution_x": job["side"], "resolution_y": job["side"]},
        scene.render.image_settings: {"file_format": "OPEN_EXR"},
        scene.cycles: {"use_adaptive_sampling": False, "use_denoising": False, "use_light_tree": False, "sample_clamp_indirect": 0,
                       "pixel_filter_type": "BOX", "max_bounces": job["depth"] - 1, "diffuse_bounces": job["depth"] - 1},
    }
    for group, values in settings.items():
        for name, value in values.items():
            setattr(group, name, value)


def render(samples: int, seed: int) -> float:
    scene = bpy.context.scene
    scene.cycles.samples, scene.cycles.seed = samples, seed
    scene.render.filepath = str(Path.cwd() / f"cycles{seed}.exr")
    start = time.perf_counter()
    bpy.ops.render.render(write_still=True)
    return time.perf_counter() - start


def main() -> None:
    job = pickle.loads(Path("job.pickle").read_bytes())
    build(job)
    # The first render builds the tree. The second shows what a call costs with one sample, which is taken off.
    _, one_sample, samples = render(1, 0), render(1, 0), job["samples"]
    per_sample = [(render(samples, seed) - one_sample) / (samples - 1) for seed in job["seeds"]]
    Path("seconds.json").write_text(json.dumps([seconds * samples for seconds in per_sample]))


if __name__ == "__main__":
    main()
