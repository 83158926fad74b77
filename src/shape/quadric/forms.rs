//! The named quadrics, and the one given by its polynomial.

use super::{Coefficients, Mapping, Quadric};
use crate::math::{Affine, Bounds, Frame, Vec3};
use crate::shape::mapping;

impl Quadric {
    /// Makes a quadric that is a bounded solid, unless `capped` is false.
    fn new(
        world_from_local: &Affine,
        coefficients: Coefficients,
        clip: Bounds,
        capped: bool,
        mapping: Mapping,
        bounds: Bounds,
    ) -> Self {
        let (frame, adjugate) = (Frame::new(world_from_local), coefficients.quadratic.adjugate());
        Self {
            frame,
            coefficients,
            adjugate,
            clip,
            capped,
            mapping,
            bounds,
            solid_bounds: capped.then_some(bounds),
        }
    }

    /// Makes the quadric with any coefficients. A clip box leaves it an open surface.
    pub fn general(world_from_local: &Affine, coefficients: Coefficients, clip: Option<Bounds>) -> Self {
        // A power of two changes no digit, and keeps products of coefficients in range.
        let largest = Vec3::from(coefficients.quadratic.0).map(Vec3::max_abs).max_component();
        let largest = if largest > 0.0 { largest } else { coefficients.linear.max_abs() };
        let coefficients = coefficients.times(libm::scalbn(1.0, -libm::frexp(largest).1));
        let interior_bounds = coefficients.solid_bounds();
        let local_bounds = interior_bounds
            .intersection(coefficients.times(-1.0).solid_bounds())
            .intersection(clip.unwrap_or(Bounds::EVERYTHING));
        let (mapping, bounds) =
            (Mapping::Cylindrical(local_bounds), local_bounds.transformed(world_from_local));
        Self {
            solid_bounds: clip.is_none().then(|| interior_bounds.transformed(world_from_local)),
            ..Self::new(
                world_from_local,
                coefficients,
                clip.unwrap_or(Bounds::EVERYTHING),
                false,
                mapping,
                bounds,
            )
        }
    }

    /// Makes the image of the unit sphere under a transform.
    pub fn ellipsoid(world_from_local: &Affine) -> Self {
        let bounds = Bounds::of_sphere(world_from_local, Vec3::ZERO, 1.0);
        let coefficients = Coefficients::diagonal([1.0; 3], Vec3::ZERO, -1.0);
        Self::new(world_from_local, coefficients, Bounds::EVERYTHING, true, Mapping::Spherical, bounds)
    }

    /// Makes a paraboloid with its vertex at the origin, opening along Z.
    pub fn paraboloid(world_from_local: &Affine, length: f64, radius: f64, open: bool) -> Self {
        let coefficients =
            Coefficients::diagonal([1.0, 1.0, 0.0], Vec3::Z * (-0.5 * radius * radius / length), 0.0);
        // Along each world axis the extreme is on the rim, or where the surface is perpendicular to the
        // axis.
        let mut bounds = Bounds::of_circle(world_from_local, length, radius);
        for row in world_from_local.linear.0 {
            let radius_fraction = (0.5 * radius * mapping::radial(row) / (length * row.z.abs())).min(1.0);
            bounds = bounds.union(Bounds::of_circle(
                world_from_local,
                length * radius_fraction * radius_fraction,
                radius * radius_fraction,
            ));
        }
        // Nothing lies below the vertex, so a clip there could only be mistaken for a cap.
        let clip = slab(f64::NEG_INFINITY, length);
        Self::new(world_from_local, coefficients, clip, !open, Mapping::Axial { radius }, bounds)
    }

    /// Makes a hyperboloid of one sheet, with its waist at the origin. `waist` is at most `radius`.
    pub fn hyperboloid(world_from_local: &Affine, length: f64, radius: f64, waist: f64, open: bool) -> Self {
        let half_length = 0.5 * length;
        let slope_squared = (radius - waist) * (radius + waist) / (half_length * half_length);
        let coefficients = Coefficients::diagonal([1.0, 1.0, -slope_squared], Vec3::ZERO, -waist * waist);
        let bounds = Bounds::of_circle(world_from_local, -half_length, radius).union(Bounds::of_circle(
            world_from_local,
            half_length,
            radius,
        ));
        Self::new(
            world_from_local,
            coefficients,
            slab(-half_length, half_length),
            !open,
            Mapping::Axial { radius },
            bounds,
        )
    }

    /// Makes the surface x²/a² − z²/b² = 2y for |x|, |z| ≤ `size`. Its front faces up.
    pub fn saddle(world_from_local: &Affine, a: f64, b: f64, size: f64) -> Self {
        let (x_curvature, z_curvature) = (1.0 / (a * a), -1.0 / (b * b));
        let coefficients = Coefficients::diagonal([-x_curvature, 0.0, -z_curvature], Vec3::Y, 0.0);
        let local_bounds = Bounds {
            min: Vec3::new(-size, 0.5 * z_curvature * size * size, -size),
            max: Vec3::new(size, 0.5 * x_curvature * size * size, size),
        };
        let clip = Bounds::around(Vec3::ZERO, Vec3::new(size, f64::INFINITY, size));
        Self::new(
            world_from_local,
            coefficients,
            clip,
            false,
            Mapping::Planar,
            local_bounds.transformed(world_from_local),
        )
    }
}

fn slab(low: f64, high: f64) -> Bounds {
    Bounds { min: Vec3 { z: low, ..Bounds::EVERYTHING.min }, max: Vec3 { z: high, ..Bounds::EVERYTHING.max } }
}
