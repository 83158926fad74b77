//! Tests `--shard` and `merge`.

use sha2::{Digest, Sha256};

use crate::*;

/// Writes `PREFIX1.png` and so on, and returns their names.
pub fn make_parts(folder: &Folder, line: &str, prefix: &str, count: u32) -> String {
    let names = (1..=count).rev().map(|number| {
        folder.succeed(&words(&format!("{line} --shard {number}/{count} -o {prefix}{number}.png")));
        format!("{prefix}{number}.png")
    });
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn merged_parts_are_the_unsharded_bytes_in_every_format() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for (options, count, formats) in [
        ("--samples 16", 3, "png jpg ppm exr gif"),
        ("--samples 1 --crop 30,20,40,41", 11, "png exr"),
        ("--samples 2 --transparent --integrator path", 2, "png exr"),
        ("--bits 16 --samples 1", 1, "png ppm"),
        ("--turntable 3 --samples 1", 5, "png gif"),
        ("--turntable 3 --samples 1 --frames 2", 2, "png exr"),
    ] {
        let parts = make_parts(&folder, &format!("a.ron {options}"), "p", count);
        assert_eq!(open(&folder, "p1.png").width(), 32);
        for format in words(formats) {
            folder.succeed(&words(&format!("a.ron {options} -o whole.{format}")));
            folder.succeed(&words(&format!("merge {parts} -o merged.{format}")));
            let [whole, merged] = ["whole", "merged"].map(|name| folder.read(&format!("{name}.{format}")));
            assert!(whole == merged, "{options}, {format}");
        }
    }
}

#[test]
fn parts_carry_aovs_which_merge_to_the_unsharded_bytes() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for (options, formats) in [
        ("--samples 1", "png exr jpg"),
        ("--samples 1 --bits 16", "png"),
        ("--samples 2 --denoise --crop 40,35,20,20", "png exr"),
        ("--samples 1 --turntable 3", "png"),
    ] {
        let options = format!("a.ron {options} --aov depth,id");
        let parts = make_parts(&folder, &options, "p", 3);
        assert!(!folder.path("p1.depth.png").exists());
        for format in words(formats) {
            folder.succeed(&words(&format!("{options} -o whole.{format}")));
            folder.succeed(&words(&format!("merge {parts} -o merged.{format}")));
            let aov_format = if format == "exr" { "exr" } else { "png" };
            for suffix in [format.to_owned(), format!("depth.{aov_format}"), format!("id.{aov_format}")] {
                let [whole, merged] =
                    ["whole", "merged"].map(|name| folder.read(&format!("{name}.{suffix}")));
                assert!(whole == merged, "{options}, {suffix}");
            }
        }
    }
    folder.refuse(&words("merge p1.png p2.png p3.png -o -"), &["the parts hold AOVs"]);
    folder.succeed(&words("a.ron --samples 1 --turntable 3 --shard 1/3 -o p1.png"));
    folder.refuse(&words("merge p1.png p2.png p3.png -o out.png"), &["--aov is unset, not depth,id"]);
}

#[test]
fn a_part_is_in_format_1_unless_it_needs_more() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    for (option, format) in [("--quiet", 1), ("--noise=0.1", 1), ("--denoise", 2), ("--aov=uv", 2)] {
        folder.succeed(&words(&format!("a.ron --samples 2 --shard 1/9 -o p.png {option}")));
        let key = format!(r#""format":{format}"#);
        assert!(memchr::memmem::find(&folder.read("p.png"), key.as_bytes()).is_some(), "{option}");
    }
}

#[cfg(unix)]
#[test]
fn merge_takes_more_parts_than_it_may_have_files_open() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    let parts = make_parts(&folder, "a.ron --turntable 2 --samples 1", "p", 24);
    let script = format!(r#"ulimit -n 16; exec "$0" merge {parts} -o merged.png --threads 2"#);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_raytrace")]).current_dir(folder.path(""));
    assert!(shell.status().unwrap().success());
    assert_eq!(center_color(&folder, "merged.png"), [255, 0, 0]);
}

#[test]
fn shards_trace_each_ray_once_and_about_as_many_each() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE)]);
    let rays = |shard: &str| {
        let line =
            &folder.succeed(&words(&format!("a.ron --size 512x512 --samples 1 --json{shard}"))).json()[0];
        ["eye", "reflect", "refract", "shadow"]
            .map(|kind| line["rays"][kind].as_u64().unwrap())
            .iter()
            .sum::<u64>()
    };
    let (shards, all): (Vec<u64>, _) =
        ((1..=16).map(|k| rays(&format!(" --shard {k}/16"))).collect(), rays(""));
    assert_eq!(shards.iter().sum::<u64>(), all);
    assert!(shards.iter().all(|&rays| rays as f64 <= 1.15 * all as f64 / 16.0), "{shards:?}");
    assert!(folder.path("a.part-16-of-16.png").is_file());
}

#[test]
fn a_part_depends_on_no_path_thread_count_or_simd_level() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("other/b.ron", DETAILED_SCENE)]);
    folder.succeed(&words("a.ron --shard 2/3 -o a.png"));
    folder.succeed(&words("other/b.ron --shard 2/3 -o b.png --threads 5 --simd baseline --confine other"));
    assert!(folder.read("a.png") == folder.read("b.png"));
}

