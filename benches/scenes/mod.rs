//! Seeded scenes of several kinds, for benchmarks. `count` is about how many primitives to make.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

type Point = [f64; 3];

/// A scene's file name, its usual count, and what writes it.
pub type Recipe = (&'static str, usize, fn(usize) -> String);

pub const RECIPES: [Recipe; 8] = [
    ("molecule.nff", 60_000, molecule),
    ("terrain.nff", 500_000, terrain),
    ("particles.nff", 1_000_000, particles),
    ("straws.nff", 20_000, straws),
    ("stadium.nff", 100_000, stadium),
    ("particles.ron", 1_000_000, particles_ron),
    ("plate.ron", 10_000, plate),
    ("plate.pov", 10_000, plate_pov),
];

fn words([x, y, z]: Point) -> String {
    format!("{x:.6} {y:.6} {z:.6}")
}

fn nff_header(from: Point, at: Point) -> String {
    let light = |[x, y, z]: Point| words([at[0] + 30.0 * x, at[1] + 30.0 * y, at[2] + 30.0 * z]);
    let (from, at, key, fill) = (words(from), words(at), light([1.0, -1.0, 2.0]), light([-1.5, -1.0, 1.0]));
    format!(
        "b 0.1 0.12 0.2\nv\nfrom {from}\nat {at}\nup 0 0 1\nangle 40\nhither 0.01\nresolution 512 512\nl {key}\nl {fill}\n"
    )
}

fn step(from: Point, direction: Point, length: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + direction[axis] * length)
}

fn direction(rng: &mut Rng) -> Point {
    let (z, (sin, cos)) = (2.0 * rng.f64() - 1.0, libm::sincos(TAU * rng.f64()));
    let radius = (1.0 - z * z).sqrt();
    [radius * cos, radius * sin, z]
}

fn in_ball(rng: &mut Rng) -> Point {
    step([0.0; 3], direction(rng), libm::cbrt(rng.f64()))
}

/// Writes two triangles for each cell of a square grid.
fn grid(cells: usize, corner: impl Fn(f64, f64) -> Point) -> String {
    let at = |x: usize, y: usize| words(corner(x as f64 / cells as f64, y as f64 / cells as f64));
    let cell = |(x, y)| {
        let [a, b, c, d] = [at(x, y), at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)];
        format!("p 3\n{a}\n{b}\n{c}\np 3\n{a}\n{c}\n{d}\n")
    };
    (0..cells * cells).map(|index| cell((index % cells, index / cells))).collect()
}

/// Writes balls and sticks along a chain that wanders within a ball.
fn molecule(count: usize) -> String {
    let (mut rng, mut text, mut atom) = (Rng::with_seed(1), nff_header([0.0, -3.2, 0.8], [0.0; 3]), [0.0; 3]);
    let bond = 1.2 / libm::cbrt(count as f64);
    for index in 0..count / 2 {
        let inside = |next: &Point| next.iter().map(|c| c * c).sum::<f64>() < 1.0;
        let next =
            std::iter::repeat_with(|| step(atom, direction(&mut rng), bond)).find(inside).unwrap_or(atom);
        let color = ["0.4 0.4 0.4", "0.9 0.2 0.2", "0.2 0.3 0.9", "0.9 0.9 0.9"][index % 4];
        let (from, to, ball, stick) = (words(atom), words(next), 0.3 * bond, 0.1 * bond);
        text += &format!("f {color} 0.9 0.1 40 0 1\ns {to} {ball:.6}\nc {from} {stick:.6} {to} {stick:.6}\n");
        atom = next;
    }
    text
}

/// Writes a height field.
fn terrain(count: usize) -> String {
    let height = |x: f64, y: f64| {
        let wave = |octave: u32| {
            let (frequency, (sin, cos)) = (f64::from(3 << octave), libm::sincos(2.4 * f64::from(octave)));
            libm::sin(frequency * (x * cos + y * sin) + libm::sin(frequency * (y * cos - x * sin)))
                / frequency
        };
        0.35 * (0..7).map(wave).sum::<f64>()
    };
    let corner = |u: f64, v: f64| [4.0 * u - 2.0, 4.0 * v - 2.0, height(4.0 * u, 4.0 * v)];
    nff_header([0.3, -2.2, 1.2], [0.0, -0.3, 0.0])
        + "f 0.6 0.7 0.45 1 0 1 0 1\n"
        + &grid((count / 2).isqrt(), corner)
}

fn cloud(count: usize) -> impl Iterator<Item = (Point, f64)> {
    let (mut rng, radius) = (Rng::with_seed(2), 0.25 / libm::cbrt(count as f64));
    (0..count).map(move |_| (in_ball(&mut rng), radius * (0.5 + rng.f64())))
}

