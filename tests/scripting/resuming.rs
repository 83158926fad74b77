//! Tests `--resume` and `--preview`.

use crate::*;

/// Kills a render once its checkpoint holds some tiles.
fn interrupt(folder: &Folder, line: &str, output: &str) {
    let checkpoint = folder.path(&format!("{output}.resume"));
    let line = format!("{line} -o {output} --resume --threads 1");
    let process = ChildGuard(folder.command(&words(&line)).spawn().unwrap());
    wait_until(|| checkpoint.metadata().is_ok_and(|file| file.len() > 70_000));
    drop(process);
    assert!(!folder.path(output).exists(), "the render was too quick to interrupt");
}

fn eye_rays(folder: &Folder, line: &str) -> u64 {
    folder.succeed(&words(&format!("{line} --json"))).json()[0]["rays"]["eye"].as_u64().unwrap()
}

#[test]
fn a_killed_render_continues_to_the_same_bytes() {
    for (options, output) in [
        ("--size 300x300 --samples 16", "out.exr"),
        ("--size 200x200 --samples 16 --denoise", "out.png"),
        ("--size 300x200 --samples 16 --turntable 3 --shard 1/2", "out.png"),
    ] {
        let (folder, line) = (folder_with(&[("a.ron", DETAILED_SCENE)]), format!("a.ron {options}"));
        interrupt(&folder, &line, output);
        // A crash may leave the last record incomplete.
        let checkpoint = format!("{output}.resume");
        folder.write(&checkpoint, folder.read(&checkpoint).split_last().unwrap().1);
        folder.refuse(
            &words(&format!("{line} -o {output} --resume --seed 7")),
            &["--seed is 0, not 7", "remove it"],
        );
        let rest = eye_rays(&folder, &format!("{line} -o {output} --resume"));
        assert_eq!(listing(&folder, ""), ["a.ron", output]);
        assert!(rest < eye_rays(&folder, &format!("{line} -o whole-{output}")));
        assert!(folder.read(output) == folder.read(&format!("whole-{output}")), "{options}");
    }
}

#[test]
fn a_foreign_file_is_not_taken_for_a_checkpoint() {
    let folder = folder_with(&[("a.ron", &disc(RED)), ("a.png.resume", "mine")]);
    folder.refuse(&words("a.ron --resume"), &["cannot continue from a.png.resume"]);
    assert_eq!(folder.read("a.png.resume"), b"mine");
    folder.refuse(&words("a.ron --resume -o -"), &["--resume needs files"]);
}

#[test]
fn a_preview_shows_the_whole_picture_long_before_the_render_ends() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    let line = "a.ron --integrator path --size 400x300 --samples 65536 --preview now.png --threads 1";
    let _process = ChildGuard(folder.command(&words(line)).spawn().unwrap());
    wait_until(|| folder.path("now.png").exists());
    let preview = open(&folder, "now.png").into_rgb8();
    assert_eq!((preview[(200, 150)].0, preview[(399, 299)].0), ([255, 0, 0], [0, 255, 0]));
}

#[test]
fn a_preview_ends_as_the_image_and_replaces_no_other_file() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("b.ron", DETAILED_SCENE)]);
    folder.succeed(&words("a.ron --preview now.png"));
    folder.succeed(&words("a.ron -o plain.png"));
    assert!(
        folder.read("now.png") == folder.read("a.png") && folder.read("a.png") == folder.read("plain.png")
    );
    folder.refuse(&words("a.ron --preview a.png"), &["would both write a.png"]);
    folder.write("sky.ron", r#"(environment: (file: "now.png"))"#);
    folder.refuse(&words("sky.ron --preview now.png"), &["it is an input"]);
    folder.refuse(&words("a.ron b.ron --preview now.png"), &["--preview shows one scene"]);
}

#[test]
fn a_render_that_never_began_blocks_no_other() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    folder.refuse(&words("a.ron --resume --preview now.txt"), &["cannot write now.txt"]);
    assert_eq!(listing(&folder, ""), ["a.ron"]);
    folder.refuse(&words("a.ron --resume --transparent --preview now.jpg"), &["cannot write now.jpg"]);
    folder.succeed(&words("a.ron --resume"));
    assert_eq!(listing(&folder, ""), ["a.png", "a.ron"]);
}
