//! Lists the parts of the world that could be too small or thin for a pixel's first samples to find.
//!
//! The features of a model are numbered with its instances expanded, so that a caller can take a fair
//! sample of more than it could visit. Nothing here depends on the shape of a BVH.

use super::shell_samples::{ShellSample, shell_samples};
use super::summary::FeatureIndex;
use super::{Model, OperandShape, World};
use crate::bvh::BvhSource;
use crate::math::{Affine, Bounds, Vec3};
use crate::shape::{Kind, ShapeRef};

/// A primitive, reduced to a box.
#[derive(Clone, Copy)]
pub struct Feature {
    pub center: Vec3,
    /// These lead from the centre to the middles of three faces.
    pub axes: [Vec3; 3],
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The primitive runs along each axis of its box.
    Convex,
    /// A triangle stands for a shell whose area over its length is this many times the second axis.
    Sample { breadth: f64 },
    /// A torus lies around the third axis. Its tube has this share of its outer radius.
    Ring { tube: f64 },
    /// The primitive may be anywhere in its box.
    Unknown,
}

impl Feature {
    fn of_box(bounds: Bounds, form: Form) -> Self {
        let half = bounds.size() * 0.5;
        Self { center: bounds.center(), axes: [Vec3::X * half.x, Vec3::Y * half.y, Vec3::Z * half.z], form }
    }

    /// The box runs along the median from the shortest edge, unless the triangle is a sample.
    fn of_triangle([a, b, c]: [Vec3; 3], breadth: f32) -> Self {
        let length = |[a, b, _]: &[Vec3; 3]| (*b - *a).max_abs();
        let shorter =
            |best, other| if breadth == 0.0 && length(&other) < length(&best) { other } else { best };
        let [a, b, c] = [[b, c, a], [c, a, b]].into_iter().fold([a, b, c], shorter);
        let half_median = (c - (a + b) * 0.5) * 0.5;
        let form =
            if breadth == 0.0 { Form::Convex } else { Form::Sample { breadth: 2.0 * f64::from(breadth) } };
        Self { center: c - half_median, axes: [half_median, (b - a) * 0.5, Vec3::ZERO], form }
    }

    fn of_shape(shape: ShapeRef) -> Self {
        let oriented = shape.oriented_bounds();
        let bounds = oriented.map_or_else(|| shape.bounds(), |(_, bounds)| bounds);
        let form = match shape {
            ShapeRef::Sphere(_) | ShapeRef::Cone(_) | ShapeRef::Capsule(_) | ShapeRef::Cuboid(_) => {
                Form::Convex
            }
            ShapeRef::Torus(_) => Form::Ring { tube: bounds.size().z / bounds.size().x },
            ShapeRef::Triangle(_)
            | ShapeRef::Plane(_)
            | ShapeRef::Disk(_)
            | ShapeRef::Polygon(_)
            | ShapeRef::Quadric(_)
            | ShapeRef::Polyhedron(_) => Form::Unknown,
        };
        let feature = Self::of_box(bounds, form);
        oriented.map_or(feature, |(frame, _)| feature.transformed(&frame.world_from_local()))
    }

    fn transformed(self, transform: &Affine) -> Self {
        Self {
            center: transform.point(self.center),
            axes: self.axes.map(|axis| transform.linear * axis),
            ..self
        }
    }
}

impl Model {
    fn feature_index(&self) -> &FeatureIndex {
        self.summary.features.get(|| {
            let geometry = &self.geometry;
            let triangles = shell_samples(&geometry.tables.triangles);
            let mut primitive_counts = geometry.counts();
            for kind in [Kind::Triangle, Kind::Solid, Kind::Instance] {
                primitive_counts[kind as usize] = 0;
            }
            let solids = (0..).zip(&geometry.solids);
            let operands: Vec<_> =
                solids.flat_map(|(index, solid)| solid.operands().map(move |(id, _)| (index, id))).collect();
            let mut total =
                (triangles.len() + primitive_counts.iter().sum::<usize>() + operands.len()) as u64;
            let mut instance_starts = vec![total];
            instance_starts.extend(geometry.instances.iter().map(|instance| {
                total = total.saturating_add(instance.model.feature_count());
                total
            }));
            FeatureIndex { triangles, primitive_counts, operands, instance_starts }
        })
    }

    fn feature_count(&self) -> u64 {
        self.feature_index().instance_starts[self.geometry.instances.len()]
    }

    fn feature(&self, number: u64) -> Feature {
        let (geometry, index) = (&self.geometry, self.feature_index());
        if let Some(instance) = index.instance_starts.partition_point(|&start| start <= number).checked_sub(1)
        {
            let (number, instance) =
                (number - index.instance_starts[instance], &geometry.instances[instance]);
            return instance.model.feature(number).transformed(&instance.frame.world_from_local());
        }
        if let Some(&ShellSample { triangle, breadth }) = index.triangles.get(number as usize) {
            return Feature::of_triangle(geometry.triangle(triangle as usize), breadth);
        }
        let mut rest = number as usize - index.triangles.len();
        for (&kind, &count) in Kind::ALL.iter().zip(&index.primitive_counts) {
            if let Some(shape) = (rest < count).then(|| geometry.tables.get(kind, rest)).flatten() {
                return Feature::of_shape(shape);
            }
            rest -= count;
        }
        let (solid, id) = index.operands[rest];
        let solid = &geometry.solids[solid as usize];
        let operand = match &solid.operand(id).shape {
            OperandShape::Primitive(primitive) => Feature::of_shape(primitive.shape()),
            OperandShape::Mesh(mesh) => Feature::of_box(mesh.bvh.bounds(), Form::Unknown),
        };
        // What is left of a solid may be smaller than its operands, and need not hold their centres.
        let (whole, size) = (solid.bounds(), operand.axes.iter().map(|axis| axis.length()).sum::<f64>());
        if size < 0.25 * whole.size().length() { operand } else { Feature::of_box(whole, Form::Unknown) }
    }
}

/// A range of the world's features: those outside any instance, or those of one instance at the top.
pub struct FeatureGroup {
    pub numbers: std::ops::Range<u64>,
    /// This many of them are not within a further instance.
    pub stored: u64,
    pub bounds: Bounds,
}

impl World {
    /// Lists the features outside any instance, and then those of each instance.
    pub fn feature_groups(&self) -> impl Iterator<Item = FeatureGroup> + Clone {
        let starts = &self.root.feature_index().instance_starts;
        let instances =
            self.root.geometry.instances.iter().zip(starts.windows(2)).map(|(instance, range)| {
                let (model, placement) = (&instance.model, instance.frame.world_from_local());
                let bounds = model.bvh.finite_bounds().transformed(&placement);
                FeatureGroup {
                    numbers: range[0]..range[1],
                    stored: model.feature_index().instance_starts[0],
                    bounds,
                }
            });
        let own =
            move || FeatureGroup { numbers: 0..starts[0], stored: starts[0], bounds: self.finite_bounds() };
        std::iter::once_with(own).chain(instances)
    }

    /// Returns a feature in world coordinates. That of an unbounded shape is not finite.
    pub fn feature(&self, number: u64) -> Feature {
        self.root.feature(number)
    }
}
