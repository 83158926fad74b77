//! Three ways to the discriminant of a ray and a quadric, in loops that the compiler vectorises.
//!
//! `direct` is b² − ac, which cancels for a distant ray. `shifted` cures that by first moving the
//! origin next to the quadric. `split` is Skala's form, which the renderer uses. A miss needs only
//! the discriminant, and a hit the coefficients too.

use std::hint::black_box;

use criterion::{Criterion, Throughput};

const RAYS: usize = 512;
type Vector = [f64; 3];

/// The quadric p·Ap + 2 g·p + k, with the adjugate of A.
#[derive(Clone, Copy)]
struct Quadric {
    a: [Vector; 3],
    adjugate: [Vector; 3],
    g: Vector,
    k: f64,
}

#[inline(always)]
fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
fn apply(matrix: &[Vector; 3], v: Vector) -> Vector {
    [dot(matrix[0], v), dot(matrix[1], v), dot(matrix[2], v)]
}

#[inline(always)]
fn plus(a: Vector, b: Vector, times: f64) -> Vector {
    [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]]
}

/// Returns a, b, c and the discriminant.
#[inline(always)]
fn direct(q: &Quadric, o: Vector, d: Vector) -> [f64; 4] {
    let bent = apply(&q.a, d);
    let (a, b, c) = (dot(bent, d), dot(bent, o) + dot(q.g, d), dot(plus(apply(&q.a, o), q.g, 2.0), o) + q.k);
    [a, b, c, b * b - a * c]
}

#[inline(always)]
fn shifted(q: &Quadric, o: Vector, d: Vector) -> [f64; 4] {
    direct(q, plus(o, d, -dot(o, d) / dot(d, d)), d)
}

#[inline(always)]
fn split(q: &Quadric, o: Vector, d: Vector) -> [f64; 4] {
    let ([a, b, c, _], m, climb) = (direct(q, o, d), cross(o, d), dot(q.g, d));
    [a, b, c, climb * climb - q.k * a - dot(plus(apply(&q.adjugate, m), cross(q.g, apply(&q.a, d)), 2.0), m)]
}

pub fn compare(criterion: &mut Criterion) {
    let a = [[1.0, 0.2, 0.1], [0.2, 2.0, 0.3], [0.1, 0.3, 3.0]];
    let adjugate = [cross(a[1], a[2]), cross(a[2], a[0]), cross(a[0], a[1])];
    let quadric = Quadric { a, adjugate, g: [0.1, 0.2, 0.3], k: -1.0 };
    let mut rng = fastrand::Rng::with_seed(1);
    let rays: [[f64; RAYS]; 6] = std::array::from_fn(|_| std::array::from_fn(|_| rng.f64() - 0.5));

    let mut group = criterion.benchmark_group("discriminant");
    group.throughput(Throughput::Elements(RAYS as u64));
    macro_rules! time {
        ($($form:ident),*) => {$(
            time!(@one $form, "miss", |[_, _, _, discriminant]: [f64; 4]| discriminant);
            time!(@one $form, "hit", |[a, b, c, discriminant]: [f64; 4]| {
                let q = -(b + discriminant.abs().sqrt().copysign(b));
                q / a + c / q
            });
        )*};
        (@one $form:ident, $outcome:literal, $finish:expr) => {
            group.bench_function(concat!($outcome, "/", stringify!($form)), |bencher| {
                bencher.iter(|| {
                    let (quadric, [ox, oy, oz, dx, dy, dz]) = (black_box(quadric), black_box(&rays));
                    let mut results = [0.0; RAYS];
                    for (i, result) in results.iter_mut().enumerate() {
                        *result = $finish($form(&quadric, [ox[i], oy[i], oz[i]], [dx[i], dy[i], dz[i]]));
                    }
                    results
                });
            });
        };
    }
    time!(direct, shifted, split);
}
