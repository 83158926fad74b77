#!/usr/bin/env python3
"""Fits the denoiser's networks to the set that scenes.py made, and writes src/film/denoise/weights.bin.

`denoise` holds the same formulas as src/film/denoise/pass.rs. It needs `pip install jax numpy pillow mitsuba`.
"""
import argparse
import json
import struct
import time
import zlib
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import mitsuba as mi
import numpy as np

from scenes import Study, scene_at

STRIDES = 1, 2, 4, 9, 3, 1
LAYERS = (100, 32), (32, 32), (32, 17)
WEIGHT_UNIT = 1 / 4096
ALBEDO_FLOOR, MODULATION_FLOOR, VARIANCE_FLOOR = 0.03, 0.005, 1e-11
PATCH, BATCH = 56, 3
# The fields of a `FilmPixel`.
COLOR, ERROR, HALVES, ALBEDO, ALBEDO_NOISE, NORMAL, DEPTH, SAMPLES = slice(0, 3), 4, 5, slice(6, 9), slice(9, 11), slice(11, 14), 14, 15


def read_film(path):
    """Returns the film in a part that holds a whole image, by channel, row and column, or None if it has none."""
    data, position, tiles = Path(path).read_bytes(), 8, {}
    while position < len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        chunk, position = data[position + 8:position + 8 + length], position + 12 + length
        if kind == b"rtHD":
            width, height = json.loads(chunk)["provenance"]["size"]
        elif kind == b"rtLY":
            tiles[struct.unpack_from(">III", chunk)[1]] = np.frombuffer(zlib.decompress(chunk[12:]), "<f4").reshape(32, 32, 16)
    if tiles:
        rows = -(-height // 32)
        columns = [np.vstack([tiles[first + row] for row in range(rows)]) for first in range(0, len(tiles), rows)]
        return np.hstack(columns)[:height, :width].transpose(2, 0, 1).copy()


def read_exr(path):
    return np.array(mi.Bitmap(str(path)))[..., :3].transpose(2, 0, 1)


def squash(value, scale):
    return value / (abs(value) + scale)


def mean(color):
    return (color[0] + color[1] + color[2]) / 3


def floored(variance, luma):
    return variance + 1e-8 * luma * luma + VARIANCE_FLOOR


def shifted(planes, offsets):
    """Returns each plane moved along its last axis. The barrier keeps XLA from testing the edges in every loop."""
    margin, length = max(offsets), planes.shape[-1]
    padded = jax.lax.optimization_barrier(jnp.pad(planes, [(0, 0)] * (planes.ndim - 1) + [(margin, margin)]))
    return [padded[min(index, len(planes) - 1), ..., margin + offset:margin + offset + length] for index, offset in enumerate(offsets)]


@partial(jax.custom_vjp, nondiff_argnums=(1,))
def gather(planes, offsets):
    return jax.lax.optimization_barrier(jnp.stack(shifted(planes[None], offsets)))


gather.defvjp(lambda planes, offsets: (gather(planes, offsets), None),
              lambda offsets, _, gradient: (sum(shifted(gradient, [-offset for offset in offsets])),))


def denoise(networks, film):
    """Filters films that are given by channel, image, row and column."""
    shape, film = film.shape[1:], film.reshape(16, -1)
    _, rows, columns = np.indices(shape).reshape(3, -1)
    raw = [*film[COLOR], film[ERROR] ** 2, film[HALVES], *film[ALBEDO].clip(0, 4)]
    normal, depth = film[NORMAL].clip(-4, 4), film[DEPTH]
    raw_luma = mean(raw)
    raw_error = jnp.sqrt(floored(raw[3], raw_luma))
    constants = [jnp.sqrt((normal**2).sum(0)), 2 / jnp.sqrt(film[SAMPLES] + 1), *squash(abs(film[ALBEDO_NOISE]), 0.02)]
    state, hidden = raw, jnp.zeros((5, *depth.shape))
    for layers, stride in zip(networks, STRIDES):
        steps = [(x, y) for y in (-stride, 0, stride) for x in (-stride, 0, stride) if x or y]
        neighbors = lambda planes: gather(planes, tuple(y * shape[2] + x for x, y in steps))
        inside = np.stack([((columns + x) // shape[2] == 0) & ((rows + y) // shape[1] == 0) for x, y in steps]).astype("f4")
        others = [neighbors(plane) for plane in state]
        luma, other_luma = mean(state), mean(others)
        own_variance, other_variance = floored(state[3], luma), floored(others[3], other_luma)
        albedo, other_albedo = mean(state[5:]) + ALBEDO_FLOOR, mean(others[5:]) + ALBEDO_FLOOR
        variance, log_luma = own_variance + other_variance, jnp.log(luma + 0.002)
        error, difference, difference_in_light = jnp.sqrt(variance), other_luma - luma, other_luma * albedo / other_albedo - luma
        pairs = [
            squash(difference, 2 * error),
            2 * squash(neighbors(log_luma) - log_luma, 0.5),
            squash(mean([abs(others[channel] - state[channel] - difference) for channel in range(3)]), error),
            squash(mean([abs(others[channel] - state[channel]) for channel in range(5, 8)]), 0.05 * (albedo + other_albedo)),
            squash(jnp.sqrt(((neighbors(normal) - normal) ** 2).sum(1)), 0.2),
            squash(neighbors(depth) - depth, 4 * stride),
            (other_variance - own_variance) / variance,
            squash(difference_in_light, 2 * error),
            squash(abs(others[4] - state[4]), error),
            neighbors(hidden[0]),
        ]
        limit = 16 * (own_variance + jnp.minimum(other_variance, 1000 * (own_variance + (luma + 0.02) ** 2)))
        similarity = limit / (limit + jnp.minimum(abs(difference), abs(difference_in_light)) ** 2)
        error, lifted = jnp.sqrt(own_variance), luma + 0.002
        own = [squash(raw_luma - luma, raw_error), squash(raw_luma - luma, 4 * error), squash(error, 0.3 * raw_error),
               squash(error, 0.2 * lifted), squash(error, 0.01 * lifted), squash(abs(state[4]), error), squash(lifted, 0.3)]
        residual_noise, residual_in_light = abs(raw[4] - state[4]), raw_luma * albedo / (mean(raw[5:]) + ALBEDO_FLOOR) - luma
        residuals = [squash(mean([abs(raw[channel] - state[channel]) for channel in range(5, 8)]), 0.02), squash(residual_noise, raw_error),
                     squash(abs(raw_luma - luma), residual_noise + 0.01 * raw_error), squash(residual_in_light, raw_error)]
        pairs = (jnp.stack(pairs, 1) * inside[:, None]).reshape(80, -1)
        own = jnp.concatenate([jnp.stack(own + constants), hidden, jnp.stack(residuals)]).reshape(20, -1)
        values = layers[0][:80].T @ pairs + layers[0][80:-1].T @ own + layers[0][-1:].T
        for layer in layers[1:]:
            values = layer[:-1].T @ jax.nn.relu(values) + layer[-1:].T
        outputs = values.reshape(-1, *depth.shape)

        weights = jnp.exp(jnp.minimum(outputs[:9], 6))
        weights, raw_weight = weights[:8] * similarity * inside, weights[8]
        own_weight = 1 / (1 + weights.sum(0) + raw_weight)
        weights, raw_weight = weights * own_weight, raw_weight * own_weight
        blend = lambda channel, power: (own_weight**power * state[channel] + (weights**power * others[channel]).sum(0)
                                        + raw_weight**power * raw[channel])
        blended = [blend(channel, 2 if channel == 3 else 1) for channel in range(8)]
        keep, restore = ((0.5 + 0.6 * squash(outputs[index], 1)).clip(0, 1) for index in (9, 16))
        for channel in range(3):
            change = keep * (state[5 + channel] - blended[5 + channel])
            change += restore * (raw[5 + channel] - blended[5 + channel] - change)
            blended[channel] *= 1 + change / (blended[5 + channel] + MODULATION_FLOOR)
            blended[5 + channel] += change
        blended[3] *= (1 + 0.9 * squash(outputs[10], 1)) ** 2
        state, hidden = jax.lax.optimization_barrier((blended, squash(outputs[11:16], 1)))
    is_plain_background = (film[ERROR] == 0) & (film[NORMAL] == 0).all(0)
    return jnp.where(is_plain_background, film[COLOR], jnp.stack(state[:3])).reshape(3, *shape)


def displayed(linear):
    """Follows the sRGB curve up to white, and counts what is brighter for less."""
    return (jnp.minimum(linear, 1) + 0.003) ** (1 / 2.2) + 0.15 * jnp.log(jnp.maximum(linear, 1))


def loss(networks, film, target):
    """Returns the mean logarithm of each image's error, to which that of its means over 7x7 pixels adds blotches and bias."""
    coarse = lambda image: image.reshape(3, -1, PATCH // 7, 7, PATCH // 7, 7).mean((3, 5))
    error = lambda a, b: ((displayed(a) - displayed(b)) ** 2).mean((0, 2, 3))
    result = denoise(networks, film)
    return jnp.log(error(result, target) + 0.5 * error(coarse(result), coarse(target)) + 2e-7).mean()


def read_set(folder):
    """Pairs each film with the mean of all other samples of its scene. That need not have converged."""
    pairs = []
    for path in sorted(folder.glob("*.exr")):
        films = [film for film in map(read_film, sorted(folder.glob(f"{path.stem}.*.png"))) if film is not None]
        reference, scene = read_exr(path), scene_at(int(path.stem))
        for film in films:
            # Few samples filter textures differently, and a noise limit is not quite unbiased.
            others = [other for other in films if other is not film and 16 <= other[SAMPLES].min() == other[SAMPLES].max()]
            total = scene.reference_samples * reference + sum(other[SAMPLES] * other[COLOR] for other in others)
            pair = film, total / (scene.reference_samples + sum(other[SAMPLES] for other in others))
            pairs += [pair] * (2 if isinstance(scene, Study) else 1)
    return pairs


def random_patch(rng, film, target):
    x, y = rng.integers(0, film.shape[1] - PATCH + 1, 2)
    patch = np.concatenate([film, target])[:, y:y + PATCH, x:x + PATCH][:, ::rng.choice([-1, 1]), ::rng.choice([-1, 1])]
    patch, order = patch.transpose(0, 2, 1) if rng.random() < 0.5 else patch, rng.permutation(3)
    exposure = (0.25 / (np.median(target) + 0.01)) ** rng.random() * np.exp(rng.normal(0, 0.4))
    for first in 0, 6, 16:
        patch[first:first + 3] = patch[first + order]
    patch[[0, 1, 2, ERROR, HALVES, 16, 17, 18]] *= exposure
    return patch


class Soap:
    """Adam in the eigenbasis of Shampoo's preconditioner (Vyas et al.), for one matrix."""

    def __init__(self, shape):
        self.mean, self.square = np.zeros(shape), np.zeros(shape)
        self.covariances, self.bases = [np.zeros((side, side)) for side in shape], None

    def step(self, gradient, count):
        self.covariances = [0.98 * old + 0.02 * side @ side.T for old, side in zip(self.covariances, (gradient, gradient.T))]
        if count % 10 == 1 or self.bases is None:
            self.bases = [np.linalg.eigh(covariance)[1] for covariance in self.covariances]
        left, right = self.bases
        self.mean = 0.92 * self.mean + 0.08 * gradient
        self.square = 0.98 * self.square + 0.02 * (left.T @ gradient @ right) ** 2
        scaled = left.T @ self.mean @ right / (1 - 0.92**count) / (np.sqrt(self.square / (1 - 0.98**count)) + 1e-9)
        return left @ scaled.clip(-2, 2) @ right.T


def read_weights(path):
    values = iter(np.fromfile(path, "<i2") * np.float32(WEIGHT_UNIT))
    return [[np.fromiter(values, "f4", (inputs + 1) * outputs).reshape(-1, outputs) for inputs, outputs in LAYERS] for _ in STRIDES]


def random_weights(rng):
    networks = [[rng.normal(0, (2 / inputs) ** 0.5, (inputs + 1, outputs)).astype("f4") for inputs, outputs in LAYERS] for _ in STRIDES]
    for layers in networks:
        layers[-1] *= 0.1
        layers[-1][-1, :9] = -2.5
    return networks


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--output", type=Path, default=Path(__file__).resolve().parents[1] / "src/film/denoise/weights.bin")
    parser.add_argument("--start", type=Path, help="weights to continue from")
    parser.add_argument("--steps", type=int, default=6000)
    parser.add_argument("--rate", type=float, default=5e-3)
    args = parser.parse_args()
    rng, pairs = np.random.default_rng(args.steps), read_set(args.folder)
    networks = read_weights(args.start) if args.start else random_weights(rng)
    matrices = [matrix for layers in networks for matrix in layers]
    optimizers, gradient_of = [Soap(matrix.shape) for matrix in matrices], jax.jit(jax.value_and_grad(loss))
    losses, typical_norm = [], None
    for count in range(1, args.steps + 1):
        batch = np.stack([random_patch(rng, *pairs[index]) for index in rng.integers(0, len(pairs), BATCH)], 1)
        value, gradients = gradient_of(networks, batch[:16], batch[16:])
        gradients = [np.asarray(matrix, "f8") for layers in gradients for matrix in layers]
        norm = np.sqrt(sum((gradient**2).sum() for gradient in gradients))
        if np.isfinite(norm) and norm > 0:
            typical_norm = 0.95 * (typical_norm or norm) + 0.05 * min(norm, 2 * (typical_norm or norm))
            rate = args.rate * min(1, count / 40, 1.4 * (1.01 - count / args.steps))
            for matrix, optimizer, gradient in zip(matrices, optimizers, gradients):
                matrix -= rate * (optimizer.step(gradient * min(1, 1.5 * typical_norm / norm), count) + 0.01 * matrix)
                matrix.clip(-7.99, 7.99, out=matrix)
            losses.append(float(value))
        if count % 100 == 0:
            print(f"step {count}: loss {np.mean(losses[-300:]):.3f} after {time.process_time():.0f} s of CPU", flush=True)
            np.concatenate([(matrix / WEIGHT_UNIT).round().ravel() for matrix in matrices]).astype("<i2").tofile(args.output)
