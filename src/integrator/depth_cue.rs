//! Fades surfaces toward a colour with their distance.

use super::Wavefront;
use super::state::IntegratorState;
use crate::light::DepthCue;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Mask, Real, exp_neg, set_bits};
use crate::rays::{BLOCK, BLOCKS};

impl IntegratorState<'_> {
    /// Adds the cue's colour along a wavefront's rays, and dims what they have hit by as much. Rays within
    /// classic solids are left as they are.
    #[inline(never)]
    pub(super) fn apply_depth_cue<S: Simd>(&mut self, simd: S, cue: &DepthCue, wavefront: &mut Wavefront) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (one, mut kept) = (F32x8::splat(simd, 1.0), [[0.0; BLOCK]; BLOCKS]);
                for (index, rays) in wavefront.rays.active().iter().enumerate() {
                    let t = self.distances(simd, index);
                    let mut lanes = rays.live & t.less(t.infinity()).bits();
                    for lane in set_bits(if wavefront.has_history() { lanes } else { 0 }) {
                        let is_inside = wavefront.history(wavefront.paths[index].sample[lane]).is_inside();
                        lanes &= !(u8::from(is_inside) << lane);
                    }
                    let faded =
                        exp_neg(t.times(cue.distance.recip()).narrow()).max(F32x8::splat(simd, cue.minimum));
                    let share = F32x8::select(F32x8::mask(simd, lanes), faded, one);
                    self.radiance[index] = (cue.color.to_lanes(simd) * (one - share)).arrays();
                    kept[index] = share.array();
                }
                self.accumulate(simd, wavefront);
                for (paths, kept) in wavefront.paths.iter_mut().zip(&kept[..wavefront.rays.block_count]) {
                    paths.throughput = (paths.throughput.load(simd) * F32x8::load(simd, kept)).arrays();
                }
            },
        );
    }
}
