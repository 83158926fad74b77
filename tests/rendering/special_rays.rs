//! Rays for which a textbook formula divides by zero, and quadrics of every kind.

use crate::support::*;

/// Checks a ray with every sign of its zero components.
#[track_caller]
fn expect(object: &str, origin: Vector, direction: Vector, t: Option<f64>) {
    for signs in 0..8 {
        let direction = [0, 1, 2].map(|axis| {
            if direction[axis] == 0.0 && signs >> axis & 1 == 1 { -0.0 } else { direction[axis] }
        });
        let found = cast(&objects(object), origin, direction);
        assert_eq!(found.is_some(), t.is_some(), "{object} along {direction:?}: {found:?}");
        if let Some((hit, t)) = found.zip(t) {
            assert_near([hit.t, dot(hit.normal, hit.normal), 0.0 * (hit.uv[0] + hit.uv[1])], [t, 1.0, 0.0]);
        }
    }
}

const DOWN: Vector = [0.0, -1.0, 0.0];
const LEFT: Vector = [-1.0, 0.0, 0.0];

#[test]
fn cylinder() {
    let cylinder = "Cylinder(from: (0, 0, 0), to: (0, 2, 0), radius: 1)";
    expect(cylinder, [0.5, 5.0, 0.0], DOWN, Some(3.0));
    expect(cylinder, [1.0, 5.0, 0.0], DOWN, Some(3.0));
    expect(cylinder, [1.5, 5.0, 0.0], DOWN, None);
    expect(cylinder, [5.0, 1.0, 0.0], LEFT, Some(4.0));
    expect(cylinder, [5.0, 2.0, 0.0], LEFT, Some(4.0));
    expect(cylinder, [5.0, 2.5, 0.0], LEFT, None);
    expect(cylinder, [5.0, 1.0, 1.0], LEFT, Some(5.0));
    expect("Capsule(from: (0, 0, 0), to: (0, 2, 0), radius: 1)", [0.0, 5.0, 0.0], DOWN, Some(2.0));
}

#[test]
fn cone() {
    for open in [false, true] {
        let cone = &format!("Cone(from: (0, 0, 0), to: (0, 1, 0), radius: 1, open: {open})");
        expect(cone, [0.0, 5.0, 0.0], DOWN, Some(4.0));
        expect(cone, [5.0, 1.0, 0.0], LEFT, Some(5.0));
        expect(cone, [1.0, 5.0, 0.0], [-1.0, -4.0, 0.0], Some(1.0));
        // This ray is parallel to the far side.
        expect(cone, [1.25, 1.75, 0.0], [-1.0, -1.0, 0.0], Some(1.0));
        expect(cone, [1.25, 2.75, 0.0], [-1.0, -1.0, 0.0], None);
        expect(cone, [0.0, 0.5, 0.0], [0.0, 1.0, 0.0], Some(0.5));
    }
    assert_eq!(
        hit("Cone(from: (0, 0, 0), to: (0, 1, 0), radius: 1)", [0.0, 5.0, 0.0], DOWN).normal,
        [0.0, 1.0, 0.0]
    );
}

#[test]
fn paraboloid_and_torus_along_their_axes() {
    let bowl = "Paraboloid(from: (0, 0, 0), to: (0, 4, 0), radius: 2, open: true)";
    expect(bowl, [1.0, 9.0, 0.0], DOWN, Some(8.0));
    expect(bowl, [0.0, 9.0, 0.0], DOWN, Some(9.0));
    expect(bowl, [0.0, -1.0, 0.0], [0.0, 1.0, 0.0], Some(1.0));
    let ring = "Torus(center: (0, 0, 0), axis: (0, 1, 0), major: 2, minor: 0.5)";
    expect(ring, [0.0, 9.0, 0.0], DOWN, None);
    expect(ring, [2.0, 9.0, 0.0], DOWN, Some(8.5));
    expect(ring, [0.0; 3], LEFT, Some(1.5));
    expect(
        "Torus(center: (0, 0, 0), axis: (0, 1, 0), major: 1000, minor: 0.001)",
        [1e6, 0.0, 0.0],
        LEFT,
        Some(998_999.999),
    );
}

#[test]
fn box_faces_and_edges() {
    for cube in [
        "Box(min: (0, 0, 0), max: (1, 1, 1))",
        "Polyhedron(planes: [(1, 0, 0, -1), (-1, 0, 0, 0), (0, 1, 0, -1), (0, -1, 0, 0), (0, 0, 1, -1), (0, 0, -1, 0)])",
    ] {
        for (y, z) in [(0.0, 0.5), (1.0, 0.5), (0.0, 0.0), (1.0, 1.0)] {
            expect(cube, [5.0, y, z], LEFT, Some(4.0));
            assert_eq!(hit(cube, [5.0, y, z], LEFT).normal, [1.0, 0.0, 0.0]);
        }
        expect(cube, [5.0, 1.0 + 1e-15, 0.5], LEFT, None);
        expect(cube, [2.0; 3], [-1.0; 3], Some(1.0));
    }
}

