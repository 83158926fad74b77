//! The denoiser and the noise limit, against a floor whose light is known.

use raytrace::{Image, Render, RenderOptions, Scene};

use crate::support::{parse, pixels};

const SIDE: u32 = 48;
/// The camera shows this many units of floor, and the checker has a square for every two pixels.
const VIEW: f64 = 6.0;
const BALL_HEIGHT: f64 = 2.0;
const BALL_RADIUS: f64 = 1.6;
const ALBEDOS: [f64; 2] = [0.8, 0.3];

/// Returns a chequered floor under a white sky, seen from below a black ball that hangs over it.
fn shaded_floor(render: &str) -> Scene {
    let ([light, dark], squares) = (ALBEDOS, f64::from(SIDE) / VIEW / 2.0);
    parse(&format!(
        r#"(image: (width: {SIDE}, height: {SIDE}), render: ({render}), background: "white", ambient: "white", lights: [],
            camera: (from: (0, 0.2, 0), at: (0, 0, 0), up: (0, 0, -1), orthographic: {VIEW}),
            materials: {{"floor": Matte(texture: Checker(colors: (({light}, {light}, {light}), ({dark}, {dark}, {dark})), scale: ({squares}, {squares})))}},
            objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "floor"),
                      Sphere(center: (0, {BALL_HEIGHT}, 0), radius: {BALL_RADIUS}, material: "matte", color: "black")])"#
    ))
}

const INTEGRATORS: [&str; 2] = ["integrator: Path", "occlusion: (distance: 100, rays: 1)"];

fn render(scene: &Scene, samples: u32, change: impl FnOnce(&mut RenderOptions)) -> Render {
    let mut options = RenderOptions::default();
    (options.samples, options.linear) = (Some(samples), true);
    change(&mut options);
    scene.render(&options).unwrap()
}

/// Returns the root mean square and the mean of the floor's errors, roughly on the displayed scale.
fn errors(image: &Image, samples: u32) -> (f64, f64) {
    // Without occlusion, ambient light shows the checker's own colours. The count decides its filter.
    let albedo = render(&shaded_floor(""), samples, |_| ());
    let (mut squares, mut sum) = (0.0, 0.0);
    for (x, y) in (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| (x, y))) {
        let offset = |pixel: u32| ((f64::from(pixel) + 0.5) / f64::from(SIDE) - 0.5) * VIEW;
        let squared_distance = offset(x) * offset(x) + offset(y) * offset(y) + BALL_HEIGHT * BALL_HEIGHT;
        // This is the form factor of a sphere that is wholly above the horizon.
        let hidden = BALL_RADIUS * BALL_RADIUS * BALL_HEIGHT / (squared_distance * squared_distance.sqrt());
        let expected = f64::from(albedo.image.linear_pixel(x, y)[1]) * (1.0 - hidden);
        let error = f64::from(image.linear_pixel(x, y)[1]).sqrt() - expected.sqrt();
        (squares, sum) = (squares + error * error, sum + error);
    }
    ((squares / f64::from(SIDE * SIDE)).sqrt(), sum / f64::from(SIDE * SIDE))
}

#[test]
fn denoising_keeps_the_texture_and_the_light_and_removes_most_error() {
    for integrator in INTEGRATORS {
        for (samples, gain) in [(4, 3.0), (16, 2.0), (256, 1.0)] {
            let [(raw, _), (denoised, bias)] = [false, true].map(|denoise| {
                let image =
                    render(&shaded_floor(integrator), samples, |options| options.denoise = Some(denoise))
                        .image;
                errors(&image, samples)
            });
            assert!(denoised * gain < raw, "{integrator}, {samples}: {denoised} against {raw}");
            assert!(bias.abs() < 0.15 * raw, "{integrator}, {samples}: a bias of {bias}");
        }
    }
}

#[test]
fn a_noise_limit_is_met_without_bias_and_a_looser_one_takes_fewer_samples() {
    for integrator in INTEGRATORS {
        let [loose, strict] = [0.02, 0.005].map(|limit| {
            let result = render(&shaded_floor(integrator), 4096, |options| options.noise = Some(limit));
            let (error, bias) = errors(&result.image, 4096);
            assert!(error < limit && bias.abs() < 0.1 * limit, "{integrator}, {limit}: {error}, {bias}");
            result.rays.eye
        });
        assert!(2 * loose < strict && strict < 1024 * u64::from(SIDE * SIDE), "{loose} and {strict}");
    }
}

