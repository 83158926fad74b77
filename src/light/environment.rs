//! What rays see when they leave the scene.

use std::f64::consts::PI;
use std::sync::Arc;

use super::distribution::Distribution2D;
use crate::color::Color;
use crate::math::lanes::{F32x8, Simd};
use crate::math::{Matrix, Real, Vec3, atan2_turns, cos_sin_turns, set_bits};
use crate::rays::BLOCK;

/// A texel's sampling weight is at least this fraction of its brightness.
const MIN_WEIGHT: f64 = 1.0 / 16.0;

#[derive(Clone)]
pub enum Background {
    Plain(Color),
    Image(Arc<Environment>),
}

/// A latitude-longitude image. +Y is its top row, and before rotation −Z is its centre.
pub struct Environment {
    width: usize,
    height: usize,
    texels: Vec<Color>,
    image_from_world: Matrix,
    distribution: Distribution2D,
    /// Whitted's model gathers its light with this many pairs of shadow rays, or not at all.
    pub whitted_rays: u32,
}

/// The background's radiance in eight directions.
pub struct BackgroundEval<S: Simd> {
    pub color: Vec3<F32x8<S>>,
    /// This is the solid-angle pdf with which [`Environment::sample`] picks each direction.
    pub pdf: F32x8<S>,
}

impl Environment {
    /// Builds the map from `texels` in rows of `width`, from the top, rotated by `degrees` about +Y.
    pub fn new(width: usize, texels: Vec<Color>, degrees: f64) -> Self {
        let height = texels.len() / width;
        let brightness = |x: usize, y: usize| f64::from(texels[y * width + x].max_channel());
        let sin_thetas: Vec<f64> =
            (0..height).map(|y| libm::sin(PI * (y as f64 + 0.5) / height as f64)).collect();
        let row_power =
            (0..height).map(|y| sin_thetas[y] * (0..width).map(|x| brightness(x, y)).sum::<f64>());
        let mean = row_power.sum::<f64>() / (width as f64 * sin_thetas.iter().sum::<f64>());
        let distribution = Distribution2D::new([width, height], |x, y| {
            // Interpolation spreads each texel over its neighbours, so they must be sampled too.
            let (columns, rows) = (neighbours(x, width), y.saturating_sub(1)..height.min(y + 2));
            let neighbourhood: f64 =
                rows.map(|y| columns.iter().map(|&x| brightness(x, y)).sum::<f64>()).sum();
            let filtered = 0.5 * (neighbourhood / 9.0 + brightness(x, y));
            // BSDF sampling finds a uniform sky well, so favour what stands out from it (Karlík et al.,
            // "MIS Compensation", 2019).
            sin_thetas[y] * (filtered - mean).max(MIN_WEIGHT * filtered)
        });
        Self {
            width,
            height,
            texels,
            image_from_world: Matrix::rotation(Vec3::Y, -degrees),
            distribution,
            whitted_rays: 0,
        }
    }

    /// Returns the radiance and pdf along the unit directions in `lanes`.
    #[inline(always)]
    pub fn eval<S: Simd>(&self, simd: S, direction: Vec3<F32x8<S>>, lanes: u8) -> BackgroundEval<S> {
        let Vec3 { x, y, z } = self.image_from_world.broadcast(direction.x) * direction;
        let sin_theta = (x * x + z * z).sqrt();
        let column = (atan2_turns(-z, x) + x.constant(0.5)).times(self.width as f64);
        let row = atan2_turns(y, sin_theta).times(2.0 * self.height as f64);
        self.lookup(simd, [column, row], sin_theta, lanes)
    }

