//! Tells adaptive antialiasing which pixels hold a feature that their first samples may miss.
//!
//! Each such pixel gets a *target*: a place at which a ray hits the nearest of those features. One ray then
//! shows whether the feature is visible and stands out. Targets depend on the full image alone, and not on
//! the order in which threads find them.

use std::ops::Range;
use std::sync::Mutex;

use super::feature_segments::{self, FeatureSegment, Occupancy};
use crate::camera::Camera;
use crate::math::{Bounds, Vec2, Vec3};
use crate::parallel;
use crate::render::tile::{TILE_PIXELS, TILE_SIZE, Tile};
use crate::sampling::hash;
use crate::world::{FeatureGroup, World};

/// One parallel task handles this many features or segments.
const CHUNK: usize = 4096;
/// The work on instances, and that on long segments, are each limited to `BASE_STEPS + pixels` steps, so that
/// they grow no faster than the render does.
const BASE_STEPS: u64 = 1 << 17;
/// A target's offset is a multiple of `1 / OFFSET_STEPS` pixels, so an `i16` reaches 8 pixels either way.
const OFFSET_STEPS: f64 = 4096.0;

/// Of two targets for one pixel, the greater is kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FeatureTarget {
    /// This is the feature's nearness, as the integer by which `f32::total_cmp` would order it.
    nearness: i32,
    pub occupancy: Occupancy,
    offset: [i16; 2],
    pixel: u16,
}

impl FeatureTarget {
    /// Returns the pixel's column and row in its tile.
    pub fn pixel(&self) -> (usize, usize) {
        (usize::from(self.pixel) % TILE_SIZE, usize::from(self.pixel) / TILE_SIZE)
    }

    /// Returns the offset from the pixel's top left corner, which may lead into a neighbour.
    pub fn offset(&self) -> Vec2 {
        Vec2::new(self.offset[0].into(), self.offset[1].into()) * (1.0 / OFFSET_STEPS)
    }
}

/// Leaves the greatest target of each pixel, in scanline order.
fn keep_greatest(targets: &mut Vec<FeatureTarget>) {
    let mut greatest = [None; TILE_PIXELS];
    for target in targets.drain(..) {
        let slot = &mut greatest[usize::from(target.pixel) % TILE_PIXELS];
        *slot = Some(target).max(*slot);
    }
    targets.extend(greatest.into_iter().flatten());
}

pub struct TargetMap {
    size: [usize; 2],
    tiles: Vec<Mutex<Vec<FeatureTarget>>>,
}

impl TargetMap {
    pub fn new(world: &World, camera: &Camera, size: [u32; 2]) -> Self {
        let size = size.map(|side| side as usize);
        let tile_count = size[0].div_ceil(TILE_SIZE) * size[1].div_ceil(TILE_SIZE);
        let map = Self { size, tiles: (0..tile_count).map(|_| Mutex::default()).collect() };
        let steps = BASE_STEPS + (size[0] * size[1]) as u64;

        let runs = plan(world, camera, size, steps);
        let long_segments = parallel::distribute(runs.len(), |indices| {
            let mut long_segments = Vec::new();
            for (numbers, stride) in indices.map(|index| runs[index].clone()) {
                for number in numbers.step_by(stride as usize) {
                    feature_segments::find(camera, world.feature(number), &mut |segment| match segment
                        .length()
                    {
                        ..2.0 => map.add_segment(&segment, 1),
                        _ => long_segments.push(segment),
                    });
                }
            }
            long_segments
        });

        // Where targets must be far apart, adaptive antialiasing follows a line from one to the next.
        let length: u64 = long_segments.iter().flatten().map(|segment| segment.length().ceil() as u64).sum();
        let spacing = (length as f64 / steps as f64).max(1.0);
        parallel::map(long_segments.iter().flat_map(|segments| segments.chunks(CHUNK)), |segments| {
            segments
                .iter()
                .for_each(|segment| map.add_segment(segment, (segment.length() / spacing).ceil() as u32));
        });
        map
    }

    /// Lists a tile's targets, at most one for each pixel.
    pub fn get(&self, tile: Tile, targets: &mut Vec<FeatureTarget>) {
        targets.clone_from(&self.tile_at(tile.x, tile.y).lock().expect("no push panicked"));
        if !targets.is_empty() {
            keep_greatest(targets);
        }
    }

    fn tile_at(&self, x: usize, y: usize) -> &Mutex<Vec<FeatureTarget>> {
        &self.tiles[y / TILE_SIZE * self.size[0].div_ceil(TILE_SIZE) + x / TILE_SIZE]
    }

