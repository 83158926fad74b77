use raytrace::{Hit, Image, RenderOptions, Scene};

pub type Vector = [f64; 3];

#[track_caller]
pub fn parse(text: &str) -> Scene {
    Scene::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn objects(objects: &str) -> Scene {
    parse(&format!("(objects: [{objects}])"))
}

pub fn cast(scene: &Scene, origin: Vector, direction: Vector) -> Option<Hit> {
    scene.cast(&[(origin, direction)]).remove(0)
}

#[track_caller]
pub fn hit(object: &str, origin: Vector, direction: Vector) -> Hit {
    cast(&objects(object), origin, direction)
        .unwrap_or_else(|| panic!("{object} is missed from {origin:?} along {direction:?}"))
}

#[track_caller]
pub fn miss(object: &str, origin: Vector, direction: Vector) {
    assert_eq!(cast(&objects(object), origin, direction), None, "{object}");
}

#[track_caller]
pub fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{found:?} is not {expected:?}");
}

pub fn unit(vector: Vector) -> Vector {
    vector.map(|c| c / dot(vector, vector).sqrt())
}

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn along(origin: Vector, direction: Vector, t: f64) -> Vector {
    [0, 1, 2].map(|axis| origin[axis] + t * direction[axis])
}

pub fn random(rng: &mut fastrand::Rng, extent: f64) -> Vector {
    [(); 3].map(|()| extent * (2.0 * rng.f64() - 1.0))
}

pub fn ron([x, y, z]: Vector) -> String {
    format!("({x:?}, {y:?}, {z:?})")
}

pub fn render_scene(scene: &Scene, side: u32, samples: u32) -> Image {
    let mut options = RenderOptions::default();
    (options.size, options.samples) = (Some([side; 2]), Some(samples));
    scene.render(&options).unwrap().image
}

#[track_caller]
pub fn render(text: &str, side: u32, samples: u32) -> Image {
    render_scene(&parse(text), side, samples)
}

pub fn pixels(image: &Image) -> impl Iterator<Item = [u8; 4]> {
    (0..image.height()).flat_map(move |y| (0..image.width()).map(move |x| image.pixel(x, y)))
}

/// Returns the fraction of pixels that differ by more than `levels`.
pub fn differing(a: &Image, b: &Image, levels: u8) -> f64 {
    let differ = |(a, b): &([u8; 4], [u8; 4])| a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > levels);
    pixels(a).zip(pixels(b)).filter(differ).count() as f64 / f64::from(a.width() * a.height())
}

pub fn srgb(linear: f64) -> f64 {
    255.0
        * if linear <= 0.003_130_8 {
            12.92 * linear
        } else {
            1.055 * libm::pow(linear.min(1.0), 1.0 / 2.4) - 0.055
        }
}

pub fn linear(level: u8) -> f64 {
    let encoded = f64::from(level) / 255.0;
    if encoded <= 0.040_45 { encoded / 12.92 } else { libm::pow((encoded + 0.055) / 1.055, 2.4) }
}

#[track_caller]
pub fn assert_color(pixel: [u8; 4], expected: Vector) {
    assert!(
        (0..3).all(|i| (f64::from(pixel[i]) - srgb(expected[i])).abs() < 0.6),
        "{pixel:?} is not {:?}",
        expected.map(srgb)
    );
}

/// Returns the mean linear colour of an image that has no pixel above white.
pub fn mean(image: &Image) -> Vector {
    let count = f64::from(image.width() * image.height());
    [0, 1, 2].map(|channel| pixels(image).map(|pixel| linear(pixel[channel])).sum::<f64>() / count)
}

/// Returns the mean red of a narrow view, given as `from` and `at`, under one integrator.
#[track_caller]
pub fn spot_meter(integrator: &str, view: &str, rest: &str) -> f64 {
    let text = format!(
        "(render: (integrator: {integrator}), camera: ({view}, fov: 0.01), ambient: \"black\", {rest})"
    );
    mean(&render(&text, 4, 1024))[0]
}

#[track_caller]
pub fn assert_within(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected,
        "{found} is not within {tolerance} of {expected}"
    );
}
