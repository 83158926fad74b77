//! Damaged files either render or are refused by name. Seeded, so a failure repeats.

use fastrand::Rng;
use raytrace::{RenderOptions, Scene};

use crate::gltf::Model;
use crate::{CORNERS, SAMPLES, SIDES, binary_ply, binary_stl, samples};

const MUTANTS: usize = 250;
const SPLINTERS: [&str; 18] = [
    "0",
    "-1",
    "1e60",
    "1e-300",
    "nan",
    "4294967295",
    "(",
    ")",
    "[",
    "]",
    ",",
    "\"",
    "”",
    "#",
    "/",
    "\\",
    "\n",
    "\0",
];

pub fn mutate(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=bytes.len());
        let span = start..bytes.len().min(start + rng.usize(..12));
        let digit = bytes[start..]
            .iter()
            .position(u8::is_ascii_digit)
            .map_or(start..start, |at| start + at..start + at + 1);
        let (range, new) = match rng.u8(..12) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (span, Vec::new()),
            2 => (start..start, bytes[span].to_vec()),
            3 => (span.clone(), span.map(|_| rng.u8(..)).collect()),
            4..7 => (start..start, SPLINTERS[rng.usize(..SPLINTERS.len())].into()),
            _ => (digit, SPLINTERS[rng.usize(..6)].into()),
        };
        bytes.splice(range, new);
    }
    bytes
}

#[test]
fn mutants_never_crash() {
    let generated = [
        ("binary.ply", binary_ply(&CORNERS, &SIDES, true)),
        ("binary.stl", binary_stl(&CORNERS, &SIDES)),
        ("square.gltf", Model::square().embedded().into()),
        ("scene.json", samples().succeed(&["convert", "scene.ron", "--json", "-o", "-"]).stdout),
    ];
    let mut options = RenderOptions::default();
    (options.size, options.samples, options.depth) = (Some([8, 8]), Some(16), Some(4));
    for (seed, (name, original)) in
        (0..).zip(SAMPLES.map(|(name, text)| (name, text.into())).into_iter().chain(generated))
    {
        let (folder, mut rng) = (samples(), Rng::with_seed(seed));
        let write = |number| {
            let mutant = format!("{number}-{name}");
            folder.write(&mutant, mutate(&mut rng, &original));
            if name != "box.mtl" {
                return mutant;
            }
            folder.write(&format!("{mutant}.obj"), include_str!("samples/box.obj").replace(name, &mutant));
            format!("{mutant}.obj")
        };
        let scenes: Vec<String> = (0..MUTANTS).map(write).collect();
        let arguments = ["check", "--confine", "."].into_iter().chain(scenes.iter().map(String::as_str));
        let outcome = folder.run(&arguments.collect::<Vec<_>>());
        assert_eq!(
            outcome.status,
            Some(2),
            "{name}: {:?}",
            outcome.stderr.split_once("panicked").map(|said| said.1)
        );
        let sound: Vec<&str> = outcome.stderr.lines().filter_map(|line| line.strip_suffix(": ok")).collect();
        assert!(!sound.is_empty(), "no mutant of {name} gets as far as a render");
        for scene in &sound {
            Scene::load(folder.path(scene)).unwrap().render(&options).unwrap();
        }
        // The library cannot choose the integrator, so the program does the path tracing.
        let flags = "--integrator path --size 8x8 --samples 2 --depth 4 --out-dir out";
        folder.succeed(&[sound, flags.split(' ').collect()].concat());
    }
}
