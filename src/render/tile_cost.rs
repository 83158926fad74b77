//! Estimates what tiles will cost, so that shards can take equal shares.

use super::RenderJob;
use super::pixel_sampling::trace;
use super::tile::Tile;
use super::tiled_image::TileGrid;
use crate::integrator::{Integrator, SampleBlock};
use crate::math::lanes::{SimdLevel, with_simd};
use crate::parallel;
use crate::rays::BLOCK;

/// Sample `i` of a tile lies in row `i` and column `(7i + 2) mod 16` of a 16×16 grid. As 7 is odd, this lattice
/// has one sample in each column too.
const SAMPLES: usize = 2 * BLOCK;

/// Returns each tile's relative cost: the rays that a few samples of it need, times its pixels.
pub fn estimate_costs(job: &RenderJob, grid: &TileGrid) -> Vec<u64> {
    let estimates = parallel::distribute(grid.tile_count(), |numbers| {
        let mut integrator = Integrator::new(&job.scene);
        numbers
            .map(|number| (number, estimate(&mut integrator, job.simd, grid.tile(number))))
            .collect::<Vec<_>>()
    });
    let mut costs = vec![0; grid.tile_count()];
    for (number, cost) in estimates.into_iter().flatten() {
        costs[number] = cost;
    }
    costs
}

fn estimate(integrator: &mut Integrator, level: SimdLevel, tile: Tile) -> u64 {
    let offset = |step: usize, side: usize| ((step % SAMPLES) as f64 + 0.5) / SAMPLES as f64 * side as f64;
    let mut samples = [SampleBlock { live: u8::MAX, ..SampleBlock::default() }; SAMPLES / BLOCK];
    for index in 0..SAMPLES {
        let (block, lane) = (&mut samples[index / BLOCK], index % BLOCK);
        block.x[lane] = tile.x as f64 + offset(7 * index + 2, tile.width);
        block.y[lane] = tile.y as f64 + offset(index, tile.height);
    }
    with_simd!(level, simd => trace(simd, integrator, &samples));
    let rays = std::mem::take(integrator.counts_mut());
    (rays.eye + rays.reflect + rays.refract + rays.shadow) * (tile.width * tile.height) as u64
}