    /// Spreads `count` targets along a segment, each for the pixels that the segment covers around it.
    fn add_segment(&self, segment: &FeatureSegment, count: u32) {
        let FeatureSegment { ends: [start, end], widths, occupancy } = *segment;
        let (span, length) = (end.position - start.position, segment.length());
        let (direction, step) = (span * length.recip(), (length / f64::from(count)).min(2.0));
        for t in (0..count).map(|index| (f64::from(index) + 0.5) / f64::from(count)) {
            let (point, width) = (start.position + span * t, widths[0] + (widths[1] - widths[0]) * t);
            let bits = ((start.nearness + (end.nearness - start.nearness) * t) as f32).to_bits() as i32;
            let nearness = bits ^ (bits >> 31 & i32::MAX);
            let covered = |middle: f64, along: f64, across: f64, side: usize| {
                let reach = 0.5 * Vec2::new(along * step, across * width).length();
                (middle - reach) as usize..side.min((middle + reach + 1.0) as usize)
            };
            for y in covered(point.y, direction.y, direction.x, self.size[1]) {
                for x in covered(point.x, direction.x, direction.y, self.size[0]) {
                    let offset =
                        [point.x - x as f64, point.y - y as f64].map(|at| (at * OFFSET_STEPS) as i16);
                    let pixel = (y % TILE_SIZE * TILE_SIZE + x % TILE_SIZE) as u16;
                    let mut targets = self.tile_at(x, y).lock().expect("no push panicked");
                    targets.push(FeatureTarget { nearness, occupancy, offset, pixel });
                    if targets.len() == 2 * TILE_PIXELS {
                        keep_greatest(&mut targets);
                    }
                }
            }
        }
    }
}

/// Returns runs of feature numbers to visit, each with a stride. If instances repeat more than `steps`
/// features, each gets a share of those by its area in the image.
fn plan(world: &World, camera: &Camera, size: [usize; 2], steps: u64) -> Vec<(Range<u64>, u64)> {
    let groups = world.feature_groups().map(|group| (apparent_area(camera, group.bounds, size), group));
    let groups: Vec<(f64, FeatureGroup)> = groups.collect();
    let count = |group: &FeatureGroup| group.numbers.end - group.numbers.start;
    let instances = || groups[1..].iter().filter(|(area, _)| *area > 0.0);
    let budget = (steps + instances().map(|(_, group)| group.stored).max().unwrap_or(0)) as f64;
    let all_fit = instances().map(|(_, group)| count(group) as f64).sum::<f64>() <= budget;
    let total_area: f64 = instances().map(|(area, _)| area).sum();

    let mut runs: Vec<(Range<u64>, u64)> = Vec::new();
    for (index, (area, group)) in groups.iter().enumerate().filter(|(_, (area, _))| *area > 0.0) {
        let quota = if all_fit || index == 0 { u64::MAX } else { 1 + (budget * area / total_area) as u64 };
        let (stride, Range { start, end }) = (count(group).div_ceil(quota).max(1), group.numbers.clone());
        let (first, run_length) =
            (start + u64::from(hash(index as u32)) % stride, stride.saturating_mul(CHUNK as u64));
        let starts = (first..end).step_by(run_length as usize);
        runs.extend(starts.map(|start| (start..end.min(start.saturating_add(run_length)), stride)));
    }
    runs
}

/// Returns how many pixels the rectangle around a box covers, with a margin.
fn apparent_area(camera: &Camera, bounds: Bounds, size: [usize; 2]) -> f64 {
    let corners = [0, 1, 2, 3, 4, 5, 6, 7].map(|corner| {
        camera.view_point(Vec3::new(0, 1, 2).map(|axis| [bounds.min, bounds.max][corner >> axis & 1][axis]))
    });
    let image = Bounds { min: Vec3::ZERO, max: Vec3::new(size[0] as f64, size[1] as f64, 0.0) };
    let rectangle = match corners.iter().filter(|corner| corner.z > 0.0).count() {
        0 => return 0.0,
        8 => {
            let points =
                corners.map(|corner| camera.project(corner).position).map(|at| Vec3::new(at.x, at.y, 0.0));
            Bounds::of_points(points).expanded(Vec3::splat(1.0)).intersection(image)
        }
        _ => image,
    };
    if rectangle.is_empty() { 0.0 } else { rectangle.size().x * rectangle.size().y }
}
