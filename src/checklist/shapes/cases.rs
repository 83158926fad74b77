//! Every shape, with its equation and its forward mapping worked out independently.

use std::f64::consts::{PI, TAU};

use crate::math::Vec3;

pub struct Case {
    /// This is the shape's RON without the closing bracket. The shape lies within 2.5 of the origin.
    pub ron: &'static str,
    /// This function is zero on the surface, and rises toward the outside or front.
    pub implicit: fn(Vec3) -> f64,
    /// Where the surface ends at a rim, this function is negative on the part that is there.
    pub trim: Option<fn(Vec3) -> f64>,
    /// This function maps (u, v) to a point, on the face that the given point lies on.
    pub point_at_uv: fn(f64, f64, Vec3) -> Vec3,
}

fn radial(p: Vec3) -> f64 {
    libm::hypot(p.x, p.z)
}

/// Converts cylindrical coordinates about +Y, for which e1 is +X and e2 is −Z.
fn cylindrical(u: f64, radius: f64, y: f64) -> Vec3 {
    Vec3::new(radius * libm::cos(TAU * u), y, -radius * libm::sin(TAU * u))
}

fn on_sphere(u: f64, v: f64) -> Vec3 {
    cylindrical(u, libm::sin(PI * v), -libm::cos(PI * v))
}

/// Maps (u, v) to a point on a capped solid of revolution from y = −1 to 1.
fn on_revolution(u: f64, v: f64, near: Vec3, radius: fn(f64) -> f64) -> Vec3 {
    let on_cap = 1.0 - near.y.abs() < (radial(near) - radius(near.y)).abs();
    if on_cap {
        cylindrical(u, v * radius(near.y.signum()), near.y.signum())
    } else {
        cylindrical(u, radius(2.0 * v - 1.0), 2.0 * v - 1.0)
    }
}

fn capped(p: Vec3, side: f64) -> f64 {
    side.max(p.y.abs() - 1.0)
}

fn bilinear([a, b, c, d]: [[f64; 2]; 4], u: f64, v: f64) -> Vec3 {
    let mix = |axis: usize| {
        (1.0 - v) * ((1.0 - u) * a[axis] + u * b[axis]) + v * ((1.0 - u) * d[axis] + u * c[axis])
    };
    Vec3::new(mix(0), mix(1), 0.0)
}

/// Is negative within a convex outline in the plane z = 0, whose corners run counter-clockwise.
fn within(corners: &[[f64; 2]], p: Vec3) -> f64 {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    edges.map(|(a, b)| (b[1] - a[1]) * (p.x - a[0]) - (b[0] - a[0]) * (p.y - a[1])).fold(f64::MIN, f64::max)
}

fn on_cube(u: f64, v: f64, near: Vec3) -> Vec3 {
    let axis = near.abs().max_axis();
    let normal = Vec3::AXES[axis] * near[axis].signum();
    let up = if axis == 1 { Vec3::Z * -normal.y } else { Vec3::Y };
    normal + up.cross(normal) * (2.0 * u - 1.0) + up * (2.0 * v - 1.0)
}

