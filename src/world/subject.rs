//! Finds what an automatic camera frames: the bounded objects, less degenerate faces and far outliers.
//!
//! Leaves are sorted into rings around the bulk of them, each twice as wide as the one before. The *body* is
//! the fewest rings that hold nearly all leaves and nearly all their area. What lies well beyond it is left
//! out. So a floor or a moon counts, however few leaves it has, and a scanner's stray points do not.

use super::geometry::leaf_kind;
use super::{Geometry, Model, OperandShape, World};
use crate::bvh::{BvhSource, Leaf};
use crate::math::{Affine, Bounds, Vec3};
use crate::parallel;
use crate::shape::{HalfSpace, Kind, Primitive, ShapeRef};

/// One parallel task handles this many leaves.
const CHUNK_LEAVES: usize = 1 << 14;
/// About this many leaves are looked at to find the bulk.
const SAMPLED_LEAVES: usize = 512;
/// A triangle is degenerate if it is this much longer than wide. A file's single precision hides any more.
const DEGENERATE_ASPECT: f64 = 1e6;
/// At most these shares of the leaves and of their area lie outside the body.
const OUTLIER_COUNT_SHARE: f64 = 0.1;
const OUTLIER_AREA_SHARE: f64 = 0.02;
const RINGS: usize = 48;
/// This many rings beyond the body are still framed.
const MARGIN_RINGS: usize = 2;
/// The search for planes looks at no more leaves than this.
const MAX_UNBOUNDED_LEAVES: usize = 4096;

#[derive(Clone, Copy)]
struct Ring {
    bounds: Bounds,
    count: f64,
    area: f64,
}

impl Ring {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, count: 0.0, area: 0.0 };

    fn union(self, other: Self) -> Self {
        let bounds = self.bounds.union(other.bounds);
        Self { bounds, count: self.count + other.count, area: self.area + other.area }
    }

    fn total(rings: &[Self]) -> Self {
        rings.iter().copied().fold(Self::EMPTY, Self::union)
    }
}

impl Geometry {
    /// Runs `task` on runs of leaves in parallel, and returns the results in order.
    fn map_leaves<T: Send>(&self, task: impl Fn(&mut dyn Iterator<Item = Leaf>) -> T + Sync) -> Vec<T> {
        let runs = self.counts().into_iter().enumerate().flat_map(|(kind, count)| {
            (0..count).step_by(CHUNK_LEAVES).map(move |start| (kind, start..count.min(start + CHUNK_LEAVES)))
        });
        parallel::map(runs, |(kind, indices)| task(&mut indices.map(|index| Leaf::new(kind, index))))
    }

    /// Returns the bounds and rough area of a leaf, unless it is unbounded or degenerate.
    fn extent(&self, leaf: Leaf) -> Option<(Bounds, f64)> {
        let bounds = match leaf_kind(leaf) {
            Kind::Triangle => {
                let corners @ [a, b, c] = self.triangle(leaf.index());
                let (bounds, area) = (Bounds::of_points(corners), 0.5 * (b - a).cross(c - a).length());
                let length = bounds.size().max_component();
                return (area * DEGENERATE_ASPECT > 0.5 * length * length).then_some((bounds, area));
            }
            Kind::Instance => {
                let instance = &self.instances[leaf.index()];
                let (subject, whole) = (instance.model.subject(), instance.model.bvh.bounds());
                if whole.is_finite() && instance.motion_bounds.is_none() {
                    subject.transformed(&instance.frame.world_from_local())
                } else {
                    instance.bounds()
                }
            }
            _ => self.bounds(leaf),
        };
        bounds.is_finite().then(|| (bounds, bounds.size().dot(bounds.size())))
    }

    /// Returns a box around most leaves.
    fn bulk(&self) -> Option<Bounds> {
        // An odd stride does not fall in step with pairs of triangles or rows of a grid.
        let stride = (self.leaf_count() / SAMPLED_LEAVES) | 1;
        let leaves =
            self.counts().into_iter().enumerate().flat_map(|(kind, count)| {
                (0..count).step_by(stride).map(move |index| Leaf::new(kind, index))
            });
        let sample: Vec<Bounds> = leaves.filter_map(|leaf| Some(self.extent(leaf)?.0)).collect();
        let (last, skipped) =
            (sample.len().checked_sub(1)?, (sample.len() as f64 * OUTLIER_COUNT_SHARE) as usize);
        let ranked = |rank: usize, corner: fn(&Bounds) -> Vec3| {
            Vec3::new(0, 1, 2).map(|axis| {
                let mut values: Vec<f64> = sample.iter().map(|bounds| corner(bounds)[axis]).collect();
                *values.select_nth_unstable_by(rank, f64::total_cmp).1
            })
        };
        Some(Bounds {
            min: ranked(skipped, |bounds| bounds.min),
            max: ranked(last - skipped, |bounds| bounds.max),
        })
    }

