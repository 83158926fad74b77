#![no_main]

use raytrace_fuzz::exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (scene, values) = (include_bytes!("../../tests/readers/samples/scene.ron"), String::from_utf8_lossy(bytes));
    exercise("input.ron", scene, "input.ron", &values.lines().collect::<Vec<_>>());
});
