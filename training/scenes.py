#!/usr/bin/env python3
"""Makes the denoiser's training set: random scenes, each with a reference and a few noisy films.

A film is a part file of a render with `--denoise`, which holds all that the denoiser is given.
Files that exist are kept, so a run can be continued.
"""
import argparse
import colorsys
import math
import random
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

SIDE = 72
IMAGES = 12
GENERAL_SCENES, STUDIES = 200, 48


def fractal(rng, shape, slope):
    """Returns noise from 0 to 1 whose spectrum falls with the given power."""
    frequency = np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])[None]) + 1 / shape[0]
    noise = np.fft.irfft2(np.fft.rfft2(rng.normal(size=shape)) / frequency**slope, shape)
    return (noise - noise.min()) / np.ptp(noise)


def write_images(folder):
    for index in range(IMAGES):
        rng = np.random.default_rng(index)
        layers = np.stack([fractal(rng, (256, 256), rng.uniform(0.5, 1.6)) for _ in range(3)], -1)
        mixed = (layers - 0.5) @ (rng.normal(size=(3, 3)) * 0.3 + 0.35) + rng.uniform(0.3, 0.7, 3)
        image = Image.fromarray((mixed.clip(0, 1) * 255).astype(np.uint8))
        draw = ImageDraw.Draw(image)
        for _ in range(60 * (index % 2)):
            x, y, width, height = *rng.integers(0, 256, 2), *rng.integers(1, 50, 2)
            shape = (draw.rectangle, draw.ellipse, draw.line)[rng.integers(3)]
            shape([x, y, x + width, y + height], fill=tuple(map(int, rng.integers(0, 256, 3))))
        image.putalpha(Image.fromarray(((layers[..., 0] - 0.4) * 4000).clip(0, 255).astype(np.uint8)))
        image.save(folder / f"texture{index}.png")

        sky = np.stack([fractal(rng, (128, 256), 1.5) ** 2] * 3, -1) * rng.uniform(0.5, 1.5, 3)
        for _ in range(index % 4):
            x, y, side = rng.integers(0, 240), rng.integers(8, 50), rng.integers(2, 14)
            sky[y:y + side, x:x + side] = rng.uniform(0.7, 1, 3) * 2500 / side**2
        exponent = np.ceil(np.log2(sky.max(-1, keepdims=True) + 1e-6) + 0.01)
        rgbe = np.concatenate([sky / 2**exponent * 256, exponent + 128], -1).astype(np.uint8)
        (folder / f"sky{index}.hdr").write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 128 +X 256\n" + rgbe.tobytes())