#[test]
fn a_noise_limit_finds_a_small_caustic_that_most_samples_miss() {
    // The ball focuses the lamp on the floor, where only bounced rays can find that light.
    let scene = parse(
        r#"(image: (width: 32, height: 32), render: (integrator: Path), lights: [],
            camera: (from: (0, 0.1, 0), at: (0, 0, 0), up: (0, 0, -1), orthographic: 1.2),
            materials: {"lamp": Emissive(intensity: 12)},
            objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "matte"),
                      Sphere(center: (0, 1.6, 0), radius: 1, material: "glass"),
                      Sphere(center: (0, 12, 0), radius: 0.4, material: "lamp")])"#,
    );
    let light = |image: Image| {
        (12..20)
            .flat_map(|y| (12..20).map(move |x| (x, y)))
            .map(|(x, y)| image.linear_pixel(x, y)[1])
            .sum::<f32>()
    };
    let full = light(render(&scene, 512, |_| ()).image);
    let limited = light(render(&scene, 512, |options| options.noise = Some(0.01)).image);
    assert!(full > 5.0 && (limited / full - 1.0).abs() < 0.03, "{limited} against {full}");
}

#[test]
fn a_scene_without_random_sampling_ignores_both() {
    let scene = parse("(image: (width: 40, height: 30), objects: [Sphere(center: (0, 0, 0), radius: 1)])");
    let both = render(&scene, 16, |options| (options.denoise, options.noise) = (Some(true), Some(0.5)));
    assert!(both.image == render(&scene, 16, |_| ()).image);
}

#[test]
fn denoising_smooths_a_caught_shadow_and_keeps_what_is_clear_opaque_or_black() {
    let scene = parse(
        r#"(image: (width: 64, height: 48, transparent: true), ambient: "black",
            camera: (from: (0, 9, 0), at: (0, 0, 0), up: (0, 0, -1), orthographic: 6),
            lights: [Directional(direction: (1, -1, 0), angle: 12)], materials: {"catcher": ShadowCatcher()},
            objects: [Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "catcher"),
                      Sphere(center: (-2, 3, 0), radius: 1, color: "red")])"#,
    );
    let image = |samples, denoise| {
        render(&scene, samples, |options| (options.denoise, options.linear) = (Some(denoise), false)).image
    };
    let (converged, raw, denoised) = (image(256, false), image(8, false), image(8, true));
    let error = |image: &Image| -> u32 {
        pixels(image).zip(pixels(&converged)).map(|(a, b)| u32::from(a[3].abs_diff(b[3])).pow(2)).sum()
    };
    assert!(3 * error(&denoised) < error(&raw), "{} against {}", error(&denoised), error(&raw));
    assert_eq!((denoised.pixel(16, 24)[3], denoised.pixel(2, 2)), (255, [0; 4]));
    assert!((30..64).all(|x| denoised.pixel(x, 24)[..3] == [0; 3]));
}

#[test]
fn no_light_leaks_from_a_very_bright_lamp_at_any_scale() {
    for scale in [1e-9, 1.0, 1e9] {
        let scene = parse(&format!(
            r#"(image: (width: 48, height: 48), render: (integrator: Path), lights: [], background: (0.1, 0.1, 0.1),
                camera: (from: (0, 0, {}), at: (0, 0, 0), orthographic: {}), materials: {{"lamp": Emissive(intensity: 1e5)}},
                objects: [Disk(center: (0, 0, {scale}), normal: (0, 0, 1), radius: {scale}, material: "lamp"),
                          Plane(point: (0, 0, {}), normal: (0, 0, 1), material: "matte", color: (0.5, 0.5, 0.5))])"#,
            5.0 * scale,
            6.0 * scale,
            -30.0 * scale
        ));
        let image = render(&scene, 16, |options| options.denoise = Some(true)).image;
        // The lamp's edge is 8 pixels from the centre, and it shines away from the wall.
        for x in (0..14).chain(34..48) {
            let value = image.linear_pixel(x, 24)[0];
            assert!((value - 0.05).abs() < 0.003, "{value} at {x}, scale {scale}");
        }
    }
}
