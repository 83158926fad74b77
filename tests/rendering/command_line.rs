use serde_json::json;

use crate::common::Folder;
use crate::support::*;

const BALL: &str = r#"(camera: (from: (0, 0, 5), at: (0, 0, 0), fov: 90), image: (width: 40, height: 20, samples: 1), lights: [Point(position: (0, 0, 9))],
    objects: [Plane(point: (0, 0, -5), normal: (0, 0, 1), material: "matte"), Sphere(center: (0, 0, 0), radius: 1, name: "ball")])"#;

fn folder() -> Folder {
    let folder = Folder::default();
    folder.write("in/ball.ron", BALL);
    folder
}

#[test]
fn rendering_writes_the_stem_here_and_reports_as_json() {
    let folder = folder();
    let outcome = folder.succeed(&["in/ball.ron", "--json", "--size", "300x200"]);
    let [report] = &outcome.json()[..] else { panic!("{outcome:?}") };
    assert_eq!(
        [&report["scene"], &report["output"], &report["width"], &report["height"]],
        [&json!("in/ball.ron"), &json!("ball.png"), &json!(300), &json!(200)]
    );
    assert_eq!(
        report["rays"],
        json!({"eye": 60000, "eye_hits": 60000, "reflect": 0, "refract": 0, "shadow": 60000})
    );
    assert!(["parse", "build", "render", "write"].iter().all(|key| report["seconds"][key].is_f64()));
    assert_eq!(outcome.stderr, "");

    // Another decoder reads the strips as one image, with the library's pixels.
    let mut options = raytrace::RenderOptions::default();
    options.size = Some([300, 200]);
    let decoded = image::open(folder.path("ball.png")).unwrap().into_rgba8();
    assert!(decoded.pixels().map(|pixel| pixel.0).eq(pixels(&parse(BALL).render(&options).unwrap().image)));
    assert!(!folder.read("ball.png").windows(4).any(|name| name == b"tIME"));
}

#[test]
fn probe_reports_rays_and_pixels() {
    let folder = folder();
    let expected = json!({"hit": true, "t": 2.0, "point": [-1.0, 0.0, 0.0], "normal": [-1.0, 0.0, 0.0], "front": true, "uv": [0.5, 0.5], "object": "objects[1]", "name": "ball", "material": "plastic"});
    assert_eq!(
        folder.succeed(&["probe", "in/ball.ron", "--ray", "-5,0,0,2,0,0"]).json(),
        std::slice::from_ref(&expected)
    );
    folder.write("rays.txt", "-5,0,0,2,0,0\n\n0 0 5 0 0 1\n");
    assert_eq!(
        folder.succeed(&["probe", "in/ball.ron", "--rays", "rays.txt"]).json(),
        [expected, json!({"hit": false})]
    );
    folder.write("rays.txt", "0,0,5,0,0,1\n0,0,5,0,0\n");
    folder.refuse(&["probe", "in/ball.ron", "--rays", "rays.txt"], &["rays.txt:2:1", "six numbers"]);

    // At 90 degrees the wall, 10 away, is 20 high: a unit for each pixel, row 0 at the top.
    let corner = folder.succeed(&["probe", "in/ball.ron", "--pixel", "0,0"]).json().remove(0);
    assert_near([0, 1, 2].map(|axis| corner["point"][axis].as_f64().unwrap()), [-19.5, 9.5, -5.0]);
    folder.refuse(&["probe", "in/ball.ron", "--pixel", "40,0"], &["outside"]);
}

#[test]
fn rays_may_come_from_a_spreadsheet_whose_failed_cells_are_no_comments() {
    let (folder, probe) = (folder(), ["probe", "in/ball.ron", "--rays", "rays.csv"]);
    folder.write(
        "rays.csv",
        "# note, well!\n0;0;5;0;0;-1\r\n,,,,,\n\"0\",\"0\",\"3\",\"0\",\"0\",\"-1\"\n0,0,2,0,0,-1,\n",
    );
    let distances: Vec<_> = folder.succeed(&probe).json().iter().map(|hit| hit["t"].clone()).collect();
    assert_eq!(distances, [4.0, 2.0, 1.0]);
    for row in ["#N/A,0,5,0,0,-1", "#DIV/0!,0,5,0,0,-1", "0;0;1,5;0;0;-1", "0,,0,5,0,0,-1"] {
        folder.write("rays.csv", row);
        folder.refuse(&probe, &["rays.csv:1:1", "six numbers"]);
    }
}