    /// Samples directions by brightness, and returns them with what [`Self::eval`] gives for them. They
    /// are only roughly of unit length.
    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        simd: S,
        [u, v]: [F32x8<S>; 2],
        lanes: u8,
    ) -> (Vec3<F32x8<S>>, BackgroundEval<S>) {
        let [column, row] = self.distribution.sample([u.array(), v.array()]);
        let (column, row) = (F32x8::load(simd, &column), F32x8::load(simd, &row));
        let [cos_theta, sin_theta] = cos_sin_turns(row.times(0.5 / self.height as f64));
        let [cos_phi, sin_phi] = cos_sin_turns(column.times(1.0 / self.width as f64) - u.constant(0.5));
        let direction = Vec3::new(sin_theta * sin_phi, cos_theta, -sin_theta * cos_phi);
        (
            self.image_from_world.transpose().broadcast(u) * direction,
            self.lookup(simd, [column, row], sin_theta, lanes),
        )
    }

    /// Looks up positions given in texels from the top left. θ is the angle from the pole.
    #[inline(always)]
    fn lookup<S: Simd>(
        &self,
        simd: S,
        [x, y]: [F32x8<S>; 2],
        sin_theta: F32x8<S>,
        lanes: u8,
    ) -> BackgroundEval<S> {
        let (mut colors, mut pmfs) = (Vec3::<[f32; BLOCK]>::default(), [0.0; BLOCK]);
        let (x, y) = (x.array(), y.array());
        for lane in set_bits(lanes).map(|lane| lane % BLOCK) {
            let column = (x[lane] as u32 as usize).min(self.width - 1);
            let row = (y[lane] as u32 as usize).min(self.height - 1);
            // These offsets lead from the texel's centre toward the neighbours that it is blended with.
            let (dx, dy) = (x[lane] - (column as u32 as f32 + 0.5), y[lane] - (row as u32 as f32 + 0.5));
            let next_column = neighbours(column, self.width)[2 * usize::from(dx > 0.0)];
            let next_row = (row + 2 * usize::from(dy > 0.0)).clamp(1, self.height) - 1;
            let blend = |row: usize| {
                self.texels[row * self.width + column]
                    .lerp(self.texels[row * self.width + next_column], dx.abs())
            };
            colors.set(lane, blend(row).lerp(blend(next_row), dy.abs()));
            pmfs[lane] = self.distribution.probability(column, row);
        }
        let texel_solid_angle =
            sin_theta.max(sin_theta.constant(1e-12)).times(2.0 * PI * PI / self.texels.len() as f64);
        BackgroundEval { color: colors.load(simd), pdf: F32x8::load(simd, &pmfs) / texel_solid_angle }
    }
}

/// Returns a column and those on either side, wrapping round the seam.
#[inline(always)]
fn neighbours(x: usize, width: usize) -> [usize; 3] {
    [if x == 0 { width - 1 } else { x - 1 }, x, if x + 1 == width { 0 } else { x + 1 }]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::{SimdLevel, with_simd};
    use crate::sampling::testing::assert_pdf;

    #[test]
    fn samples_match_the_pdf_and_radiance() {
        let texels = (0..16 * 8u16)
            .map(|index| Color::new(if index == 37 { 60.0 } else { f32::from(index % 5) }, 0.0, 0.1))
            .collect();
        let environment = Environment::new(16, texels, 40.0);
        let eval = |direction: Vec3| {
            with_simd!(SimdLevel::Baseline, simd => {
                let found = environment.eval(simd, direction.broadcast(F32x8::splat(simd, 0.0)), 1);
                (found.color.x.lane(0), found.pdf.lane(0))
            })
        };
        let sample = |u: [f64; 2], _| {
            with_simd!(SimdLevel::Baseline, simd => {
                let u = u.map(|u| F32x8::splat(simd, (u as f32).min(1f32.next_down())));
                let (direction, found) = environment.sample(simd, u, 1);
                assert!((found.color.x.lane(0) - eval(direction.lane(0)).0).abs() < 1e-3);
                Some(direction.lane(0).normalize())
            })
        };
        assert_pdf(sample, |direction| eval(direction).1);
    }
}
