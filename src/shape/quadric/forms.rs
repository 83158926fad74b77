//! The named quadrics, and the one given by its polynomial.

use super::{Coefficients, Mapping, Quadric};
use crate::math::{Affine, Bounds, Frame, Vec3};
use crate::shape::mapping;

impl Quadric {
    /// A bounded solid, unless `capped` is false.
    fn new(
        world_from_local: &Affine,
        coefficients: Coefficients,
        clip: Bounds,
        capped: bool,
        mapping: Mapping,
        bounds: Bounds,
    ) -> Self {
        let (frame, adjugate) = (Frame::new(world_from_local), coefficients.square.adjugate());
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

    pub fn general(world_from_local: &Affine, coefficients: Coefficients, clip: Option<Bounds>) -> Self {
        // A power of two changes no digit, and keeps products of coefficients in range.
        let largest = Vec3::from(coefficients.square.0).map(Vec3::max_abs).max_component();
        let largest = if largest > 0.0 { largest } else { coefficients.linear.max_abs() };
        let coefficients = coefficients.times(libm::scalbn(1.0, -libm::frexp(largest).1));
        let inside = coefficients.solid_bounds();
        let extent = inside
            .intersection(coefficients.times(-1.0).solid_bounds())
            .intersection(clip.unwrap_or(Bounds::EVERYTHING));
        let (mapping, bounds) = (Mapping::Upright(extent), extent.transformed(world_from_local));
        Self {
            solid_bounds: clip.is_none().then(|| inside.transformed(world_from_local)),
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

    /// The image of the unit sphere.
    pub fn ellipsoid(world_from_local: &Affine) -> Self {
        let bounds = Bounds::of_sphere(world_from_local, Vec3::ZERO, 1.0);
        let coefficients = Coefficients::diagonal([1.0; 3], Vec3::ZERO, -1.0);
        Self::new(world_from_local, coefficients, Bounds::EVERYTHING, true, Mapping::Spherical, bounds)
    }

    /// With its vertex at the origin, opening along Z.
    pub fn paraboloid(world_from_local: &Affine, length: f64, radius: f64, open: bool) -> Self {
        let coefficients =
            Coefficients::diagonal([1.0, 1.0, 0.0], Vec3::Z * (-0.5 * radius * radius / length), 0.0);
        // Along each world axis the extreme is on the rim, or where the surface is square to it.
        let mut bounds = Bounds::of_circle(world_from_local, length, radius);
        for row in world_from_local.linear.0 {
            let reach = (0.5 * radius * mapping::radial(row) / (length * row.z.abs())).min(1.0);
            bounds =
                bounds.union(Bounds::of_circle(world_from_local, length * reach * reach, radius * reach));
        }
        // Nothing lies below the vertex, so a clip there could only be mistaken for a cap.
        let clip = slab(f64::NEG_INFINITY, length);
        Self::new(world_from_local, coefficients, clip, !open, Mapping::Axial { radius }, bounds)
    }

    /// Of one sheet, with its waist at the origin. `waist` is at most `radius`.
    pub fn hyperboloid(world_from_local: &Affine, length: f64, radius: f64, waist: f64, open: bool) -> Self {
        let half = 0.5 * length;
        let flare = (radius - waist) * (radius + waist) / (half * half);
        let coefficients = Coefficients::diagonal([1.0, 1.0, -flare], Vec3::ZERO, -waist * waist);
        let bounds = Bounds::of_circle(world_from_local, -half, radius).union(Bounds::of_circle(
            world_from_local,
            half,
            radius,
        ));
        Self::new(world_from_local, coefficients, slab(-half, half), !open, Mapping::Axial { radius }, bounds)
    }

    /// x²/a² − z²/b² = 2y for |x|, |z| ≤ `size`. Its front faces up.
    pub fn saddle(world_from_local: &Affine, a: f64, b: f64, size: f64) -> Self {
        let (across, along) = (1.0 / (a * a), -1.0 / (b * b));
        let coefficients = Coefficients::diagonal([-across, 0.0, -along], Vec3::Y, 0.0);
        let extent = Bounds {
            min: Vec3::new(-size, 0.5 * along * size * size, -size),
            max: Vec3::new(size, 0.5 * across * size * size, size),
        };
        let clip = Bounds::around(Vec3::ZERO, Vec3::new(size, f64::INFINITY, size));
        Self::new(
            world_from_local,
            coefficients,
            clip,
            false,
            Mapping::Plan,
            extent.transformed(world_from_local),
        )
    }
}

fn slab(low: f64, high: f64) -> Bounds {
    Bounds { min: Vec3 { z: low, ..Bounds::EVERYTHING.min }, max: Vec3 { z: high, ..Bounds::EVERYTHING.max } }
}
