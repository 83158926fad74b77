//! Fills batches with samples, traces them, and hands the results to their pixels in order.

use super::padded_tile::Padded;
use super::policy::{Pilot, Policy, Request, Sample};
use crate::integrator::{Integrator, RayCounts, SampleBlock};
use crate::math::Vec2;
use crate::math::lanes::{Simd, with_simd};
use crate::parallel::{self, PerThread};
use crate::rays::{BATCH, BLOCK, BLOCKS, boxed_array};
use crate::render::RenderJob;
use crate::render::tile::Tile;
use crate::sampling::index_scramble;

/// A shared round is cut into tasks of up to this many samples, or of one pixel that wants more. Only a task's
/// last batch may be partly empty.
const TASK_SAMPLES: u32 = 4 * BATCH as u32;

/// Each thread's queue for its tasks of shared rounds.
pub type SharedQueues<'a> = PerThread<SampleQueue<'a>>;

/// One thread's integrator, and the batch that is being filled for it.
pub struct SampleQueue<'a> {
    job: &'a RenderJob<'a>,
    integrator: Integrator<'a>,
    samples: Box<[SampleBlock; BLOCKS]>,
    /// Each queued sample belongs to the pixel with this index.
    owners: Box<[u16; BATCH]>,
}

impl<'a> SampleQueue<'a> {
    pub fn new(job: &'a RenderJob<'a>) -> Self {
        let mut integrator = Integrator::new(&job.scene);
        if job.sampling.is_denoised() {
            integrator.prepare_for_denoising(job.settings.samples);
        }
        Self { job, integrator, samples: boxed_array(), owners: boxed_array() }
    }

    /// Returns the rays since the last [`Self::take_counts`], with those that other threads traced for this queue.
    pub fn counts(&self) -> RayCounts {
        self.integrator.counts()
    }

    pub fn take_counts(&mut self) -> RayCounts {
        std::mem::take(self.integrator.counts_mut())
    }

    #[inline(always)]
    pub fn trace_pilots<S: Simd, P: Policy>(
        &mut self,
        simd: S,
        policy: &mut P,
        pilots: &[Pilot],
        pixels: &mut Padded<P::Pixel>,
    ) {
        for batch in pilots.chunks(BATCH) {
            for (slot, pilot) in batch.iter().enumerate() {
                self.put(slot, pilot.position, 0);
            }
            self.flush(
                simd,
                batch.len(),
                #[inline(always)]
                |slot, _, sample| policy.add_pilot(simd, pixels, batch[slot].pixel, sample.value),
            );
        }
    }

    /// Takes a round's samples. If there are `shared` queues, a round of two tasks or more goes to all threads.
    #[inline(always)]
    pub fn trace_round<S: Simd, P: Policy>(
        &mut self,
        simd: S,
        policy: &P,
        tile: Tile,
        round: &[Request],
        pixels: &mut Padded<P::Pixel>,
        shared: Option<&SharedQueues<'a>>,
    ) {
        if let Some(shared) = shared
            && round.iter().map(|request| request.end - request.first).sum::<u32>() >= 2 * TASK_SAMPLES
        {
            self.share_round(policy, tile, round, pixels, shared);
        } else {
            let requests = round.iter().map(|request| (request.pixel.index(), request));
            self.trace_requests(simd, policy, tile, requests, pixels);
        }
    }

    /// Each task adds to copies of its pixels, which then replace them.
    #[inline(never)]
    fn share_round<P: Policy>(
        &mut self,
        policy: &P,
        tile: Tile,
        round: &[Request],
        pixels: &mut Padded<P::Pixel>,
        shared: &SharedQueues<'a>,
    ) {
        let job = self.job;
        let results = parallel::map(split_into_tasks(round), |task| {
            let mut copies: Vec<P::Pixel> =
                task.iter().map(|request| pixels[request.pixel.index()]).collect();
            let rays = shared.with(
                || Self::new(job),
                |queue| {
                    let requests = task.iter().enumerate();
                    with_simd!(job.simd, simd => queue.trace_requests(simd, policy, tile, requests, &mut copies));
                    queue.take_counts()
                },
            );
            (task, copies, rays)
        });
        for (task, copies, rays) in results {
            for (request, copy) in task.iter().zip(copies) {
                pixels[request.pixel.index()] = copy;
            }
            *self.integrator.counts_mut() = self.counts() + rays;
        }
    }