#[test]
fn merge_names_parts_that_are_missing_doubled_or_foreign() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    let scene = r#"(image: (width: 70, height: 40), objects: [Mesh(file: "m.obj")])"#;
    let folder = folder_with(&[("a.ron", scene), ("m.obj", triangle), ("out.png", "old")]);
    make_parts(&folder, "a.ron", "p", 4);
    let refuse = |parts: &str, expected: &[&str]| {
        folder.refuse(&words(&format!("merge {parts} -o out.png")), expected)
    };
    refuse("p2.png", &["parts 1,3-4 of 4 are missing"]);
    folder.write("copy.png", folder.read("p1.png"));
    refuse("p1.png p2.png copy.png p3.png", &["1/4 is given twice: p1.png and copy.png", "4/4 is missing"]);
    for (line, cause) in [
        ("--shard 1/4 --seed 5", "--seed is 5, not 0"),
        ("--shard 1/4 --set camera.fov=20", "--set is `camera.fov=20`, not unset"),
        ("--shard 1/4 --z-up", "--z-up is set"),
        ("--shard 1/5", "one of 5 shards"),
        ("--quiet", "not a part"),
    ] {
        folder.succeed(&words(&format!("a.ron -o odd.png {line}")));
        refuse("odd.png p2.png p3.png p4.png", &["cannot merge odd.png", cause]);
    }
    folder.write("m.obj", triangle.replace("v 1", "v 2"));
    folder.succeed(&words("a.ron -o odd.png --shard 1/4"));
    refuse("odd.png p2.png p3.png p4.png", &["cannot merge odd.png", "another scene"]);
    folder.refuse(&words("merge p1.png p2.png p3.png p4.png -o p1.png"), &["it is an input"]);
    assert_eq!(folder.read("out.png"), b"old");
}

/// Returns the part with other text in its header, and a checksum to match.
fn forged(part: &[u8], old: &str, new: &str) -> Vec<u8> {
    let mut file = part[..part.len() - 12 - 44].to_vec();
    let at = memchr::memmem::find(&file, old.as_bytes()).unwrap();
    file[at..at + old.len()].copy_from_slice(new.as_bytes());
    let mut tail = Vec::new();
    let mut writer = png::Encoder::new(&mut tail, 1, 1).write_header().unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"rtCK"), &Sha256::digest(&file)).unwrap();
    drop(writer);
    [&file, &tail[tail.len() - 12 - 44..]].concat()
}

#[test]
fn merge_refuses_damage_and_other_versions() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    make_parts(&folder, "a.ron", "p", 2);
    let (part, mut random) = (folder.read("p2.png"), fastrand::Rng::with_seed(1));
    let refuse = |bytes: &[u8], cause: &str| {
        folder.write("bad.png", bytes);
        folder.refuse(&words("merge p1.png bad.png -o out.png"), &["cannot merge bad.png", cause]);
    };
    for at in (0..30).map(|_| random.usize(..part.len())).chain([0, 9, 40, part.len() - 14, part.len() - 1]) {
        let mut flipped = part.clone();
        flipped[at] ^= 4;
        refuse(&flipped, "");
        refuse(&part[..at], "");
    }
    let version = env!("CARGO_PKG_VERSION");
    refuse(&forged(&part, version, &"9".repeat(version.len())), "another version");
    refuse(&forged(&part, r#""format":1"#, r#""format":3"#), "part format 3");
    refuse(&forged(&part, r#""width":40"#, r#""width":99"#), "does not fit");
    assert!(!folder.path("out.png").exists());
}

#[test]
fn skip_existing_keeps_only_a_part_of_this_very_job() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    let skips = || {
        folder.succeed(&words("a.ron --shard 1/2 -o p.png --skip-existing --json")).json()[0]["skipped"]
            == true
    };
    assert_eq!([skips(), skips()], [false, true]);
    folder.write("a.ron", disc(BLUE));
    assert_eq!([skips(), skips()], [false, true]);
}

#[test]
fn shards_take_the_scenes_of_a_batch_and_numbered_frames_in_turn() {
    let red = disc(RED);
    let folder = folder_with(&[("in/a.ron", &red), ("in/b.ron", &red), ("in/c.ron", &red)]);
    folder.succeed(&words("in --shard 1/2 --out-dir scenes"));
    assert_eq!(listing(&folder, "scenes"), ["a.png", "c.png"]);
    assert_eq!(center_color(&folder, "scenes/c.png"), [255, 0, 0]);
    folder.succeed(&words("in/a.ron --turntable 9 --frames 2..8 --shard 2/3 --out-dir frames"));
    assert_eq!(listing(&folder, "frames"), ["a_0003.png", "a_0006.png"]);
}

#[test]
fn what_cannot_be_sharded_is_refused() {
    let folder = folder_with(&[("a.ron", "()")]);
    for (line, cause) in [
        ("0/4", "K must be from 1 to 4"),
        ("5/4", "K must be from 1 to 4"),
        ("1/0", "N must be"),
        ("3", "expected K/N"),
        ("1/2 -o p.exr", "a part is a PNG"),
    ] {
        folder.refuse(&words(&format!("a.ron --shard {line}")), &[cause]);
    }
    assert_eq!(listing(&folder, ""), ["a.ron"]);
}
