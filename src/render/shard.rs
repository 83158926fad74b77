//! Splits work among processes that never talk to each other, and joins their tiles again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::Job;
use super::canvas::{Canvas, Grid};
use super::tile::{SIDE, TileRenderer};
use crate::film::{Image, Layout, Precision, Region};
use crate::integrator::RayCounts;
use crate::parallel;
use crate::sampling::hash;

/// Share `number` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: u32,
    count: u32,
}

impl Shard {
    pub const LIMIT: u32 = 100_000;

    pub fn all(count: u32) -> impl Iterator<Item = Self> {
        (1..=count).map(move |number| Self { number, count })
    }

    pub fn number(self) -> u32 {
        self.number
    }

    pub fn count(self) -> u32 {
        self.count
    }

    /// Its share of things that are dealt in turn.
    pub fn share<T>(self, all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        all.into_iter().skip(self.number as usize - 1).step_by(self.count as usize)
    }

    /// The shard `steps` further round the circle.
    pub fn turned(self, steps: u32) -> Self {
        Self { number: (self.number - 1 + steps % self.count) % self.count + 1, ..self }
    }

    /// Its share of things with these costs: the dearest first, each to the shard with least so far.
    fn share_by_cost(self, costs: &[u64]) -> Vec<u32> {
        let mut order: Vec<u32> = (0..costs.len() as u32).collect();
        // Equal ones are shuffled, so that what the costs miss is spread too.
        order.sort_by_key(|&index| (Reverse(costs[index as usize]), hash(index)));
        let mut loads: BinaryHeap<_> = (1..=self.count).map(|number| Reverse((0, number))).collect();
        order.retain(|&index| {
            let Reverse((load, number)) = &mut *loads.peek_mut().expect("there is a shard");
            *load += costs[index as usize];
            *number == self.number
        });
        order
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
        match numbers.ok_or("expected K/N, such as 3/16")? {
            (_, count) if !(1..=Self::LIMIT).contains(&count) => {
                Err(format!("N must be from 1 to {}", Self::LIMIT))
            }
            (number, count) if (1..=count).contains(&number) => Ok(Self { number, count }),
            (_, count) => Err(format!("K must be from 1 to {count}")),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

/// Tiles one below the other, each padded with zeros to its full size.
#[derive(Default)]
pub struct Strip {
    /// In the job's layout.
    pub developed: Vec<u8>,
    /// The same as floats, if they were asked for.
    pub linear: Vec<u8>,
}

impl Strip {
    /// In pixels, and the height of each tile too.
    pub const WIDTH: u32 = SIDE as u32;

    pub fn tile_bytes(layout: Layout) -> usize {
        SIDE * SIDE * layout.pixel_bytes()
    }

    /// How many tiles touch `region` of an image of size `full`.
    pub fn tile_count(region: Region, full: [u32; 2]) -> usize {
        Grid::new(region, full).tiles()
    }

    /// The image of `region`, from each tile's number and its bytes in a strip.
    pub fn assemble<'a>(
        region: Region,
        full: [u32; 2],
        layout: Layout,
        tiles: impl Iterator<Item = (u32, &'a [u8])>,
    ) -> Image {
        let (mut image, size) = (Image::new(region.size(), layout), layout.pixel_bytes());
        let canvas = Canvas::new(&mut image, region, full);
        for (number, tile) in tiles {
            canvas.paint(canvas.grid.tile(number as usize), |run, bytes| {
                bytes.copy_from_slice(&tile[run.start * size..run.end * size]);
            });
        }
        image
    }
}

impl Job<'_> {
    /// The numbers of a shard's tiles. Every shard traces the same few rays in each tile, and so
    /// comes to the same deal.
    pub fn deal(&self, shard: Shard) -> Vec<u32> {
        let grid = Grid::new(self.region, self.size);
        let mut costs = vec![0; grid.tiles()];
        let estimates = parallel::share_out(grid.tiles(), |tiles| {
            let mut renderer = TileRenderer::new(self);
            tiles.map(|index| (index, renderer.estimate(grid.tile(index)))).collect::<Vec<_>>()
        });
        estimates.into_iter().flatten().for_each(|(index, cost)| costs[index] = cost);
        shard.share_by_cost(&costs)
    }

    /// Renders just these tiles, and tells `progress` the number of pixels in each.
    pub fn run_tiles(
        &self,
        tiles: &[u32],
        keep_linear: bool,
        progress: &(dyn Fn(u64) + Sync),
    ) -> (Strip, RayCounts) {
        let grid = Grid::new(self.region, self.size);
        let float = Layout { precision: Precision::Float, ..self.layout };
        let blank = |layout, tiles| Mutex::new(vec![0; tiles * Strip::tile_bytes(layout)]);
        let developed = blank(self.layout, tiles.len());
        let linear = blank(float, if keep_linear { tiles.len() } else { 0 });
        let counts = parallel::share_out(tiles.len(), |places| {
            let (mut renderer, mut bytes) = (TileRenderer::new(self), Vec::new());
            for place in places {
                let tile = grid.tile(tiles[place] as usize);
                let pixels = renderer.render(tile);
                let layers = [(self.layout, &developed)].into_iter();
                for (layout, strip) in layers.chain(keep_linear.then_some((float, &linear))) {
                    bytes.clear();
                    bytes.resize(Strip::tile_bytes(layout), 0);
                    for (y, row) in
                        bytes.chunks_mut(SIDE * layout.pixel_bytes()).take(tile.height).enumerate()
                    {
                        let run = y * SIDE..y * SIDE + tile.width;
                        layout.develop(
                            &pixels.colors[run.clone()],
                            &pixels.alphas[run],
                            self.gain,
                            self.tonemap,
                            row,
                        );
                    }
                    strip.lock().expect("no tile panicked")[place * bytes.len()..][..bytes.len()]
                        .copy_from_slice(&bytes);
                }
                progress((tile.width * tile.height) as u64);
            }
            renderer.counts()
        });
        let [developed, linear] =
            [developed, linear].map(|strip| strip.into_inner().expect("no tile panicked"));
        (
            Strip { developed, linear },
            counts.into_iter().fold(RayCounts::default(), |sum, counts| sum + counts),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deal_gives_out_everything_once_and_evenly() {
        let mut random = fastrand::Rng::with_seed(8);
        for count in [1, 2, 7, 16, 300] {
            let costs: Vec<u64> = (0..256).map(|_| random.u64(1..30).pow(2)).collect();
            let shares: Vec<_> = Shard::all(count).map(|shard| shard.share_by_cost(&costs)).collect();
            let mut dealt = shares.concat();
            dealt.sort_unstable();
            assert_eq!(dealt, (0..256).collect::<Vec<_>>());
            let loads =
                shares.iter().map(|share| share.iter().map(|&index| costs[index as usize]).sum::<u64>());
            let fair = (costs.iter().sum::<u64>() / u64::from(count)).max(*costs.iter().max().unwrap());
            assert!(loads.max().unwrap() <= fair + fair / 50, "{count} shards");
        }
    }
}