    /// Takes the samples of some requests, each of which comes with the index of its entry in `pixels`.
    #[inline(always)]
    fn trace_requests<'r, S: Simd, P: Policy>(
        &mut self,
        simd: S,
        policy: &P,
        tile: Tile,
        requests: impl Iterator<Item = (usize, &'r Request)>,
        pixels: &mut [P::Pixel],
    ) {
        let pattern = &self.job.sample_pattern[..];
        let mut queued = 0;
        for (owner, request) in requests {
            let [x, y] = request.pixel.position(tile);
            let corner = Vec2::new(f64::from(x), f64::from(y));
            let scramble = index_scramble(
                (x + P::SCRAMBLE_OFFSET) as u32,
                (y + P::SCRAMBLE_OFFSET) as u32,
                pattern.len(),
            );
            for number in request.first..request.end {
                let pattern_index = number ^ scramble;
                self.put(queued, corner + pattern[pattern_index as usize], pattern_index);
                self.owners[queued] = owner as u16;
                queued += 1;
                if queued == BATCH {
                    self.flush_to_pixels(simd, policy, BATCH, pixels);
                    queued = 0;
                }
            }
        }
        if queued > 0 {
            self.flush_to_pixels(simd, policy, queued, pixels);
        }
    }

    #[inline(always)]
    fn put(&mut self, slot: usize, position: Vec2, pattern_index: u32) {
        let (block, lane) = (&mut self.samples[slot / BLOCK], slot % BLOCK);
        block.x[lane] = position.x;
        block.y[lane] = position.y;
        block.sample_index[lane] = pattern_index;
    }

    #[inline(always)]
    fn flush_to_pixels<S: Simd, P: Policy>(
        &mut self,
        simd: S,
        policy: &P,
        count: usize,
        pixels: &mut [P::Pixel],
    ) {
        self.flush(
            simd,
            count,
            #[inline(always)]
            |_, owner, sample| policy.add(simd, &mut pixels[owner], sample),
        );
    }

    /// Traces the first `count` slots, and calls `receive` with each slot, its owner and its sample.
    #[inline(always)]
    fn flush<S: Simd>(&mut self, simd: S, count: usize, receive: impl FnMut(usize, usize, Sample)) {
        let samples = &mut self.samples[..count.div_ceil(BLOCK)];
        for (index, block) in samples.iter_mut().enumerate() {
            block.live = u8::MAX >> ((index + 1) * BLOCK).saturating_sub(count);
        }
        trace(simd, &mut self.integrator, samples);
        if self.job.layout.alpha {
            self.deliver::<true>(count, receive);
        } else {
            self.deliver::<false>(count, receive);
        }
    }

    #[inline(always)]
    fn deliver<const ALPHA: bool>(&self, count: usize, mut receive: impl FnMut(usize, usize, Sample)) {
        let (colors, guides) = self.integrator.results();
        for (block, colors) in colors[..count.div_ceil(BLOCK)].iter().enumerate() {
            for lane in 0..BLOCK.min(count - block * BLOCK) {
                let slot = block * BLOCK + lane;
                let sample = Sample {
                    value: if ALPHA {
                        colors.premultiplied(lane)
                    } else {
                        colors.color.get(lane).extend(1.0)
                    },
                    pattern_index: self.samples[block % BLOCKS].sample_index[lane],
                    guides: guides.get(slot),
                };
                receive(slot, usize::from(self.owners[slot % BATCH]), sample);
            }
        }
    }
}

fn split_into_tasks(round: &[Request]) -> Vec<&[Request]> {
    let mut tasks = Vec::new();
    let (mut start, mut samples) = (0, 0);
    for (index, request) in round.iter().enumerate() {
        let count = request.end - request.first;
        if samples + count > TASK_SAMPLES && index > start {
            tasks.push(&round[start..index]);
            (start, samples) = (index, 0);
        }
        samples += count;
    }
    tasks.push(&round[start..]);
    tasks
}

/// Traces up to a batch of samples, whose colours [`Integrator::results`] then gives. It is out of line so that
/// the integrator is compiled once for each instruction set, however many policies there are.
#[inline(never)]
pub fn trace<S: Simd>(simd: S, integrator: &mut Integrator, samples: &[SampleBlock]) {
    simd.vectorize(
        #[inline(always)]
        || {
            integrator.trace(simd, samples);
        },
    );
}
