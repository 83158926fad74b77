#![no_main]

use raytrace_fuzz::exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise("input.pov", bytes, "input.pov", &[]));
