use std::f64::consts::PI;

use crate::common::Folder;
use crate::meshes::*;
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
fn alpha_is_coverage_or_brightness_under_every_policy_whatever_else_the_scene_holds() {
    let hidden = "Sphere(center: (0, 0, 99), radius: 1, material: \"classic\")";
    for (image, integrator) in [
        ("", "Whitted"),
        ("adaptive: false", "Whitted"),
        ("contrast: 0.1", "Whitted"),
        ("noise: 0.001", "Path"),
    ] {
        // A quarter of the pixel is covered. An alpha below 0.75 could not hold the bright lamp's light.
        for (intensity, alpha, hidden) in
            [(0.5, 64, ""), (0.5, 64, hidden), (3.0, 191, ""), (3.0, 191, hidden)]
        {
            let objects = format!("Box(min: (-99, -99, 0), max: (0.25, 99, 1)), {hidden}");
            let text = lamps(&format!("transparent: true, {image}"), &objects)
                .replace("Emissive()", &format!("Emissive(intensity: {intensity}), \"classic\": Classic()"))
                .replace("camera:", &format!("render: (integrator: {integrator}), camera:"));
            let picture = render(&text, 96, 16);
            assert_eq!([47, 48, 49].map(|x| picture.pixel(x, 40)[3]), [255, alpha, 0], "{image}");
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

fn total_light(image: &raytrace::Image) -> f64 {
    pixels(image).map(|pixel| linear(pixel[0])).sum()
}

/// Returns places in the plane z = 0 that are about five pixels apart.
fn star_places() -> impl Iterator<Item = Vector> {
    let mut rng = fastrand::Rng::with_seed(3);
    (0..324)
        .map(move |index| [index % 18, index / 18].map(|step| f64::from(5 * step - 44) + rng.f64()))
        .map(|[x, y]| [x, y, 0.0])
}

fn stars(star: impl Fn(&str) -> String) -> String {
    star_places().map(|place| star(&ron(place))).collect::<Vec<_>>().join(", ")
}

#[test]
fn specks_of_every_kind_keep_their_light() {
    let placed = |object: &str| stars(|at| format!("{object}, transform: [Translate{at}])"));
    let (disc, folder) = (PI / 16.0, Folder::default());
    folder.write("cloud.obj", star_places().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect::<String>());
    let (spheres, ball_mesh) = (placed("Sphere(center: (0, 0, 0), radius: 0.25"), ball([0.0; 3], 0.25, 3));
    let ball_meshes: Vec<Triangle> = star_places().flat_map(|at| ball(at, 0.27, 2)).collect();
    let shapes = format!(
        r#"shapes: {{"ball": {}, "field": Group(objects: [{spheres}]), "sky": Instance(of: "field")}}, objects:"#,
        inline(&ball_mesh, "")
    );
    let half = "Intersection(objects: [Sphere(center: (0, 0, 0), radius: 0.4), Plane(point: (0, 0, 0), normal: (1, 0, 0))]";
    for (area, objects) in [
        (disc, spheres.clone()),
        (disc, format!("Union(objects: [{spheres}])")),
        (disc, r#"Mesh(file: "cloud.obj", radius: 0.25)"#.to_owned()),
        (disc, r#"Instance(of: "sky", transform: [RotateZ(90)])"#.to_owned()),
        (disc, placed(r#"Instance(of: "ball""#)),
        (0.22, inline(&ball_meshes, "")),
        (0.2, placed("Box(min: (0, 0, 0), max: (0.5, 0.4, 0.1)")),
        (0.18, placed("Polygon(vertices: [(0, 0, 0), (0.6, 0, 0), (0.2, 0.6, 0)]")),
        (PI * 0.07, placed("Disk(center: (0, 0, 0), normal: (0, 0, 1), radius: 0.4, hole: 0.3")),
        (PI * 0.08, placed("Torus(center: (0, 0, 0), axis: (0, 0, 1), major: 0.4, minor: 0.05")),
        (PI * 0.08, placed(half)),
    ] {
        for camera in ["(0, 0, 9), at: (0, 0, 0), orthographic: 96", "(0, 0, 960), at: (0, 0, 0), fov: 5.725"]
        {
            let text = lamps("", &objects).replace("(0, 0, 9), at: (0, 0, 0), orthographic: 96", camera);
            folder.write("a.ron", text.replacen("objects:", &shapes, 1));
            let scene = raytrace::Scene::load(folder.path("a.ron")).unwrap();
            let share = total_light(&render_scene(&scene, 96, 16)) / (324.0 * area);
            assert!((share - 1.0).abs() < 0.1, "{share} of the light of {objects:.70}");
        }
    }
}

#[test]
fn a_faint_and_nearly_level_line_has_no_gaps() {
    let ends = "from: (-48, 0.2, 0), to: (48, 1.2, 0), radius: 0.1";
    for line in [
        "Polygon(vertices: [(-48, 0.35, 0), (48, 1.35, 0), (48, 1.1, 0), (-48, 0.1, 0)])",
        &format!("Cylinder({ends})"),
        &format!("Capsule({ends})"),
        &inline(&cuboid([-48.0, 0.0, 0.0], [48.0, 0.2, 0.2]), "transform: [RotateZ(0.5)]"),
        "Torus(center: (0, -990, 0), axis: (0, 0, 1), major: 1000, minor: 0.1)",
    ] {
        let faint = "materials: {\"plastic\": Emissive(intensity: 0.45)}, background: (0.3, 0.3, 0.3)";
        let text = lamps("", line).replace("materials: {\"plastic\": Emissive()}", faint);
        let image = render(&text, 96, 16);
        let gaps = (1..95).filter(|&x| (0..96).all(|y| image.pixel(x, y) == image.pixel(0, 0))).count();
        assert_eq!(gaps, 0, "{line}");
    }
}

#[test]
fn hidden_specks_and_the_small_faces_of_a_large_mesh_cost_little() {
    let eye_rays = |objects: &str| {
        parse(&lamps("width: 96, height: 96", objects)).render(&Default::default()).unwrap().rays.eye
    };
    let (wall, empty) = ("Box(min: (-99, -99, 2), max: (99, 99, 3))", eye_rays(""));
    let specks = stars(|at| format!("Sphere(center: {at}, radius: 0.25)"));
    assert!(eye_rays(&format!("{wall}, {specks}")) <= empty + 4 * 324);
    let sphere = eye_rays("Sphere(center: (0, 0, 0), radius: 8)");
    assert!(eye_rays(&inline(&ball([0.0; 3], 8.0, 5), "")) < sphere + 100);
}

#[test]
fn a_crop_of_a_star_field_has_the_full_images_pixels() {
    let folder = Folder::default();
    folder.write(
        "a.ron",
        lamps("width: 96, height: 96", &stars(|at| format!("Sphere(center: {at}, radius: 0.3)"))),
    );
    let picture = |flags: &[&str]| {
        image::load_from_memory(&folder.succeed(&[&["a.ron", "-o", "-"], flags].concat()).stdout).unwrap()
    };
    assert!(picture(&["--crop", "30,35,40,20", "--threads", "3"]) == picture(&[]).crop_imm(30, 35, 40, 20));
}

#[test]
fn image_textures_sharpen_as_samples_grow() {
    let folder = Folder::default();
    let board =
        image::GrayImage::from_fn(128, 128, |x, y| image::Luma([255 * ((x / 16 + y / 16) % 2) as u8]));
    board.save(folder.path("board.png")).unwrap();
    let square = "Polygon(vertices: [(-48, -48, 0), (48, -48, 0), (48, 48, 0), (-48, 48, 0)])";
    folder.write(
        "a.ron",
        lamps("", square).replace("Emissive()", "Emissive(texture: Image(file: \"board.png\"))"),
    );
    let scene = raytrace::Scene::load(folder.path("a.ron")).unwrap();
    let [few, more, many] = [16, 256, 1024].map(|samples| {
        let image = render_scene(&scene, 8, samples);
        linear(image.pixel(3, 4)[0]) - linear(image.pixel(4, 4)[0])
    });
    // Each square fills a pixel. Bilinear interpolation alone leaves (1 − 1/32)² of the contrast.
    assert!(few < more - 0.1 && more > 0.82, "{few} and {more}");
    assert_within(many, 0.9385, 0.02);
}
