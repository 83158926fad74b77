//! The perceptrons that steer the filter, one for each pass.

use std::sync::LazyLock;

use crate::math::Real;
use crate::math::lanes::{F32x8, Simd};

/// In each pass, the neighbours are this many pixels away. These and the layers' sizes are `training/train.py`'s.
pub const STRIDES: [usize; 6] = [1, 2, 4, 9, 3, 1];
pub const INPUTS: usize = 100;
const WIDTH: usize = 32;
const OUTPUTS: usize = 17;
/// This many of a layer's outputs are summed at once, which fills the registers.
const GROUP: usize = 8;
const PADDED_OUTPUTS: usize = OUTPUTS.next_multiple_of(GROUP);

/// `weights.bin` holds each layer's weights by input and then its biases, as little-endian `i16`s. A value is
/// that integer times this.
const WEIGHT_UNIT: f32 = 1.0 / 4096.0;

pub static NETWORKS: LazyLock<Vec<Network>> = LazyLock::new(|| {
    let (pairs, _) = include_bytes!("weights.bin").as_chunks();
    let mut values = pairs.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) * WEIGHT_UNIT);
    let mut layer = |inputs: usize, outputs: usize| {
        let weights: Vec<f32> = values.by_ref().take((inputs + 1) * outputs).collect();
        let group = |first: usize| {
            weights
                .chunks(outputs)
                .map(move |row| std::array::from_fn(|at| row.get(first + at).copied().unwrap_or(0.0)))
        };
        DenseLayer((0..outputs).step_by(GROUP).flat_map(group).collect())
    };
    STRIDES.map(|_| Network([layer(INPUTS, WIDTH), layer(WIDTH, WIDTH), layer(WIDTH, OUTPUTS)])).into()
});

pub struct Network([DenseLayer; 3]);

/// For each group of outputs, the weights of each input and then the biases.
struct DenseLayer(Vec<[f32; GROUP]>);

impl Network {
    /// Evaluates the network for eight pixels.
    #[inline(always)]
    pub fn evaluate<S: Simd>(&self, simd: S, inputs: &[F32x8<S>; INPUTS]) -> [F32x8<S>; PADDED_OUTPUTS] {
        let zero = F32x8::splat(simd, 0.0);
        let (mut first, mut second, mut outputs) = ([zero; WIDTH], [zero; WIDTH], [zero; PADDED_OUTPUTS]);
        self.0[0].apply(simd, inputs, &mut first, 0.0);
        self.0[1].apply(simd, &first, &mut second, 0.0);
        self.0[2].apply(simd, &second, &mut outputs, f32::MIN);
        outputs
    }
}

impl DenseLayer {
    /// Computes `max(weights · inputs + biases, floor)`. A `floor` of 0 makes that a ReLU.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, inputs: &[F32x8<S>], outputs: &mut [F32x8<S>], floor: f32) {
        let groups = self.0.chunks_exact(inputs.len() + 1);
        for (rows, outputs) in groups.zip(outputs.as_chunks_mut::<GROUP>().0) {
            let mut sums = [F32x8::splat(simd, 0.0); GROUP];
            for (&input, weights) in inputs.iter().zip(rows) {
                for (sum, &weight) in sums.iter_mut().zip(weights) {
                    *sum = *sum + input * F32x8::splat(simd, weight);
                }
            }
            for ((output, sum), bias) in outputs.iter_mut().zip(sums).zip(rows[inputs.len()]) {
                *output = (sum + F32x8::splat(simd, bias)).max(F32x8::splat(simd, floor));
            }
        }
    }
}
