//! Checks sampling routines against their pdfs.

use std::f64::consts::PI;

use crate::math::Vec3;

/// Returns a low-discrepancy point of the unit cube. A grid would alias with the rings of a disk.
pub fn uniform_triple(index: usize) -> [f64; 3] {
    [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9].map(|step| (0.5 + step * index as f64).fract())
}

/// Fails unless `sample`, given uniform samples, sends directions to each part of the sphere with the
/// probability that `pdf` gives it.
#[track_caller]
pub fn assert_pdf(sample: impl Fn([f64; 2], f64) -> Option<Vec3>, pdf: impl Fn(Vec3) -> f64) {
    const BINS: usize = 8;
    const SIDE: usize = 384;
    let grid = || {
        (0..SIDE * SIDE)
            .map(|index| [index % SIDE, index / SIDE].map(|step| (step as f64 + 0.5) / SIDE as f64))
    };
    let mut excess = [[0.0; BINS]; BINS];
    let mut add = |direction: Vec3, probability: f64| {
        assert!((direction.length() - 1.0).abs() < 1e-6, "{direction:?}");
        let [band, sector] =
            [0.5 + 0.5 * direction.z, 0.51 + libm::atan2(direction.y, direction.x) / (2.0 * PI)]
                .map(|coordinate| (coordinate * BINS as f64) as usize);
        excess[band.min(BINS - 1)][sector % BINS] += probability / (SIDE * SIDE) as f64;
    };
    for (index, [u, v]) in grid().enumerate() {
        let [u0, u1, uc] = uniform_triple(index);
        if let Some(direction) = sample([u0, u1], uc) {
            add(direction, 1.0);
        }
        let ((sin, cos), (y, x)) = (libm::sincos(PI * u), libm::sincos(2.0 * PI * v));
        let direction = Vec3::new(sin * x, sin * y, cos);
        add(direction, -pdf(direction) * 2.0 * PI * PI * sin);
    }
    let error: f64 = excess.as_flattened().iter().map(|excess| excess.abs()).sum();
    assert!(error < 0.025, "samples and density differ by {error}");
}