pub const CASES: &[Case] = &[
    Case {
        ron: "Sphere(center: (0.5, 0, 0), radius: 1.5",
        implicit: |p| (p - Vec3::X * 0.5).length() - 1.5,
        trim: None,
        point_at_uv: |u, v, _| on_sphere(u, v) * 1.5 + Vec3::X * 0.5,
    },
    Case {
        ron: "Ellipsoid(center: (0, 0, 0), radii: (2, 1, 0.5)",
        implicit: |p| p.component_mul(Vec3::new(0.5, 1.0, 2.0)).length() - 1.0,
        trim: None,
        point_at_uv: |u, v, _| on_sphere(u, v).component_mul(Vec3::new(2.0, 1.0, 0.5)),
    },
    Case {
        ron: "Cylinder(from: (0, -1, 0), to: (0, 1, 0), radius: 0.8",
        implicit: |p| capped(p, radial(p) - 0.8),
        trim: None,
        point_at_uv: |u, v, near| on_revolution(u, v, near, |_| 0.8),
    },
    Case {
        ron: "Cylinder(from: (0, -1, 0), to: (0, 1, 0), radius: 0.8, open: true",
        implicit: |p| radial(p) - 0.8,
        trim: Some(|p| p.y.abs() - 1.0),
        point_at_uv: |u, v, _| cylindrical(u, 0.8, 2.0 * v - 1.0),
    },
    Case {
        ron: "Cone(from: (0, -1, 0), to: (0, 1, 0), radius: 1",
        implicit: |p| capped(p, radial(p) - 0.5 * (1.0 - p.y)),
        trim: None,
        point_at_uv: |u, v, near| on_revolution(u, v, near, |y| 0.5 * (1.0 - y)),
    },
    Case {
        ron: "Cone(from: (0, -1, 0), to: (0, 1, 0), radius: 0.5, top_radius: 1.5",
        implicit: |p| capped(p, radial(p) - 1.0 - 0.5 * p.y),
        trim: None,
        point_at_uv: |u, v, near| on_revolution(u, v, near, |y| 1.0 + 0.5 * y),
    },
    Case {
        ron: "Cone(from: (0, -1, 0), to: (0, 1, 0), radius: 0, top_radius: 2, open: true",
        implicit: |p| radial(p) - 1.0 - p.y,
        trim: Some(|p| p.y.abs() - 1.0),
        point_at_uv: |u, v, _| cylindrical(u, 2.0 * v, 2.0 * v - 1.0),
    },
    Case {
        ron: "Paraboloid(from: (0, -1, 0), to: (0, 1, 0), radius: 1",
        implicit: |p| (2.0 * radial(p) * radial(p) - 1.0 - p.y).max(p.y - 1.0),
        trim: None,
        point_at_uv: |u, v, near| {
            if near.y > 0.999_999 { cylindrical(u, v, 1.0) } else { cylindrical(u, v.sqrt(), 2.0 * v - 1.0) }
        },
    },
    Case {
        ron: "Hyperboloid(from: (0, -1, 0), to: (0, 1, 0), radius: 1.3, waist: 0.5",
        implicit: |p| capped(p, radial(p) - libm::hypot(0.5, 1.2 * p.y)),
        trim: None,
        point_at_uv: |u, v, near| on_revolution(u, v, near, |y| libm::hypot(0.5, 1.2 * y)),
    },
    Case {
        ron: "Saddle(center: (0, 0, 0), a: 1, b: 0.8, size: 1",
        implicit: |p| 2.0 * p.y - p.x * p.x + p.z * p.z / 0.64,
        trim: Some(|p| p.x.abs().max(p.z.abs()) - 1.0),
        point_at_uv: |u, v, _| {
            let (x, z) = (2.0 * u - 1.0, 1.0 - 2.0 * v);
            Vec3::new(x, 0.5 * (x * x - z * z / 0.64), z)
        },
    },
    Case {
        ron: "Quadric(xx: 1, yy: -1, zz: 1, constant: 0.25, clip: (min: (-2, -1.5, -2), max: (2, 1.5, 2))",
        implicit: |p| p.x * p.x - p.y * p.y + p.z * p.z + 0.25,
        trim: Some(|p| p.y.abs() - 1.5),
        point_at_uv: |u, v, _| {
            cylindrical(u, ((3.0 * v - 1.5) * (3.0 * v - 1.5) - 0.25).max(0.0).sqrt(), 3.0 * v - 1.5)
        },
    },
    Case {
        ron: "Quadric(xx: 2, yy: 1, zz: 2, y: -1, constant: -0.75",
        implicit: |p| 2.0 * radial(p) * radial(p) + p.y * p.y - p.y - 0.75,
        trim: None,
        point_at_uv: |u, v, _| cylindrical(u, (2.0 * v * (1.0 - v)).max(0.0).sqrt(), 2.0 * v - 0.5),
    },
    Case {
        ron: "Capsule(from: (0, -1, 0), to: (0, 1, 0), radius: 1",
        implicit: |p| (p - Vec3::Y * p.y.clamp(-1.0, 1.0)).length() - 1.0,
        trim: None,
        point_at_uv: |u, v, _| {
            let arc = v * (2.0 + PI);
            let along = (arc - 0.5 * PI).clamp(0.0, 2.0);
            on_sphere(u, (arc - along) / PI) + Vec3::Y * (along - 1.0)
        },
    },
    Case {
        ron: "Torus(center: (0, 0, 0), axis: (0, 1, 0), major: 1.5, minor: 0.5",
        implicit: |p| libm::hypot(radial(p) - 1.5, p.y) - 0.5,
        trim: None,
        point_at_uv: |u, v, _| cylindrical(u, 1.5 + 0.5 * libm::cos(TAU * v), 0.5 * libm::sin(TAU * v)),
    },
    Case {
        ron: "Torus(center: (0, 0, 0), axis: (0, 1, 0), major: 0.5, minor: 1",
        implicit: |p| libm::hypot(radial(p) - 0.5, p.y) - 1.0,
        trim: None,
        point_at_uv: |u, v, _| cylindrical(u, 0.5 + libm::cos(TAU * v), libm::sin(TAU * v)),
    },
    Case {
        ron: "Box(min: (-1, -1, -1), max: (1, 1, 1)",
        implicit: |p| p.max_abs() - 1.0,
        trim: None,
        point_at_uv: on_cube,
    },
    Case {
        ron: "Polyhedron(planes: [(1, 1, 1, -1), (1, -1, -1, -1), (-1, 1, -1, -1), (-1, -1, 1, -1)]",
        implicit: |p| (p.x + (p.y + p.z).abs()).max((p.y - p.z).abs() - p.x) - 1.0,
        trim: None,
        point_at_uv: |u, v, near| {
            let normals =
                [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]].map(Vec3::from);
            let normal = normals.into_iter().max_by(|a, b| a.dot(near).total_cmp(&b.dot(near))).unwrap();
            let e1 = (Vec3::X - normal * (normal.x / 3.0)).normalize();
            normal * (1.0 / 3.0) + e1 * u + normal.normalize().cross(e1) * v
        },
    },
    Case {
        ron: "Plane(point: (1, 0, 0), normal: (0, 2, 0)",
        implicit: |p| p.y,
        trim: None,
        point_at_uv: |u, v, _| Vec3::new(1.0 + u, 0.0, -v),
    },
    Case {
        ron: "Disk(center: (0, 0, 0), normal: (0, 1, 0), radius: 2, hole: 0.5",
        implicit: |p| p.y,
        trim: Some(|p| (radial(p) - 2.0).max(0.5 - radial(p))),
        point_at_uv: |u, v, _| cylindrical(u, 2.0 * v, 0.0),
    },
    Case {
        ron: "Polygon(vertices: [(-2, -1, 0), (2, -1, 0), (0, 2, 0)]",
        implicit: |p| p.z,
        trim: Some(|p| within(&[[-2.0, -1.0], [2.0, -1.0], [0.0, 2.0]], p)),
        point_at_uv: |u, v, _| bilinear([[-2.0, -1.0], [2.0, -1.0], [0.0, 2.0], [0.0, 2.0]], u, v),
    },
    Case {
        ron: "Mesh(vertices: [(-2, -1, 0), (2, -1, 0), (0, 2, 0)], faces: [[0, 1, 2]]",
        implicit: |p| p.z,
        trim: Some(|p| within(&[[-2.0, -1.0], [2.0, -1.0], [0.0, 2.0]], p)),
        point_at_uv: |u, v, _| bilinear([[-2.0, -1.0], [2.0, -1.0], [0.0, 2.0], [0.0, 2.0]], u, v),
    },
    Case {
        ron: "Polygon(vertices: [(-2, -1, 0), (1, -2, 0), (1.5, 0.5, 0), (-1, 2, 0)]",
        implicit: |p| p.z,
        trim: Some(|p| within(&[[-2.0, -1.0], [1.0, -2.0], [1.5, 0.5], [-1.0, 2.0]], p)),
        point_at_uv: |u, v, _| bilinear([[-2.0, -1.0], [1.0, -2.0], [1.5, 0.5], [-1.0, 2.0]], u, v),
    },
    Case {
        ron: "Polygon(vertices: [(-2, -1, 0), (2, -1, 0), (0.5, 1, 0), (-1, 1, 0)]",
        implicit: |p| p.z,
        trim: Some(|p| within(&[[-2.0, -1.0], [2.0, -1.0], [0.5, 1.0], [-1.0, 1.0]], p)),
        point_at_uv: |u, v, _| bilinear([[-2.0, -1.0], [2.0, -1.0], [0.5, 1.0], [-1.0, 1.0]], u, v),
    },
    Case {
        ron: "Polygon(vertices: [(-2, -1, 0), (2, -1, 0), (2, 1, 0), (0, 0, 0), (-2, 1, 0)]",
        implicit: |p| p.z,
        trim: Some(|p| (p.x.abs() - 2.0).max(-1.0 - p.y).max(p.y - 0.5 * p.x.abs())),
        point_at_uv: |u, v, _| Vec3::new(4.0 * u - 2.0, 2.0 * v - 1.0, 0.0),
    },
];
