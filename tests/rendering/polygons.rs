use fastrand::Rng;

use crate::support::*;

const DOWN: Vector = [0.0, 0.0, -1.0];

#[test]
fn a_reflex_first_corner_does_not_flip_the_front() {
    let hit = hit(
        "Polygon(vertices: [(0, 2, 0), (0, 1, 0), (-2, 0, 0), (2, 0, 0), (2, 2, 0)])",
        [1.0, 1.0, 1.0],
        DOWN,
    );
    assert_eq!((hit.normal, hit.front), ([0.0, 0.0, 1.0], true));
}

#[test]
fn outlines_that_cross_themselves_are_filled_even_odd_even_when_warped() {
    for warp in [0.0, 1e-4] {
        let star = format!(
            "Polygon(vertices: [(0, 1, {warp:?}), (-0.588, -0.809, 0), (0.951, 0.309, 0), (-0.951, 0.309, 0), (0.588, -0.809, 0)])"
        );
        miss(&star, [0.0, 0.0, 1.0], DOWN);
        hit(&star, [0.0, 0.7, 1.0], DOWN);
        let bow = format!("Polygon(vertices: [(-1, -1, {warp:?}), (1, 1, 0), (1, -1, 0), (-1, 1, 0)])");
        miss(&bow, [0.0, 0.5, 1.0], DOWN);
        hit(&bow, [0.5, 0.0, 1.0], DOWN);
        hit(&bow, [-0.5, 0.0, 1.0], DOWN);
    }
}

#[test]
fn warped_and_repeated_vertices_are_drawn() {
    assert!(
        hit("Polygon(vertices: [(0, 0, 0), (1, 0, 0.01), (1, 1, 0), (0, 1, 0.01)])", [0.7, 0.2, 1.0], DOWN)
            .front
    );
    assert!(
        hit(
            "Polygon(vertices: [(0, 0, 0), (0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 0), (0, 0, 0)])",
            [0.7, 0.2, 1.0],
            DOWN
        )
        .front
    );
    let notched = "Polygon(vertices: [(0, 0, 0), (2, 0, 0.01), (2, 2, 0), (1, 0.5, 0.02), (0, 2, 0)])";
    assert!(hit(notched, [0.2, 1.0, 1.0], DOWN).front);
    miss(notched, [1.0, 1.5, 1.0], DOWN);
}

#[test]
fn given_uvs_replace_the_mapping() {
    for (vertices, uvs) in [
        ("(0, 0, 0), (4, 0, 0), (0, 4, 0)", "(1, 0), (9, 0), (1, 4)"),
        ("(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)", "(1, 0), (9, 0), (9, 4), (1, 4)"),
        ("(0, 0, 0), (4, 0, 0), (2, 2, 0), (4, 4, 0), (0, 4, 0)", "(1, 0), (9, 0), (5, 2), (9, 4), (1, 4)"),
    ] {
        assert_near(
            hit(&format!("Polygon(vertices: [{vertices}], uvs: [{uvs}])"), [1.0, 0.5, 1.0], DOWN).uv,
            [3.0, 0.5],
        );
    }
}

/// The rays pass exactly through the edges and vertices that faces share.
#[test]
fn no_ray_slips_between_neighbours() {
    let mut rng = Rng::with_seed(4);
    for (scale, offset, warp) in
        [(1.0, 0.0, 0.0), (1.0, 0.0, 0.1), (1e-9, 0.0, 0.1), (1.0, 1e8, 0.0), (1e9, 0.0, 0.0)]
    {
        let grid: Vec<Vector> = (0..25)
            .map(|index| {
                let [x, y, z] =
                    along([f64::from(index % 5), f64::from(index / 5), 0.0], random(&mut rng, 1.0), 0.2);
                [x, y, 0.3 * x - 0.2 * y + warp * z].map(|c| c * scale + offset)
            })
            .collect();
        // The faces are triangles, quadrilaterals, and concave polygons that interlock.
        let faces: [&[usize]; 10] = [
            &[0, 1, 2, 7, 6, 11, 10, 5],
            &[6, 7, 12, 11],
            &[2, 3, 8, 7],
            &[3, 4, 9, 14, 13, 12, 7, 8],
            &[10, 11, 16, 17, 22, 21, 20, 15],
            &[11, 12, 16],
            &[12, 17, 16],
            &[12, 13, 18, 17],
            &[13, 14, 19, 24, 23, 22, 17, 18],
            &[0, 0, 0],
        ];
        let polygon = |face: &[usize]| {
            format!(
                "Polygon(vertices: [{}])",
                face.iter().map(|&corner| ron(grid[corner])).collect::<Vec<_>>().join(",")
            )
        };
        let scene = objects(&faces.map(polygon).join(","));
        let rays: Vec<_> = (0..20_000)
            .map(|_| {
                let from = 5 * rng.usize(1..4) + rng.usize(1..4);
                let to = [from - 5, from - 1, from + 1, from + 4, from + 5][rng.usize(..5)];
                let target = along(
                    grid[from],
                    along(grid[to], grid[from], -1.0),
                    if rng.bool() { 0.0 } else { 0.9 * rng.f64() },
                );
                let origin = along(target, along([0.0, 0.0, 4.0], random(&mut rng, 1.0), 1.0), scale);
                (origin, along(target, origin, -1.0))
            })
            .collect();
        assert_eq!(
            scene.cast(&rays).iter().filter(|hit| hit.is_none()).count(),
            0,
            "scale {scale}, offset {offset}, warp {warp}"
        );
    }
}
