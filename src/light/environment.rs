//! What rays see when they leave the scene.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use crate::color::Color;
use crate::math::{Matrix, Vec2, Vec3};

#[derive(Clone)]
pub enum Sky {
    Plain(Color),
    Image(Arc<Environment>),
}

/// A latitude-longitude image. +Y is its top row, and before rotation −Z is its centre.
pub struct Environment {
    width: usize,
    height: usize,
    texels: Vec<Color>,
    image_from_world: Matrix,
    /// Running shares of the light: down the rows, and along each row. Each list begins with 0.
    rows: Vec<f64>,
    columns: Vec<f32>,
}

impl Environment {
    /// `texels` are rows of `width`, from the top. `degrees` turns it about +Y.
    pub fn new(width: usize, texels: Vec<Color>, degrees: f64) -> Self {
        let height = texels.len() / width;
        // Interpolation spreads each texel over its neighbours, so they must be sampled too.
        let power = |x: usize, y: usize| {
            let rows = y.saturating_sub(1)..height.min(y + 2);
            let near = rows.flat_map(|y| {
                [x + width - 1, x, x + 1].map(|x| f64::from(texels[y * width + x % width].brightest()))
            });
            near.sum::<f64>() / 9.0 + f64::from(texels[y * width + x].brightest())
        };
        let (mut columns, mut totals) = (Vec::with_capacity((width + 1) * height), Vec::new());
        for y in 0..height {
            let (shares, total) = running_shares((0..width).map(|x| power(x, y)));
            columns.extend(shares.into_iter().map(|share| share as f32));
            totals.push(total * libm::sin(PI * (y as f64 + 0.5) / height as f64));
        }
        Self {
            width,
            height,
            rows: running_shares(totals.into_iter()).0,
            columns,
            texels,
            image_from_world: Matrix::rotation(Vec3::Y, -degrees),
        }
    }

    /// The light from the unit vector `direction`, and the density with which it is sampled.
    pub fn look(&self, direction: Vec3) -> (Color, f64) {
        let Vec3 { x, y, z } = self.image_from_world * direction;
        let across = Vec2::new(x, z).length();
        self.at(Vec2::new(0.5 + libm::atan2(x, -z) / TAU, libm::atan2(across, y) / PI), across)
    }

    /// A direction, chosen by brightness, with what [`Self::look`] gives for it.
    pub fn sample(&self, [u, v]: [f64; 2]) -> (Vec3, Color, f64) {
        let (y, down) = invert(&self.rows, v);
        let (x, along) = invert(self.row(y), u);
        let place = Vec2::new((x as f64 + along) / self.width as f64, (y as f64 + down) / self.height as f64);
        let ((across, up), (sin, cos)) = (libm::sincos(PI * place.y), libm::sincos(TAU * (place.x - 0.5)));
        let (color, density) = self.at(place, across);
        (self.image_from_world.transpose() * Vec3::new(across * sin, up, -across * cos), color, density)
    }

    fn row(&self, y: usize) -> &[f32] {
        &self.columns[y * (self.width + 1)..][..=self.width]
    }

    /// `across` is the sine of the angle from the pole.
    fn at(&self, place: Vec2, across: f64) -> (Color, f64) {
        let (x, y) = (place.x * self.width as f64, place.y * self.height as f64);
        let (column, row) = ((x as usize).min(self.width - 1), (y as usize).min(self.height - 1));
        let share = (self.rows[row + 1] - self.rows[row])
            * f64::from(self.row(row)[column + 1] - self.row(row)[column]);

        let (x, y) = (x + self.width as f64 - 0.5, (y - 0.5).max(0.0));
        let (left, top) = (x as usize, y as usize);
        let texel = |x: usize, y: usize| self.texels[y.min(self.height - 1) * self.width + x % self.width];
        let [upper, lower] =
            [top, top + 1].map(|y| texel(left, y).mix(texel(left + 1, y), (x - left as f64) as f32));
        (
            upper.mix(lower, (y - top as f64) as f32),
            share * self.texels.len() as f64 / (2.0 * PI * PI * across.max(1e-12)),
        )
    }
}

/// From 0 to 1, and the total. Even where that is 0.
fn running_shares(weights: impl Iterator<Item = f64>) -> (Vec<f64>, f64) {
    let mut sums = vec![0.0];
    weights.for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
    let (total, count) = (sums[sums.len() - 1], (sums.len() - 1) as f64);
    (
        (0..)
            .zip(sums)
            .map(|(index, sum)| if total > 0.0 { sum / total } else { f64::from(index) / count })
            .collect(),
        total,
    )
}

/// The step of `shares` in which `value`, above 0 and below 1, falls, and how far into it.
fn invert<T: Copy + Into<f64>>(shares: &[T], value: f64) -> (usize, f64) {
    let step = shares.partition_point(|&share| share.into() <= value).clamp(1, shares.len() - 1) - 1;
    let (low, high) = (shares[step].into(), shares[step + 1].into());
    (step, (value - low) / (high - low))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_have_the_stated_density_and_colour() {
        let texels = (0..16 * 8u16)
            .map(|index| Color::new(if index == 37 { 60.0 } else { f32::from(index % 5) }, 0.0, 0.1))
            .collect();
        let environment = Environment::new(16, texels, 40.0);
        let sample = |pair, _| {
            let (direction, color, _) = environment.sample(pair);
            assert!((color.x - environment.look(direction).0.x).abs() < 1e-3);
            Some(direction)
        };
        crate::sampling::testing::assert_density(sample, |direction| environment.look(direction).1);
    }
}