class RandomScene(random.Random):
    reference_samples = 256

    def chance(self, probability):
        return self.random() < probability

    def log(self, low, high):
        return round(math.exp(self.uniform(math.log(low), math.log(high))), 4)

    def color(self, saturation=1.0, low=0.15, high=0.95):
        rgb = colorsys.hsv_to_rgb(self.random(), saturation * self.random(), self.uniform(low, high))
        return tuple(round(channel, 3) for channel in rgb)

    def point(self, spread, low, high):
        return self.uniform(-spread, spread), self.uniform(low, high), self.uniform(-spread, spread)

    def image(self):
        return f'Image(file: "texture{self.randrange(IMAGES)}.png", scale: {(self.log(0.15, 1.5),) * 2})'

    def paint(self):
        if self.chance(0.5):
            return f"color: {self.color()}"
        first = self.color()
        second = self.color() if self.chance(0.5) else tuple(channel * self.uniform(0.6, 0.9) for channel in first)
        colors = f"colors: ({first}, {second})"
        flat = f"{self.choice(['Checker', 'Stripes', 'Grid'])}({colors}, scale: ({self.log(1, 12)}, {self.log(1, 12)}))"
        solid = f"{self.choice(['Noise', 'Marble', 'Wood'])}({colors}, scale: {self.log(1, 14)})"
        return "texture: " + self.choice([flat, solid, self.image()])

    def material(self, is_wall):
        paint, roughness = self.paint(), self.choice([0, self.log(0.05, 0.7), self.log(0.15, 0.7)])
        if self.chance(0.15):
            paint += f", bump: Dents(scale: {self.log(2, 25)}, strength: {self.log(0.03, 0.3)})"
        if not is_wall and self.chance(0.06):
            paint += f", opacity: {self.choice([0.5, self.image()])}"
        kinds = {
            f"Matte({paint})": 6 if is_wall else 2,
            f"Plastic({paint}, roughness: {roughness})": 3,
            f"Phong({paint}, diffuse: 0.8, specular: 0.3, reflect: {self.log(0.05, 0.3)})": 1,
            f"Metal({paint}, roughness: {roughness})": 0.4 if is_wall else 2.5,
            f"Pbr({paint}, metallic: {self.choice([0, 1, self.image()])}, roughness: {self.image()}, clearcoat: {self.choice([0, 1])})": 1,
            f"Glass(color: {self.color(0.4, 0.9, 1)}, roughness: {self.choice([0, roughness])})": 0 if is_wall else 1.8,
        }
        return self.choices(list(kinds), list(kinds.values()))[0]

    def shape(self, size):
        thin = size * self.log(0.03, 0.5)
        body = self.choice([
            f"Sphere(center: (0, 0, 0), radius: {size}",
            f"Sphere(center: (0, 0, 0), radius: {size}",
            f"Box(min: {(-size, -size, -thin)}, max: {(size, size, size * self.random())}",
            f"Cylinder(from: (0, {-size}, 0), to: (0, {size}, 0), radius: {size * 0.7}, open: {self.choice(['true', 'false'])}",
            f"Capsule(from: (0, {-2 * size}, 0), to: (0, {2 * size}, 0), radius: {thin}",
            f"Cone(from: (0, {-size}, 0), to: (0, {size}, 0), radius: {size}",
            f"Torus(center: (0, 0, 0), axis: (0, 1, 0), major: {size}, minor: {thin}",
        ])
        x, y, z = self.point(2.2, 0, 1.8 * self.chance(0.5))
        turn = f"RotateX({self.choice([0, self.uniform(0, 180)])}), RotateY({self.uniform(0, 360)})"
        return f'{body}, material: "m{self.randrange(6)}", transform: [{turn}, Translate({x}, {y + size}, {z})])'

    def light(self, strength, in_fog):
        position, color = self.point(4, 3, 5.5), f"color: {self.color(0.8 if in_fog else 0.3, 1, 1)}"
        radius = self.choice([0, self.log(0.1, 1.5), self.log(0.3, 1.5)])
        spot = (f"Spot(position: {position}, at: {self.point(1.5, 0, 1)}, angle: {self.uniform(6, 25)}, softness: {self.random()}, "
                f"radius: {radius / 4}, falloff: true, intensity: {strength * 100}, {color})")
        return spot if in_fog and self.chance(0.8) else self.choice([
            f"Point(position: {position}, radius: {radius}, intensity: {strength}, {color})",
            f"Directional(direction: {self.point(1, -1, -0.4)}, angle: {self.log(1, 15)}, intensity: {strength}, {color})",
            f"Area(corner: {position}, u: ({self.log(0.3, 3)}, 0, 0), v: (0, 0, {self.log(0.3, 3)}), intensity: {strength}, {color})",
        ])

    def text(self):
        is_path, in_fog = self.chance(0.5), self.chance(0.16)
        indoors = is_path and self.chance(0.5)
        materials = {f"m{index}": self.material(False) for index in range(6)}
        materials |= {name: self.material(True) for name in ("floor", "wall")}
        count = int(self.log(4, 70))
        objects = [self.shape(self.log(0.4, 1.3) * min(1, 2.4 / count**0.5)) for _ in range(count)]
        if indoors or self.chance(0.85):
            objects.append('Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "floor")')
        if indoors:
            objects.append('Box(min: (-8, -1, -3.5), max: (8, 6, 9), material: "wall")')
        lamps = self.randint(int(indoors), 3) if is_path else 0
        for index in range(lamps):
            radius, center = self.log(0.1, 1.3), self.point(3, 2.2, 4.5)
            materials[f"e{index}"] = f"Emissive(color: {self.color(0.5, 1, 1)}, intensity: {self.log(3, 16) / radius**2 / lamps})"
            shape = self.choice([f"Sphere(center: {center}", f"Disk(center: {center}, normal: {self.point(1, -1, -0.3)}"])
            objects.append(f'{shape}, radius: {radius}, material: "e{index}")')
        count = self.randint(1, 3) if in_fog or not lamps else self.chance(0.2)
        lights = [self.light(self.uniform(0.4, 1) / count, in_fog) for _ in range(count)]

        render, more = f"integrator: {'Path' if is_path else 'Whitted'}, depth: 7", ""
        ambient = self.log(0.004, 0.05) if in_fog else self.uniform(0.05, 0.25)
        if is_path and self.chance(0.6):
            render += f", clamp: {self.log(5, 30)}"
        if not is_path and not in_fog and self.chance(0.5):
            render += f", occlusion: (distance: {self.log(0.7, 6)}, rays: {self.choice([1, 2, 4, 4])})"
            ambient = self.uniform(0.3, 0.7)
        if in_fog:
            more += f"fog: (density: {self.log(0.015, 0.09)}, anisotropy: {self.uniform(0, 0.6)}), "
        elif not indoors and self.chance(0.35):
            more += f'environment: (file: "sky{self.randrange(IMAGES)}.hdr", rotate: {self.uniform(0, 360)}, rays: 2), '
        else:
            more += f"background: {self.color(0.4, 0.02, 0.8)}, "
        angle, distance = self.uniform(-1, 1), self.uniform(4.5, 8)
        eye = distance * math.sin(angle), self.uniform(0.8, 5), distance * math.cos(angle)
        aperture = self.log(0.03, 0.4) * self.chance(0.25)
        return f"""Scene(
    image: (width: {SIDE}, height: {SIDE}), render: ({render}), {more}ambient: {(ambient,) * 3},
    camera: (from: {eye}, at: {self.point(1.2, 0.1, 1.4)}, fov: {self.log(6, 42)}, aperture: {aperture}),
    lights: [{", ".join(lights)}],
    materials: {{{", ".join(f'"{name}": {value}' for name, value in materials.items())}}},
    objects: [{", ".join(objects)}],
)
"""

    def sampling(self):
        """Returns the options of each noisy film."""
        counts = [self.choice([1, 2, 4, 4, 6]), self.choice([8, 16, 16, 12]), 16, self.choice([32, 32, 48, 64, 64, 128])]
        options = [["--samples", str(count)] for count in counts]
        return options + [["--samples", "128", "--noise", str(self.log(0.01, 0.04))]] * self.chance(0.4)