#[test]
fn rays_in_the_plane_of_a_flat_shape_miss_it() {
    for flat in [
        "Plane(point: (0, 0, 0), normal: (0, 1, 0))",
        "Disk(center: (0, 0, 0), normal: (0, 1, 0), radius: 1)",
        "Polygon(vertices: [(-1, 0, -1), (0, 0, 1), (1, 0, -1)])",
    ] {
        expect(flat, [5.0, 0.0, 0.0], LEFT, None);
        expect(flat, [5.0, 1.0, 0.0], LEFT, None);
    }
}

#[test]
fn every_kind_of_quadric() {
    for (terms, origin, direction, t) in [
        ("xx: 1, yy: -1, zz: 1, constant: -1", [5.0, 0.0, 0.0], LEFT, Some(4.0)),
        ("xx: 1, yy: -1, zz: 1, constant: -1", [0.0, 5.0, 0.0], DOWN, None),
        ("xx: 1, yy: -1, zz: 1, constant: 1", [0.0, 5.0, 0.0], DOWN, Some(4.0)),
        ("xx: 1, yy: -1, zz: 1, constant: 1", [0.0, 0.5, 0.0], DOWN, Some(1.5)),
        ("xx: 1, yy: -1, zz: 1, constant: 1", [5.0, 0.0, 0.0], LEFT, None),
        ("xx: 1, yy: -1, zz: 1", [0.0, 5.0, 0.0], DOWN, Some(5.0)),
        ("xx: 1, zz: 2, y: -1", [1.0, 5.0, 1.0], DOWN, Some(2.0)),
        ("xx: 1, zz: -1, y: -1", [2.0, 5.0, 1.0], DOWN, Some(2.0)),
        ("xx: 1, zz: 4, constant: -4", [5.0, 1e6, 0.0], LEFT, Some(3.0)),
        ("xx: 1, zz: -1, constant: -4", [5.0, 7.0, 0.0], LEFT, Some(3.0)),
        ("xx: 1, y: -1", [5.0, 4.0, 9.0], LEFT, Some(3.0)),
        ("xy: 1", [5.0, 4.0, 9.0], LEFT, Some(5.0)),
        ("xx: 1, constant: -4", [5.0, 4.0, 9.0], LEFT, Some(3.0)),
        ("xx: 1", [5.0, 4.0, 9.0], [-1.0, 0.3, 0.2], Some(5.0)),
        ("x: 2, constant: -2", [5.0, 4.0, 9.0], LEFT, Some(4.0)),
        ("xx: -1, yy: -1, zz: -1, constant: 1", [5.0, 0.0, 0.0], LEFT, Some(4.0)),
        ("xx: 1, yy: 1, zz: 1, constant: 1", [5.0, 0.0, 0.0], LEFT, None),
        (
            "xx: 1, yy: 1, zz: 1, constant: -4, clip: (min: (-3, -3, -3), max: (1, 3, 3))",
            [5.0, 0.0, 0.0],
            LEFT,
            Some(7.0),
        ),
    ] {
        expect(&format!("Quadric({terms})"), origin, direction, t);
    }
}

#[test]
fn no_distance_is_too_far() {
    for distance in [1e6, 1e12, 1e40] {
        for shape in [
            "Sphere(center: (0, 0, 0), radius: 1)",
            "Box(min: (-1, -1, -1), max: (1, 1, 1))",
            "Cylinder(from: (0, -1, 0), to: (0, 1, 0), radius: 1)",
            "Ellipsoid(center: (0, 0, 0), radii: (1, 2, 1))",
            "Polygon(vertices: [(0, -1, -1), (0, 1, -1), (0, 0, 2)])",
        ] {
            assert_near([hit(shape, [distance, 0.0, 0.5], LEFT).t / distance], [1.0 - 0.5 / distance]);
            miss(shape, [distance, 0.0, 2.5], LEFT);
        }
    }
    assert_near(
        [hit(
            "Sphere(center: (1e50, 0, 0), radius: 1e49), Sphere(center: (0, 5, 0), radius: 1)",
            [0.0; 3],
            [1.0, 0.0, 0.0],
        )
        .t / 9e49],
        [1.0],
    );
}