    fn find_subject(&self) -> Option<Bounds> {
        // This prepares each model once, before the threads could all ask for it.
        self.instances.iter().for_each(|instance| _ = instance.model.subject());
        let bulk = self.bulk()?;
        let (center, radius) = (bulk.center(), 0.5 * bulk.size().length());
        let rings_of = |leaves: &mut dyn Iterator<Item = Leaf>| {
            let mut rings = [Ring::EMPTY; RINGS];
            for (bounds, area) in leaves.filter_map(|leaf| self.extent(leaf)) {
                let distance = (bounds.max - center).max(center - bounds.min).max_component();
                let index = (u64::BITS - ((distance / radius) as u64).leading_zeros()) as usize;
                let ring = &mut rings[index.min(RINGS - 1)];
                *ring = ring.union(Ring { bounds, count: 1.0, area });
            }
            rings
        };
        let join = |a: [Ring; RINGS], b: [Ring; RINGS]| std::array::from_fn(|ring| a[ring].union(b[ring]));
        let rings = self.map_leaves(rings_of).into_iter().reduce(join)?;
        let all = Ring::total(&rings);
        let body_rings = (1..=RINGS).find(|&count| {
            let rest = Ring::total(&rings[count..]);
            rest.count <= OUTLIER_COUNT_SHARE * all.count && rest.area <= OUTLIER_AREA_SHARE * all.area
        })?;
        Some(Ring::total(&rings[..RINGS.min(body_rings + MARGIN_RINGS)]).bounds)
    }
}

impl Model {
    fn subject(&self) -> Bounds {
        *self.summary.subject.get(|| self.geometry.find_subject().unwrap_or(self.bvh.finite_bounds()))
    }

    /// Appends the planes among the unbounded leaves, of which it visits at most `budget`.
    fn find_planes(&self, placement: &Affine, budget: &mut usize, planes: &mut Vec<HalfSpace>) {
        let place = |HalfSpace { normal, offset }| {
            let point = placement.point(normal * -offset);
            let normal = (placement.linear.inverse().transpose() * normal).normalize();
            HalfSpace { normal, offset: -normal.dot(point) }
        };
        for &leaf in self.bvh.unbounded() {
            let Some(rest) = budget.checked_sub(1) else { return };
            *budget = rest;
            match (self.geometry.shape(leaf), leaf_kind(leaf)) {
                (Some(ShapeRef::Plane(plane)), _) => planes.push(place(plane.half_space())),
                (_, Kind::Solid) => {
                    for (_, operand) in self.geometry.solids[leaf.index()].operands() {
                        if let OperandShape::Primitive(Primitive::Plane(plane)) = &operand.shape {
                            planes.push(place(plane.half_space()));
                        }
                    }
                }
                (_, Kind::Instance) => {
                    let instance = &self.geometry.instances[leaf.index()];
                    instance.model.find_planes(
                        &(*placement * instance.frame.world_from_local()),
                        budget,
                        planes,
                    );
                }
                _ => {}
            }
        }
    }
}

impl World {
    /// Returns the bounds of what an automatic camera frames.
    pub fn subject_bounds(&self) -> Bounds {
        self.root.subject()
    }

    /// Returns [`Bounds::support`] for the subject, more tightly than its bounds would.
    pub fn support<const N: usize>(&self, from: Vec3, directions: [Vec3; N]) -> [f64; N] {
        let (geometry, subject) = (&self.root.geometry, self.subject_bounds());
        let leaf_support = |leaf: Leaf| {
            let (bounds, _) =
                geometry.extent(leaf).filter(|&(bounds, _)| subject.union(bounds) == subject)?;
            Some(directions.map(|direction| match geometry.shape(leaf) {
                Some(shape) => shape.support(from, direction),
                None => bounds.support(from, direction),
            }))
        };
        let max = |a: [f64; N], b: [f64; N]| std::array::from_fn(|i| a[i].max(b[i]));
        let supports = geometry.map_leaves(|leaves| leaves.filter_map(leaf_support).reduce(max));
        let found = supports.into_iter().flatten().reduce(max);
        found.unwrap_or_else(|| directions.map(|direction| subject.support(from, direction)))
    }

    /// Lists the endless planes, those in solids and instances too.
    pub fn planes(&self) -> Vec<HalfSpace> {
        let (mut planes, mut budget) = (Vec::new(), MAX_UNBOUNDED_LEAVES);
        self.root.find_planes(&Affine::IDENTITY, &mut budget, &mut planes);
        planes
    }
}