/// Writes spheres scattered through a ball, in no order.
fn particles(count: usize) -> String {
    let spheres: String =
        cloud(count).map(|(center, radius)| format!("s {} {radius:.6}\n", words(center))).collect();
    nff_header([0.0, -3.0, 0.8], [0.0; 3]) + "f 0.9 0.7 0.4 1 0 1 0 1\n" + &spheres
}

fn particles_ron(count: usize) -> String {
    let sphere = |([x, y, z], radius): (Point, f64)| {
        format!("    Sphere(center: ({x:.5}, {y:.5}, {z:.5}), radius: {radius:.5}, color: \"tan\"),\n")
    };
    format!("Scene(objects: [\n{}])\n", cloud(count).map(sphere).collect::<String>())
}

/// Writes long thin cylinders at all angles.
fn straws(count: usize) -> String {
    let (mut rng, mut text) =
        (Rng::with_seed(3), nff_header([0.0, -3.6, 0.8], [0.0; 3]) + "f 0.9 0.8 0.4 1 0 1 0 1\n");
    for _ in 0..count {
        let (middle, along) = (in_ball(&mut rng), direction(&mut rng));
        text += &format!(
            "c {} 0.001 {} 0.001\n",
            words(step(middle, along, -0.25)),
            words(step(middle, along, 0.25))
        );
    }
    text
}

/// Writes a finely meshed pot in the middle of a coarse arena, a thousand times its size.
fn stadium(count: usize) -> String {
    let around = |turn: f64, radius: f64, height: f64| {
        [radius * libm::cos(TAU * turn), radius * libm::sin(TAU * turn), height]
    };
    let pot = |u: f64, v: f64| {
        around(
            u,
            (0.05 + libm::sin(PI * v)) * (0.8 - 0.3 * v + 0.03 * libm::sin(12.0 * TAU * u)),
            0.65 - 0.65 * libm::cos(PI * v),
        )
    };
    let stands = |u: f64, v: f64| around(u, 500.0 + 500.0 * v, 200.0 * v * v);
    let floor = "f 0.3 0.6 0.3 1 0 1 0 1\np 4\n-1000 -1000 -0.01\n1000 -1000 -0.01\n1000 1000 -0.01\n-1000 1000 -0.01\n";
    let (stands, pot) = (grid(32, stands), grid((count / 2).isqrt(), pot));
    nff_header([0.5, -3.0, 1.2], [0.0, 0.0, 0.6])
        + floor
        + "f 0.7 0.7 0.8 1 0 1 0 1\n"
        + &stands
        + "f 0.9 0.5 0.2 0.7 0.3 20 0 1\n"
        + &pot
}

/// Yields the x, z and radius of each hole in a plate two units square.
fn holes(count: usize) -> impl Iterator<Item = Point> {
    let side = count.isqrt();
    let place = move |index: usize| (2 * index + 1) as f64 / side as f64 - 1.0;
    (0..side * side).map(move |index| [place(index % side), place(index / side), 0.6 / side as f64])
}

/// Writes a plate with drilled holes, over a floor.
fn plate(count: usize) -> String {
    let hole = |[x, z, radius]: Point| {
        format!("Cylinder(from: ({x:.4}, 0.2, {z:.4}), to: ({x:.4}, 0.4, {z:.4}), radius: {radius:.4}),\n")
    };
    format!(
        "Scene(camera: (from: (0, 2.6, 2), at: (0, 0.2, 0)), lights: [Point(position: (2, 6, 3))], objects: [\n\
         Plane(point: (0, 0, 0), normal: (0, 1, 0), material: \"matte\", color: (0.3, 0.4, 0.6)),\n\
         Difference(material: \"matte\", objects: [Box(min: (-1, 0.28, -1), max: (1, 0.32, 1)),\n{}])])\n",
        holes(count).map(hole).collect::<String>()
    )
}

/// Writes the scene of [`plate`] in POV-Ray's language, for a square image.
fn plate_pov(count: usize) -> String {
    let hole = |[x, z, radius]: Point| {
        format!("cylinder {{ <{x:.4}, 0.2, {z:.4}>, <{x:.4}, 0.4, {z:.4}>, {radius:.4} }}\n")
    };
    format!(
        "#version 3.7;\nglobal_settings {{ assumed_gamma 1 }}\n#default {{ finish {{ diffuse 1 ambient 0.1 }} }}\n\
         camera {{ location <0, 2.6, 2> right -x up y angle 40 look_at <0, 0.2, 0> }}\nlight_source {{ <2, 6, 3> rgb 1 }}\n\
         plane {{ y, 0 pigment {{ rgb <0.3, 0.4, 0.6> }} }}\n\
         difference {{ box {{ <-1, 0.28, -1>, <1, 0.32, 1> }}\n{}pigment {{ rgb 0.8 }} }}\n",
        holes(count).map(hole).collect::<String>()
    )
}
