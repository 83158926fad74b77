//! Cuts a triangle whose box is mostly empty into pieces with boxes of their own.
//!
//! As in Karras and Aila, "Fast Parallel Construction of High-Quality Bounding Volume Hierarchies"
//! (2013), triangles are cut before the tree is built, and on the planes of one grid, so that the
//! pieces of neighbours line up. A cut is made only if the tests that it saves the expected rays
//! outweigh the cost of building with one more box. A thumbnail therefore gets few cuts or none.

use crate::math::{Bounds, Vec3};

/// Building with one more box costs about as much as this many rays entering a box in vain.
const BUILD_COST: f64 = 120.0;
/// No cut is made for a smaller share of the rays, however many there are: the larger tree would
/// cost more in cache misses.
const MIN_SAVING: f64 = 1.0 / 65_536.0;
/// A cut deepens the tree for the rays that still enter a piece, by this share of a test.
const DEPTH_COST: f64 = 0.4;
/// A ray is taken to cross this share of the detailed region before it hits something.
const FREE_PATH: f64 = 1.0 / 16.0;

/// Decides where cuts pay, from a model of how often rays enter a box.
#[derive(Clone, Copy)]
pub struct Presplitter {
    /// Rays are taken to be spread evenly over this region, where the detail is.
    region: Bounds,
    inv_free_path: f64,
    /// A cut must lower the [`Self::cost`] by this much.
    min_saving: f64,
}

/// A convex polygon. A triangle that is clipped to a box has at most nine corners.
#[derive(Clone, Copy)]
struct Piece {
    corners: [Vec3; 10],
    len: usize,
    bounds: Bounds,
}

impl Presplitter {
    /// Plans for a render of about `rays` incoherent rays, around the `detail` of a model.
    pub fn new(detail: Bounds, rays: f64) -> Self {
        let size = detail.size().length();
        let region = detail.expanded(Vec3::splat(0.25 * size));
        let mut presplitter =
            Self { region, inv_free_path: 1.0 / (FREE_PATH * size), min_saving: f64::INFINITY };
        let saving = half_area(detail.size()).max(0.05 * size * size) * (BUILD_COST / rays).max(MIN_SAVING);
        if saving.is_normal() {
            presplitter.min_saving = saving;
        }
        presplitter
    }

    /// Returns a number proportional to the share of rays that enter or start in a box.
    #[inline(always)]
    fn cost(&self, bounds: Bounds) -> f64 {
        let size = (bounds.max.min(self.region.max) - bounds.min.max(self.region.min)).max(Vec3::ZERO);
        half_area(size) + 2.0 * size.x * size.y * size.z * self.inv_free_path
    }

    /// Estimates into how many pieces a long, slanting triangle with these bounds would be cut.
    /// Below 2 no cut can pay.
    #[inline(always)]
    pub fn piece_estimate(&self, bounds: Bounds) -> f64 {
        (2.0 * self.cost(bounds) / self.min_saving).sqrt()
    }

    /// Raises the bar so that the estimates shrink by `factor`, which is at least 1.
    pub fn ration(&mut self, factor: f64) {
        self.min_saving *= factor * factor;
    }

    /// Appends the bounds of the triangle's pieces, unless it is best left whole.
    pub fn split(&self, triangle: [Vec3; 3], boxes: &mut Vec<Bounds>) {
        let bounds = Bounds::of_points(triangle);
        let estimate = self.piece_estimate(bounds);
        if estimate >= 2.0 {
            let mut whole = Piece { corners: [Vec3::ZERO; _], len: 3, bounds };
            whole.corners[..3].copy_from_slice(&triangle);
            if let Some(halves) = self.best_cut(&whole) {
                halves.iter().for_each(|half| self.split_piece(half, 2.0 * estimate, boxes));
            }
        }
    }

    fn split_piece(&self, piece: &Piece, max_pieces: f64, boxes: &mut Vec<Bounds>) {
        let may_pay = max_pieces >= 2.0 && self.cost(piece.bounds) > 2.0 * self.min_saving;
        match may_pay.then(|| self.best_cut(piece)).flatten() {
            Some(halves) => {
                let [a, b] = halves.each_ref().map(|half| self.piece_estimate(half.bounds));
                self.split_piece(&halves[0], max_pieces * a / (a + b), boxes);
                self.split_piece(&halves[1], max_pieces * b / (a + b), boxes);
            }
            None => boxes.push(piece.bounds),
        }
    }

    /// Tries the axes from the longest down, and takes the first cut that pays.
    fn best_cut(&self, piece: &Piece) -> Option<[Piece; 2]> {
        let (within, cost) = (piece.bounds.intersection(self.region), self.cost(piece.bounds));
        let (size, mut axes) = (within.size(), [0, 1, 2]);
        axes.sort_by(|&a, &b| size[b].total_cmp(&size[a]));
        axes.into_iter().filter(|&axis| size[axis] > 0.0).find_map(|axis| {
            // This is the coarsest plane of the grid within the middle half, so no piece is a sliver.
            let spacing = libm::scalbn(1.0, libm::ilogb(0.5 * size[axis]));
            let offset = within.center()[axis] - self.region.min[axis];
            let nearest = |spacing: f64| (offset / spacing).round() * spacing;
            let planes = [4.0, 2.0, 1.0].map(|factor| nearest(factor * spacing));
            let plane = planes.into_iter().find(|plane| (plane - offset).abs() <= 0.26 * size[axis])?;
            let halves = piece.cut(axis, self.region.min[axis] + plane)?;
            let left = self.cost(halves[0].bounds) + self.cost(halves[1].bounds);
            (cost - left > self.min_saving.max(DEPTH_COST * left)).then_some(halves)
        })
    }
}

impl Piece {
    /// Returns the parts below and above a plane, unless rounding has made one degenerate.
    fn cut(&self, axis: usize, plane: f64) -> Option<[Self; 2]> {
        let mut halves = [Self { len: 0, bounds: Bounds::EMPTY, ..*self }; 2];
        let mut push = |side: bool, point: Vec3| {
            let half = &mut halves[usize::from(side)];
            *half.corners.get_mut(half.len)? = point;
            (half.len, half.bounds) = (half.len + 1, half.bounds.union(Bounds { min: point, max: point }));
            Some(())
        };
        let mut from = self.corners[self.len - 1];
        for &to in &self.corners[..self.len] {
            let (start, end) = (from[axis] - plane, to[axis] - plane);
            if (start > 0.0) != (end > 0.0) {
                let crossing = from + (to - from) * (start / (start - end));
                push(false, crossing).and(push(true, crossing))?;
            }
            push(end > 0.0, to)?;
            from = to;
        }
        halves.iter().all(|half| half.len >= 3).then_some(halves)
    }
}

fn half_area(size: Vec3) -> f64 {
    size.x * size.y + size.y * size.z + size.z * size.x
}
