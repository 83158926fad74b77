#![no_main]

use raytrace_fuzz::{exercise, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // TGA has no signature, so its name must tell it. Any other format is known by its content.
    let scene = r#"(
        environment: (file: "input.tga"),
        materials: {"a": Matte(texture: Image(file: "input.tga"), opacity: Image(file: "input.tga"))},
        objects: [Sphere(center: (0, 0, 0), radius: 1, material: "a")],
    )"#;
    write("input.ron", scene.as_bytes());
    exercise("input.tga", bytes, "input.ron", &[]);
});