class Study(RandomScene):
    """A simple scene with fine, strong textures and lamps in view, where there is more to lose than to gain."""
    reference_samples = 1024

    def paint(self):
        colors, scale = f"colors: ({self.color(1, 0.5, 0.95)}, {self.color(1, 0.02, 0.5)})", self.log(1, 9)
        flat = f"{self.choice(['Checker', 'Checker', 'Stripes', 'Grid'])}({colors}, scale: ({scale}, {scale}))"
        return "texture: " + self.choice([flat, flat, f"Noise({colors}, scale: {2 * scale})", self.image()])

    def text(self):
        is_path, intensity = self.chance(0.7), self.log(3, 1e4)
        materials = [f'"m{index}": {self.material(True)}' for index in range(6)]
        objects = [self.shape(self.log(0.3, 1)) for _ in range(self.randint(2, 6))]
        objects.append('Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "m0")')
        # These lamps face up and toward the camera, so they light little.
        objects += [f'Disk(center: {self.point(1.5, 1.9, 2.4)}, normal: (0, 1, 0.3), radius: {self.log(0.05, 0.4)}, material: "lamp")'
                    for _ in range(self.choice([0, 1, 4]))]
        render = "integrator: Path, depth: 4, clamp: 10" if is_path else "occlusion: (distance: 3, rays: 1)"
        return f"""Scene(
    image: (width: {SIDE}, height: {SIDE}), render: ({render}), background: {self.color(0.3, 0.2, 0.9)}, ambient: (0.4, 0.4, 0.4),
    camera: (from: {self.point(3, 5, 9)}, at: (0, 0.5, 0), up: (0, 0, -1), fov: {self.log(18, 50)}),
    lights: [{self.light(0.6, False) * self.chance(0.5)}],
    materials: {{"lamp": Emissive(intensity: {intensity}), {", ".join(materials)}}},
    objects: [{", ".join(objects)}],
)
"""

    def sampling(self):
        return [["--samples", str(count)] for count in (4, 16, 64, 256)]


def scene_at(index):
    return (RandomScene if index < GENERAL_SCENES else Study)(index)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    args.folder.mkdir(exist_ok=True)
    write_images(args.folder)
    for index in range(GENERAL_SCENES + STUDIES):
        scene, path = scene_at(index), args.folder / f"{index}.ron"
        path.write_text(scene.text())
        renders = {f"{index}.exr": ["--samples", str(scene.reference_samples), "--seed", "1000"]}
        for film, options in enumerate(scene.sampling()):
            renders[f"{index}.{film}.png"] = [*options, "--seed", str(index * 8 + film + 2000), "--denoise", "--shard", "1/1"]
        for name, options in renders.items():
            if not (args.folder / name).exists():
                subprocess.run([args.binary, path, "-o", args.folder / name, "--quiet", *options], check=True)
