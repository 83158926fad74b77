//! What must hold for every integrator.

use fastrand::Rng;

use crate::integrator::{Integrator, SampleBlock};
use crate::math::lanes::{SimdLevel, with_simd};
use crate::rays::{BATCH, BLOCK};
use crate::scene::{RenderOptions, Scene};

/// Every kind of material, light and leaf is in view, so neighbouring samples take different paths.
const CONTENTS: &str = r#"
    image: (width: 32, height: 32), background: "skyblue",
    materials: {
        "floor": Matte(texture: Checker(colors: ("white", "navy")), bump: Dents()),
        "frosted": Glass(color: "pink", roughness: 0.2),
        "lamp": Emissive(intensity: 4),
        "phong": Phong(specular: 0.3, reflect: 0.3, transmit: 0.3),
        "classic": Classic(color: "gold", blinn: 0.5, brilliance: 2, filter: 0.5, ior: 1.3, reflect: (0.2, 0.2, 0.2)),
        "coated": Pbr(color: "teal", clearcoat: 1, transmission: 0.5, thin: true),
        "tea": Glass(color: "orange", distance: 0.5),
        "catcher": ShadowCatcher(),
    },
    shapes: {"ring": Torus(center: (0, 0, 0), axis: (0, 1, 1), major: 0.5, minor: 0.2)},
    objects: [
        Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "floor"),
        Sphere(center: (-1.2, 0.6, 1), radius: 0.6, material: "glass", color: "lightgreen"),
        Sphere(center: (-1.2, 0.6, 1), radius: 0.3, material: "frosted"),
        Sphere(center: (0, 0.4, 2), radius: 0.4, material: "classic"),
        Sphere(center: (0.6, 0.4, 2.2), radius: 0.4, material: "tea"),
        Disk(center: (-0.9, 0.4, 2.6), normal: (0, 1, 2), radius: 0.4, material: "coated"),
        Disk(center: (0, 0.01, 2.4), normal: (0, 1, 0), radius: 0.9, material: "catcher"),
        Sphere(center: (0, 2.2, 0), radius: 0.3, material: "lamp"),
        Box(min: (-2, 0, -2), max: (2, 2, -1.8), material: "mirror"),
        Instance(of: "ring", material: "metal", transform: [Translate(1.2, 0.6, 1)]),
        Instance(of: "ring", material: "glass", color: "gold", transform: [Translate(-1, 1.8, 0.5)]),
        Mesh(vertices: [(0.5, 1.2, 0), (2, 1.2, 0), (1, 2.4, 0.5), (2, 2.4, 0)], faces: [[0, 1, 2], [1, 3, 2]], crease: 90, material: "phong"),
        Difference(objects: [Box(min: (-0.5, 0, -0.5), max: (0.5, 1, 0.5)), Sphere(center: (0, 1, 0.5), radius: 0.5)]),
    ],
"#;

const SHARP: &str = "camera: (from: (0, 2, 6), at: (0, 1, 0)),
    lights: [Point(position: (3, 5, 4)), Spot(position: (-2, 5, 2), at: (0, 0, 0), angle: 30)],";

const SOFT: &str = "camera: (from: (0, 2, 6), at: (0, 1, 0), aperture: 0.1), fog: (density: 0.05),
    lights: [Point(position: (3, 5, 4), radius: 0.5), Area(corner: (0, 5, 0), u: (1, 0, 0), v: (0, 0, 1), adjust: (rays: 3)), Directional(direction: (1, -2, -1), angle: 3)],";

/// Traces the numbered samples in the lanes given, and returns the bits of their colours.
fn trace(integrator: &mut Integrator, lanes: &[Option<usize>]) -> Vec<(usize, [u32; 3])> {
    let mut blocks = vec![SampleBlock::default(); lanes.len().div_ceil(BLOCK)];
    let live =
        || lanes.iter().enumerate().filter_map(|(lane, &sample)| Some((lane / BLOCK, lane % BLOCK, sample?)));
    for (block, lane, sample) in live() {
        let block = &mut blocks[block];
        (block.x[lane], block.y[lane]) = ((sample % 32) as f64 + 0.3, (sample / 32) as f64 + 0.6);
        block.sample_index[lane] = sample as u32 % 7;
        block.live |= 1 << lane;
    }
    let colors = with_simd!(SimdLevel::Auto, simd => integrator.trace(simd, &blocks).to_vec());
    live()
        .map(|(block, lane, sample)| (sample, colors[block].color.get(lane).to_array().map(f32::to_bits)))
        .collect()
}

#[test]
fn a_sample_does_not_depend_on_its_batch() {
    let mut rng = Rng::with_seed(1);
    for (render, setting) in [
        ("integrator: Whitted", SHARP),
        ("integrator: Whitted, occlusion: (rays: 2)", SOFT),
        ("integrator: Path", SHARP),
        ("integrator: Path", SOFT),
    ] {
        let scene = Scene::parse(&format!("(render: ({render}), {setting} {CONTENTS})"));
        let scene = scene.unwrap_or_else(|error| panic!("{error}"));
        let job = scene.job(&RenderOptions::default()).unwrap();
        let (mut integrator, mut all) =
            (Integrator::new(&job.scene), (0..BATCH).map(Some).collect::<Vec<_>>());
        let expected = trace(&mut integrator, &all);
        assert!(expected.windows(2).filter(|pair| pair[0].1 != pair[1].1).count() > BATCH / 2);

        // The samples are traced again in another order, with gaps, in short batches, and alone.
        rng.shuffle(&mut all);
        let gapped: Vec<_> = all.iter().map(|sample| sample.filter(|_| rng.bool())).collect();
        for lanes in [&all[..], &gapped[..]].into_iter().chain(all.chunks(37)).chain(all.chunks(1)) {
            for (sample, color) in trace(&mut integrator, lanes) {
                assert_eq!(color, expected[sample].1, "{render}: sample {sample} among {}", lanes.len());
            }
        }
    }
}
