//! The classical worked examples, and the errors in printed versions of these algorithms.

use crate::support::*;

#[test]
fn plane() {
    let hit = hit("Plane(point: (7, 0, 0), normal: (1, 0, 0))", [2.0, 3.0, 4.0], unit([1.0; 3]));
    assert_near([hit.t], [8.660254]);
    assert_near(hit.point, [7.0, 8.0, 9.0]);
    assert_eq!((hit.normal, hit.front), ([1.0, 0.0, 0.0], false));
}

#[test]
fn triangle_whose_vertex_is_on_the_half_line() {
    let (triangle, normal) = ("Polygon(vertices: [(-3, -3, 7), (3, -4, 3), (4, -5, 4)])", [1.0, 2.0, 1.0]);
    miss(triangle, along([-2.0, -2.0, 4.0], normal, 1.0), normal.map(|c| -c));
    // Its plane is x + 2y + z + 2 = 0.
    let hit = hit(triangle, [0.0; 3], [4.0, -12.0, 14.0]);
    assert_near([dot(hit.point, normal) + 2.0, dot(hit.normal, unit(normal)).abs()], [0.0, 1.0]);
}

#[test]
fn half_line_through_vertices_of_a_concave_polygon() {
    let comb = "Polygon(vertices: [(0, 0, 0), (6, 0, 0), (7, 1, 0), (6, 2, 0), (4, 1, 0), (3, 2, 0), (2, 1, 0), (0, 2, 0), (1, 1, 0)])";
    let inside = |x: f64, y: f64| cast(&objects(comb), [x, y, 1.0], [0.0, 0.0, -1.0]).is_some();
    assert_eq!([0.5, 1.5, 3.0, 6.5, 7.5].map(|x| inside(x, 1.0)), [false, true, true, true, false]);
    assert_eq!([1.0, 4.0].map(|x| inside(x, 2.0)), [false, false]);
}

#[test]
fn quadrilateral_mapping() {
    let hit = hit(
        "Polygon(vertices: [(-5, 1, 2), (-2, -3, 6), (2, -1, 4), (1, 4, -1)])",
        [-2.0, 0.0, 5.0],
        [0.0, -1.0, -1.0],
    );
    assert_near(hit.point, [-2.0, -1.0, 4.0]);
    assert_near(hit.uv, [7.0 / 11.0, 3.0 / 13.0]);
}

#[test]
fn box_missed_because_entry_comes_after_exit() {
    let (origin, direction) = ([0.0, 4.0, 2.0], unit([1.0, -2.0, 4.0]));
    miss("Box(min: (-1, 2, 1), max: (3, 3, 3))", origin, direction);
    assert_near([hit("Box(min: (-1, 2, 1), max: (3, 30, 3))", origin, direction).t], [1.145644]);
    assert_near([hit("Box(min: (-1, 2, 1), max: (3, 3, 30))", origin, direction).t], [2.291288]);
}

#[test]
fn ellipsoid_in_all_three_forms() {
    for form in [
        "Quadric(xx: 4, yy: 1, zz: 9, x: -48, y: -18, z: 36, constant: -315)",
        "Quadric(matrix: ((4, 0, 0, -24), (0, 1, 0, -9), (0, 0, 9, 18), (-24, -9, 18, -315)))",
        "Ellipsoid(center: (6, 9, -2), radii: (12, 24, 8))",
    ] {
        let hit = hit(form, [4.0, 5.0, -3.0], unit([1.0, 1.0, -1.0]));
        assert_near([hit.t], [11.084725]);
        assert_near(hit.point, [10.399769, 11.399769, -9.399769]);
        assert_near(hit.normal, [0.255334, 0.034817, -0.966226]);
        assert!(!hit.front);
    }
    // With the misprinted sign there is no surface at all.
    miss(
        "Quadric(xx: 4, yy: 1, zz: 9, x: -48, y: -18, z: 36, constant: 315)",
        [4.0, 5.0, -3.0],
        [1.0, 1.0, -1.0],
    );
}

const CYLINDER: &str = "Cylinder(from: (0, 0, 0), to: (0, 4, 0), radius: 1)";

