use crate::support::*;

fn lamps(image: &str, objects: &str) -> String {
    format!(
        "(image: ({image}), camera: (from: (0, 0, 9), at: (0, 0, 0), orthographic: 96), materials: {{\"plastic\": Emissive()}}, objects: [{objects}])"
    )
}

#[test]
fn coverage_is_averaged_in_linear_light_over_the_pixels_own_square() {
    for adaptive in [true, false] {
        let image = render(
            &lamps(&format!("adaptive: {adaptive}"), "Box(min: (-99, -99, 0), max: (0.25, 99, 1))"),
            96,
            16,
        );
        for y in 0..96 {
            [(47, 1.0), (48, 0.25), (49, 0.0)]
                .into_iter()
                .for_each(|(x, coverage)| assert_color(image.pixel(x, y), [coverage; 3]));
        }
    }
}

#[test]
fn cylinders_thinner_than_a_pixel_keep_their_brightness() {
    for (radius, slant) in [(0.0625, 0.0), (0.1, 31.0), (0.1, 90.0), (0.25, 7.0)] {
        let wire = format!(
            "Cylinder(from: (0.3, -40, 0), to: (0.3, 40, 0), radius: {radius}, transform: [RotateZ({slant})])"
        );
        let light = |image: &str| {
            pixels(&render(&lamps(image, &wire), 96, 16)).map(|pixel| linear(pixel[0])).sum::<f64>()
        };
        let (adaptive, full) = (light(""), light("adaptive: false"));
        assert!(
            (full / (160.0 * radius) - 1.0).abs() < 0.1 && adaptive > 0.93 * full,
            "{adaptive} and {full} for {wire}"
        );
    }
}

#[test]
fn flat_areas_take_few_samples_unless_told_otherwise() {
    let eye_rays = |image: &str| {
        parse(&lamps(&format!("width: 64, height: 64, {image}"), ""))
            .render(&Default::default())
            .unwrap()
            .rays
            .eye
    };
    assert_eq!(eye_rays("adaptive: false"), 64 * 64 * 16);
    assert!(eye_rays("") < 64 * 64 * 3);
}
