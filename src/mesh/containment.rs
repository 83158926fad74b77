//! Finds which closed shells lie wholly inside others.
//!
//! A point is inside a shell if a ray from it crosses that more often one way than the other. All rays are
//! parallel, so a grid over the plane across them lists what each may cross.

use std::sync::OnceLock;

use crate::math::{Bounds, Vec3, rounding};
use crate::parallel;

/// At most about this many triangles of a shell are tested for being inside another.
const TESTED_TRIANGLES: usize = 4096;

/// Shears space so that rays along the new Z graze no face of an ordinary model.
pub(super) fn sheared(point: Vec3) -> Vec3 {
    Vec3::new(point.x - 0.137_035_999 * point.z, point.y - 0.083_462_684 * point.z, point.z)
}

/// Lists the boxes over each cell of a grid in X and Y.
struct Grid {
    bounds: Bounds,
    side: usize,
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl Grid {
    fn new(boxes: &[Bounds]) -> Self {
        let bounds = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let mut grid = Self { bounds, side: boxes.len().isqrt().max(1), starts: vec![], items: vec![] };
        // Long boxes would fill a fine grid with copies.
        while boxes.iter().map(|&item| grid.cell_count(item)).sum::<usize>() > 16 * boxes.len() {
            grid.side /= 2;
        }
        let mut starts = vec![0; grid.side * grid.side + 1];
        boxes.iter().flat_map(|&item| grid.cells(item)).for_each(|cell| starts[cell] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut items = vec![0; starts[starts.len() - 1]];
        for (index, &item) in boxes.iter().enumerate().rev() {
            for cell in grid.cells(item) {
                starts[cell] -= 1;
                items[starts[cell]] = index as u32;
            }
        }
        Self { starts, items, ..grid }
    }

    fn cell(&self, point: Vec3) -> [usize; 2] {
        let fraction = |axis: usize| (point[axis] - self.bounds.min[axis]) / self.bounds.size()[axis];
        [0, 1].map(|axis| ((fraction(axis) * self.side as f64) as usize).min(self.side - 1))
    }

    fn cell_count(&self, item: Bounds) -> usize {
        let ([left, bottom], [right, top]) = (self.cell(item.min), self.cell(item.max));
        (right + 1 - left) * (top + 1 - bottom)
    }

    fn cells(&self, item: Bounds) -> impl Iterator<Item = usize> {
        let ([left, bottom], [right, top]) = (self.cell(item.min), self.cell(item.max));
        (bottom..=top).flat_map(move |row| row * self.side + left..=row * self.side + right)
    }

    /// Yields the boxes that may be over a point, in their order.
    fn at(&self, point: Vec3) -> impl Iterator<Item = usize> {
        let [column, row] = self.cell(point);
        let cell = row * self.side + column;
        self.items[self.starts[cell]..self.starts[cell + 1]].iter().map(|&item| item as usize)
    }
}

/// Tells whether an edge crosses the half line from the origin toward +X. Both triangles at an edge get
/// the same answer, so exactly one of them covers a point on it.
fn crosses_x_axis(a: Vec3, b: Vec3) -> bool {
    let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
    low.y < 0.0 && high.y >= 0.0 && low.x * high.y > low.y * high.x
}

/// Tells whether a triangle covers the origin when seen along Z. Of triangles that share an edge or a
/// corner there, and lie side by side, exactly one does.
pub fn covers_origin([a, b, c]: [Vec3; 3]) -> bool {
    crosses_x_axis(a, b) ^ crosses_x_axis(b, c) ^ crosses_x_axis(c, a)
}

/// A closed shell with consistent winding, in [`sheared`] space.
pub(super) struct ClosedShell<'a> {
    positions: &'a [Vec3],
    triangles: Vec<[u32; 3]>,
    bounds: Bounds,
    grid: OnceLock<Grid>,
}

impl<'a> ClosedShell<'a> {
    pub fn new(positions: &'a [Vec3], triangles: Vec<[u32; 3]>) -> Self {
        let points = triangles.as_flattened().iter().map(|&vertex| positions[vertex as usize]);
        Self { positions, bounds: Bounds::of_points(points), triangles, grid: OnceLock::new() }
    }

    fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.triangles[triangle].map(|vertex| self.positions[vertex as usize])
    }

    /// A point on the surface is not inside.
    fn contains_point(&self, point: Vec3) -> bool {
        let grid = self.grid.get_or_init(|| {
            let boxes = (0..self.triangles.len()).map(|triangle| Bounds::of_points(self.corners(triangle)));
            Grid::new(&boxes.collect::<Vec<_>>())
        });
        let (tolerance, mut winding) = (rounding::POSITION * self.bounds.max_abs(), 0);
        for triangle in grid.at(point) {
            let corners @ [a, b, c] = self.corners(triangle).map(|corner| corner - point);
            if covers_origin(corners) {
                let normal = (b - a).cross(c - a);
                if normal.dot(a).abs() <= tolerance * normal.length() {
                    return false;
                } else if normal.dot(a) * normal.z > 0.0 {
                    winding += normal.z.signum() as i32;
                }
            }
        }
        winding != 0
    }

    fn contains(&self, other: &Self) -> bool {
        // Middles count too, since a rod may have both ends buried and cross a gap between them.
        let points = |[a, b, c]: [Vec3; 3]| {
            [a, b, c, (a + b) * 0.5, (b + c) * 0.5, (c + a) * 0.5, (a + b + c) * (1.0 / 3.0)]
        };
        let tested = (0..other.triangles.len()).step_by(other.triangles.len().div_ceil(TESTED_TRIANGLES));
        self.bounds.union(other.bounds) == self.bounds
            && tested.flat_map(|triangle| points(other.corners(triangle))).all(|at| self.contains_point(at))
    }
}

/// Returns for each shell the last one before it that contains it. The largest shells must come first.
pub(super) fn containers(shells: &[ClosedShell]) -> Vec<Option<usize>> {
    // Reversed, each cell of the grid lists the smallest candidate first.
    let grid = Grid::new(&shells.iter().rev().map(|shell| shell.bounds).collect::<Vec<_>>());
    parallel::map(shells.iter().enumerate(), |(index, shell)| {
        let candidates = grid.at(shell.bounds.center()).map(|item| shells.len() - 1 - item);
        candidates.filter(|&other| other < index).find(|&other| shells[other].contains(shell))
    })
}