#[test]
fn a_cylinders_front_is_the_smaller_root_and_its_normal_has_no_axial_part() {
    let hit = hit(CYLINDER, [5.0, 3.0, 0.0], [-2.0, 0.0, 0.0]);
    assert_eq!((hit.t, hit.normal, hit.uv), (2.0, [1.0, 0.0, 0.0], [0.0, 0.75]));
}

#[test]
fn a_ray_along_the_axis_meets_the_caps() {
    let (outside, inside) =
        (hit(CYLINDER, [0.0, 9.0, 0.0], [0.0, -1.0, 0.0]), hit(CYLINDER, [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]));
    assert_eq!((outside.t, outside.normal, outside.front), (5.0, [0.0, 1.0, 0.0], true));
    assert_eq!((inside.t, inside.normal, inside.front), (1.0, [0.0, -1.0, 0.0], false));
    miss(
        "Cylinder(from: (0, 0, 0), to: (0, 4, 0), radius: 1, open: true)",
        [0.0, 9.0, 0.0],
        [0.0, -1.0, 0.0],
    );
}

#[test]
fn a_sphere_behind_the_ray_is_missed() {
    miss("Sphere(center: (0, 0, 5), radius: 1)", [0.0; 3], [0.0, 0.0, -1.0]);
}

#[test]
fn the_discriminant_is_taken_about_the_centre() {
    let sphere = "Sphere(center: (10, 0, 0), radius: 1)";
    assert_near([hit(sphere, [10.0, 0.6, 5.0], [0.0, 0.0, -1.0]).t], [4.2]);
    miss(sphere, [0.0, 0.6, 5.0], [0.0, 0.0, -1.0]);
}

#[test]
fn grazing_hits_and_misses_do_not_depend_on_scale() {
    for s in [1e-25, 1e-9, 1.0, 1e9, 1e25] {
        for shape in [
            format!("Sphere(center: (0, 0, 0), radius: {s:e})"),
            format!("Cylinder(from: (0, -{s:e}, 0), to: (0, {s:e}, 0), radius: {s:e})"),
            format!("Quadric(xx: 1, yy: 1, zz: 1, constant: -{:e})", s * s),
        ] {
            assert!(hit(&shape, [s * (1.0 - 1e-12), 0.0, 5.0 * s], [0.0, 0.0, -1.0]).front);
            miss(&shape, [s * (1.0 + 1e-12), 0.0, 5.0 * s], [0.0, 0.0, -1.0]);
        }
    }
}

#[test]
fn from_inside_a_box_the_exit_is_the_hit() {
    let hit = hit("Box(min: (-1, -1, -1), max: (1, 1, 3))", [0.0; 3], [0.0, 0.0, 1.0]);
    assert_eq!((hit.t, hit.normal, hit.front), (3.0, [0.0, 0.0, 1.0], false));
}

#[test]
fn a_cones_mirror_nappe_is_not_drawn() {
    miss("Cone(from: (0, 0, 0), to: (0, 1, 0), radius: 1)", [5.0, 1.5, 0.0], [-1.0, 0.0, 0.0]);
}

#[test]
fn transforms_apply_first_to_last_and_children_first() {
    let moved = |transform: &str| format!("Sphere(center: (1, 0, 0), radius: 0.5, transform: [{transform}])");
    let down = [0.0, 0.0, -1.0];
    assert_near(hit(&moved("RotateZ(90), Translate(2, 0, 0)"), [2.0, 1.0, 5.0], down).point, [2.0, 1.0, 0.5]);
    assert_near(
        hit(&moved("Matrix(((0, 1, 0, 4), (1, 0, 0, 0), (0, 0, 3, 0)))"), [4.0, 1.0, 5.0], down).point,
        [4.0, 1.0, 1.5],
    );
    let nested = format!(
        "Group(objects: [{}], transform: [Rotate(axis: (0, 0, 2), degrees: 90)])",
        moved("Translate(2, 0, 0)")
    );
    assert_near(hit(&nested, [0.0, 3.0, 5.0], down).point, [0.0, 3.0, 0.5]);
}