#[test]
fn nff_is_read_as_the_same_scene() {
    let folder = Folder::default();
    folder.write(
        "a.nff",
        "# comment\nb 0.2 0.4 0.6\nv\nfrom 0 -6 2 at 0 0 0\nup 0 0 1 angle 45 hither 1 resolution 48 32\nl 4 -4 6\nl -4 -4 6 0.5 0.2 0.1\n\
         f 1 0.6 0.2 0.7 0.3 20 0 0\ns 0 0\n0 -1\nc 2 0 -1 0.5 2 0 1 0.2\nf 1 1 1 0.2 0.1 9 0.7 1.3\n\
         pp 3 -3 -1 -1 0 -1 0 -1 -1 -1 1 -1 0 -2 -1 1 0 -1 1\np 4 -9 -9 -1 9 -9 -1 9 9 -1 -9 9 -1",
    );
    folder.write(
        "b.ron",
        r##"(image: (width: 48, height: 32), render: (depth: 5), background: "#369", camera: (from: (0, -6, 2), at: (0, 0, 0), up: (0, 0, 1), fov: 45),
        lights: [Point(position: (4, -4, 6), intensity: 0.7071067811865475), Point(position: (-4, -4, 6), color: (0.5, 0.2, 0.1))],
        materials: {"a": Phong(color: "#f93", diffuse: 0.7, specular: 0.3, reflect: 0.3, shininess: 20),
                    "b": Phong(color: "white", diffuse: 0.2, specular: 0.1, reflect: 0.1, shininess: 9, transmit: 0.7, ior: 1.3)},
        objects: [Sphere(center: (0, 0, 0), radius: 1, material: "a"), Cone(from: (2, 0, -1), to: (2, 0, 1), radius: 0.5, top_radius: 0.2, open: true, material: "a"),
            Polygon(vertices: [(-3, -1, -1), (-1, -1, -1), (-2, -1, 1)], normals: [(0, -1, 0), (1, -1, 0), (0, -1, 1)], material: "b"),
            Polygon(vertices: [(-9, -9, -1), (9, -9, -1), (9, 9, -1), (-9, 9, -1)], material: "b")])"##,
    );
    folder.succeed(&["a.nff"]);
    folder.succeed(&["b.ron"]);
    assert_eq!(folder.read("a.png"), folder.read("b.png"));
}

/// The scene is large enough to be read and built in several parts.
#[test]
fn the_bytes_depend_on_neither_threads_nor_simd_level() {
    let (folder, mut rng) = (Folder::default(), fastrand::Rng::with_seed(8));
    let object = |index: usize| {
        let ([x, y, z], fill) = (
            random(&mut rng, 1.0),
            ["", "", "f 1 0.5 0.2 0.5 0.5 9 0 1\n", "", "f 0.2 0.5 1 0.3 0.1 30 0.6 1.4\n"][index / 1000 % 5],
        );
        let fill = if index.is_multiple_of(1000) { fill } else { "" };
        [
            format!("{fill}s {x} {y} {z} 0.03\n"),
            format!("{fill}c {x} {y} {z} 0.005 {y} {y} {z} 0.002\n"),
            format!("{fill}p 3 {x} {y} {z} {} {y} {z} {x} {} {z}\n", x + 0.1, y + 0.1),
        ][index % 3]
            .clone()
    };
    folder.write("cloud.nff", (0..6000).map(object).collect::<String>());
    let bytes = |threads: &str, simd: &str| {
        folder
            .succeed(&["cloud.nff", "-o", "-", "--size", "70x50", "--threads", threads, "--simd", simd])
            .stdout
    };
    let first = bytes("1", "auto");
    assert!(first == bytes("2", "auto") && first == bytes("5", "baseline"));
}
