//! Tells the antialiaser which pixels hold a feature that their first samples may miss.
//!
//! Each such pixel gets a *probe*: a place at which a ray hits the nearest of those features. One ray then
//! shows whether the feature is visible and stands out. Probes depend on the full image alone, and not on
//! the order in which threads find them.

use std::ops::Range;
use std::sync::Mutex;

use super::streaks::{self, Aim, Streak};
use super::tile::{TILE_SIZE, Tile};
use crate::camera::Camera;
use crate::math::{Bounds, Vec2, Vec3};
use crate::parallel;
use crate::sampling::hash;
use crate::world::{FeatureGroup, World};

const TILE_PIXELS: usize = TILE_SIZE * TILE_SIZE;
/// One parallel task handles this many features or streaks.
const CHUNK: usize = 4096;
/// The work on instances, and that on long streaks, is limited to this many steps and one for each pixel.
const BASE_STEPS: u64 = 1 << 17;
/// A probe's offset is kept in steps of a pixel over this.
const OFFSET_STEPS: f64 = 4096.0;

/// Of two probes for one pixel, the greater is kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Probe {
    /// These bits sort as the feature's nearness does.
    nearness: i32,
    pub aim: Aim,
    offset: [i16; 2],
    pixel: u16,
}

impl Probe {
    /// Returns the pixel's column and row in its tile.
    pub fn pixel(&self) -> (usize, usize) {
        (usize::from(self.pixel) % TILE_SIZE, usize::from(self.pixel) / TILE_SIZE)
    }

    /// Returns the offset from the pixel's top left corner, which may lead into a neighbour.
    pub fn offset(&self) -> Vec2 {
        Vec2::new(self.offset[0].into(), self.offset[1].into()) * (1.0 / OFFSET_STEPS)
    }
}

/// Leaves the greatest probe of each pixel, in scanline order.
fn keep_greatest(probes: &mut Vec<Probe>) {
    let mut greatest = [None; TILE_PIXELS];
    for probe in probes.drain(..) {
        let slot = &mut greatest[usize::from(probe.pixel) % TILE_PIXELS];
        *slot = Some(probe).max(*slot);
    }
    probes.extend(greatest.into_iter().flatten());
}

pub struct ProbeMap {
    size: [usize; 2],
    tiles: Vec<Mutex<Vec<Probe>>>,
}

impl ProbeMap {
    pub fn new(world: &World, camera: &Camera, size: [u32; 2]) -> Self {
        let size = size.map(|side| side as usize);
        let tile_count = size[0].div_ceil(TILE_SIZE) * size[1].div_ceil(TILE_SIZE);
        let map = Self { size, tiles: (0..tile_count).map(|_| Mutex::default()).collect() };
        let steps = BASE_STEPS + (size[0] * size[1]) as u64;

        let runs = plan(world, camera, size, steps);
        let long_streaks = parallel::distribute(runs.len(), |indices| {
            let mut long_streaks = Vec::new();
            for (numbers, stride) in indices.map(|index| runs[index].clone()) {
                for number in numbers.step_by(stride as usize) {
                    streaks::find(camera, world.feature(number), &mut |streak| match streak.length() {
                        ..2.0 => map.add_streak(&streak, 1),
                        _ => long_streaks.push(streak),
                    });
                }
            }
            long_streaks
        });

        // Where probes must be far apart, the antialiaser follows a line from one to the next.
        let length: u64 = long_streaks.iter().flatten().map(|streak| streak.length().ceil() as u64).sum();
        let spacing = (length as f64 / steps as f64).max(1.0);
        parallel::map(long_streaks.iter().flat_map(|streaks| streaks.chunks(CHUNK)), |streaks| {
            streaks
                .iter()
                .for_each(|streak| map.add_streak(streak, (streak.length() / spacing).ceil() as u32));
        });
        map
    }

    /// Lists a tile's probes, at most one for each pixel.
    pub fn get(&self, tile: Tile, probes: &mut Vec<Probe>) {
        probes.clone_from(&self.tile_at(tile.x, tile.y).lock().expect("no push panicked"));
        if !probes.is_empty() {
            keep_greatest(probes);
        }
    }

    fn tile_at(&self, x: usize, y: usize) -> &Mutex<Vec<Probe>> {
        &self.tiles[y / TILE_SIZE * self.size[0].div_ceil(TILE_SIZE) + x / TILE_SIZE]
    }

    /// Spreads `count` probes along a streak, each for the pixels that the streak covers around it.
    fn add_streak(&self, streak: &Streak, count: u32) {
        let Streak { ends: [start, end], widths, aim } = *streak;
        let (span, length) = (end.position - start.position, streak.length());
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
                    let mut probes = self.tile_at(x, y).lock().expect("no push panicked");
                    probes.push(Probe { nearness, aim, offset, pixel });
                    if probes.len() == 2 * TILE_PIXELS {
                        keep_greatest(&mut probes);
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
