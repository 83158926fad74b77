"""Generates the matte triangle scenes of mesh_race.py."""
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Vector = tuple[float, float, float]


class Mesh(NamedTuple):
    points: Floats
    faces: NDArray[np.int64]

    def moved(self, matrix: Floats) -> "Mesh":
        return Mesh(self.points @ matrix[:3, :3].T + matrix[:3, 3], self.faces)


class Model(NamedTuple):
    mesh: Mesh
    albedo: Vector
    placements: Sequence[Floats] = ()
    """A model with placements is instanced, once for each matrix."""
    radiance: float = 0.0


class Scene(NamedTuple):
    camera: Vector
    target: Vector
    sky: float
    models: list[Model]


def placement(offset: ArrayLike = (0, 0, 0), scale: float = 1.0, degrees: float = 0.0) -> Floats:
    """Scales, turns about Y and moves."""
    matrix, angle = np.diag([scale, scale, scale, 1.0]), np.radians(degrees)
    matrix[np.ix_([0, 2], [0, 2])] = scale * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    matrix[:3, 3] = offset
    return matrix


def surface(columns: int, rows: int, point: Callable[[Floats, Floats], Floats]) -> Mesh:
    """Tessellates a function of the unit square. The front is along du x dv."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    index = np.arange(u.size).reshape(u.shape)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return Mesh(point(u.reshape(-1, 1), v.reshape(-1, 1)), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))


def merged(meshes: Iterable[Mesh]) -> Mesh:
    points, faces, count = [], [], 0
    for mesh in meshes:
        points.append(mesh.points)
        faces.append(mesh.faces + count)
        count += len(mesh.points)
    return Mesh(np.vstack(points), np.vstack(faces))


def panel(corner: ArrayLike, across: ArrayLike, along: ArrayLike) -> Mesh:
    return surface(1, 1, lambda u, v: np.asarray(corner) + u * np.asarray(across) + v * np.asarray(along))


def walls(width: float, height: float, depth: float) -> Mesh:
    """The six sides of a room whose floor is centred on the origin."""
    low, edges = np.array([-width / 2, 0, -depth / 2]), np.diag([width, height, depth])
    return merged(panel(low + side * edges[i], edges[i - 1], edges[i - 2]) for i in range(3) for side in (0, 1))


def rod(start: ArrayLike, end: ArrayLike, radius: float) -> Mesh:
    axis = np.subtract(end, start)
    _, x, y = np.linalg.svd(axis[None].astype(float))[2]
    return surface(12, 1, lambda u, v: np.asarray(start) + v * axis + radius * (np.cos(2 * np.pi * u) * x + np.sin(2 * np.pi * u) * y))


def gourd(detail: int, lobes: int) -> Mesh:
    """A lobed and finely rippled ball of about unit radius, with 4 detail^2 triangles."""
    def point(u: Floats, v: Floats) -> Floats:
        azimuth, polar = 2 * np.pi * u, np.pi * (0.002 + 0.996 * v)
        ripples = 0.15 * np.sin(lobes * azimuth + 4 * polar) + 0.02 * np.sin(37 * azimuth) * np.sin(41 * polar)
        unit = np.hstack([np.sin(polar) * np.cos(azimuth), np.cos(polar), np.sin(polar) * np.sin(azimuth)])
        return unit * (1 + ripples * np.sin(polar))

    return surface(2 * detail, detail, point)


def crown(rng: np.random.Generator, count: int, leaf: float) -> Mesh:
    """Loose triangles that fill the unit ball."""
    cube = rng.uniform(-1, 1, (3 * count, 3))
    stems = cube[(cube**2).sum(axis=1) < 1][:count]
    return Mesh(np.repeat(stems, 3, axis=0) + rng.uniform(-leaf, leaf, (3 * count, 3)), np.arange(3 * count).reshape(-1, 3))


def ground(side: float) -> Model:
    return Model(panel((-side / 2, 0, -side / 2), (0, 0, side), (side, 0, 0)), (0.45, 0.45, 0.45))


def lamp(x: float, y: float, z: float, side: float, radiance: float) -> Model:
    return Model(panel((x - side / 2, y, z - side / 2), (side, 0, 0), (0, 0, side)), (0, 0, 0), radiance=radiance)


def sculpture(_: np.random.Generator) -> Scene:
    """One surface of a million triangles in a closed room."""
    piece = Model(gourd(500, 7).moved(placement((0, 1.1, -0.5), 0.95)), (0.75, 0.6, 0.45))
    return Scene((0.4, 1.5, 2.9), (0, 1.1, -0.5), 0, [Model(walls(5, 3, 6), (0.65, 0.65, 0.65)), piece, lamp(0.5, 2.95, 0.8, 1, 10)])


def foliage(rng: np.random.Generator) -> Scene:
    """400,000 loose leaves."""
    return Scene((0, 1.6, 3), (0, 1, 0), 1, [ground(20), Model(crown(rng, 400_000, 0.012).moved(placement((0, 1.05, 0))), (0.35, 0.6, 0.25))])


def scaffold(_: np.random.Generator) -> Scene:
    """Long thin triangles that follow no axis."""
    steps = np.arange(-6, 6.1, 1.0)
    rods = [rod((x, 0, z), (x, 6, z), 0.04) for x in steps for z in steps]
    rods += [rod((s, y, -6), (s, y, 6), 0.03) for s in steps for y in range(1, 7)]
    rods += [rod((-6, y, s), (6, y + 1, s), 0.03) for s in steps for y in range(6)]
    return Scene((1, 2.5, 11), (0, 3, 0), 1, [ground(60), Model(merged(rods).moved(placement(degrees=28)), (0.7, 0.55, 0.35))])


def interior(rng: np.random.Generator) -> Scene:
    """Large walls, railings and finely modelled ornaments together, askew to the axes."""
    turn = placement(degrees=17)
    railings = [rod((x, 0, z), (x, 0.9, z), 0.015) for x in (-1.2, 1.2) for z in np.arange(-5, 5, 0.12)]
    railings += [rod((x, y, -5), (x, y, 5), 0.03) for x, y in [(-1.2, 0.9), (1.2, 0.9), *((x, 3.2) for x in np.arange(-3.5, 4, 1))]]
    shelves = [panel((x, y, -5), (0, 0, 10), (0.5, 0, 0)) for x in (-4, 3.5) for y in (0.8, 1.5, 2.2)]
    vases = [gourd(24, int(rng.integers(3, 9))).moved(placement((x, y + 0.16, z), 0.15))
             for x in (-3.75, 3.75) for y in (0.8, 1.5, 2.2) for z in np.arange(-4.5, 5, 0.6)]
    plants = [crown(rng, 8000, 0.06).moved(placement((x, 0.7, z), 0.6)) for x in (-2.3, 2.3) for z in (-3.5, 0)]
    parts = [([walls(8, 3.5, 11)], (0.7, 0.7, 0.65)), (railings + shelves, (0.5, 0.35, 0.2)), (vases, (0.3, 0.45, 0.7)), (plants, (0.3, 0.55, 0.2))]
    lamps = [lamp(0, 3.1, z, 0.8, 14) for z in (-2.5, 2)]
    return Scene((1.4, 1.6, 4.7), (-1.5, 1.2, -2), 0, [Model(merged(meshes).moved(turn), albedo) for meshes, albedo in parts] + lamps)


def orchard(rng: np.random.Generator) -> Scene:
    """3,600 instances of 120 meshes."""
    models = [ground(100)]
    for index in range(120):
        mesh, height = (crown(rng, 2000, 0.12), 0.8) if index % 3 else (gourd(20, 3 + index % 5), 0.3)
        spots = rng.uniform(-25, 25, (30, 2))
        placements = [placement((x, height, z), height * rng.uniform(0.6, 1), rng.uniform(0, 360)) for x, z in spots]
        models.append(Model(mesh, (rng.uniform(0.2, 0.6), rng.uniform(0.4, 0.7), 0.2), placements))
    return Scene((0, 8, 27), (0, 0, 8), 1, models)


SCENES = [sculpture, foliage, scaffold, interior, orchard]
