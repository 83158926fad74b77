//! Primitive tests, loading, tree building and whole renders. Compare figures within one run.

mod discriminant;
mod scenes;

use std::path::PathBuf;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use raytrace::{RenderOptions, Scene};
use serde::Deserialize;

const SIDE: u32 = 256;

fn options(samples: u32) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.samples) = (Some([SIDE; 2]), Some(samples));
    options
}

fn write_scene(folder: &tempfile::TempDir, wanted: &str, count: usize) -> PathBuf {
    let (name, _, write) =
        scenes::RECIPES.into_iter().find(|(name, ..)| *name == wanted).expect("there is such a scene");
    let path = folder.path().join(name);
    std::fs::write(&path, write(count)).expect("the folder is writable");
    path
}

/// Times one unlit shape that fills most of the view. `nothing` is the cost around the test.
fn kernels(criterion: &mut Criterion) {
    let rod = "from: (0, -1, 0), to: (0.3, 1, 0), radius: 1";
    let shapes = [
        ("nothing", String::new()),
        ("sphere", "Sphere(center: (0, 0, 0), radius: 1)".into()),
        ("cone", format!("Cone({rod}, top_radius: 0.5)")),
        ("capsule", format!("Capsule({rod})")),
        ("quadric", "Quadric(xx: 1, yy: 1.2, zz: 2, xy: 0.5, x: 0.1, constant: -1)".into()),
        ("box", "Box(min: (-1, -1, -1), max: (1, 1, 0))".into()),
        ("triangle", "Polygon(vertices: [(-1, -1, 0), (1, -1, 0), (0, 1, 0)])".into()),
        ("polygon", "Polygon(vertices: [(-1, -1, 0), (0, -0.5, 0), (1, -1, 0), (0, 1, 0)])".into()),
        ("torus", "Torus(center: (0, 0, 0), axis: (0, 1, 2), major: 0.7, minor: 0.3)".into()),
    ];
    let mut group = criterion.benchmark_group("kernel");
    group.throughput(Throughput::Elements(u64::from(SIDE * SIDE)));
    for (name, shape) in shapes {
        let scene = Scene::parse(&format!(
            "(camera: (from: (0, 0, 3), at: (0, 0, 0)), lights: [], objects: [{shape}])"
        ))
        .expect("it is valid");
        group.bench_function(name, |bencher| bencher.iter(|| scene.render(&options(1))));
    }
}

/// Times reading and building together, beside the `ron` crate's parse alone.
fn loading(criterion: &mut Criterion) {
    #[derive(Deserialize)]
    #[serde(rename = "Scene")]
    struct Plain {
        objects: Vec<Object>,
    }
    #[derive(Deserialize)]
    #[expect(dead_code, reason = "only parsed")]
    enum Object {
        Sphere { center: (f64, f64, f64), radius: f64, color: String },
    }

    const COUNT: usize = 1_000_000;
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let mut group = criterion.benchmark_group("load");
    group.throughput(Throughput::Elements(COUNT as u64));
    for name in ["particles.nff", "particles.ron"] {
        let path = write_scene(&folder, name, COUNT);
        group.bench_function(name, |bencher| bencher.iter(|| Scene::load(&path).expect("it is valid")));
    }
    let text = std::fs::read_to_string(folder.path().join("particles.ron")).expect("it was written");
    group.bench_function("plain ron parse", |bencher| {
        bencher.iter(|| ron::from_str::<Plain>(&text).expect("it is valid").objects)
    });
}

/// Each straw is one line to read and dozens of boxes to build on, so this is nearly all building.
fn building(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let path = write_scene(&folder, "straws.nff", 5000);
    criterion.bench_function("build/straws.nff", |bencher| {
        bencher.iter(|| Scene::load(&path).expect("it is valid"))
    });
}

fn rendering(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let mut group = criterion.benchmark_group("render");
    for (name, usual, _) in
        scenes::RECIPES.into_iter().filter(|(name, ..)| name.ends_with(".nff") || *name == "plate.ron")
    {
        let scene = Scene::load(write_scene(&folder, name, usual / 10)).expect("it is valid");
        for samples in [1, 16] {
            group.bench_function(format!("{name}/{samples} samples"), |bencher| {
                bencher.iter(|| scene.render(&options(samples)))
            });
        }
    }
}

fn main() {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();
    for benchmark in [kernels, discriminant::compare, loading, building, rendering] {
        benchmark(&mut criterion);
    }
    criterion.final_summary();
}
