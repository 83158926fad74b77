//! Tests `raytrace slurm`, with its scripts run by a shell. `.ci/slurm` tests it on Slurm itself.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::*;

/// Runs a script as a task of an array.
fn run_task(folder: &Folder, script: &str, task: u32) {
    let mut shell = Command::new("sh");
    let output =
        shell.arg(folder.path(script)).env("SLURM_ARRAY_TASK_ID", task.to_string()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// Returns the sbatch commands that would be run.
fn dry_run(folder: &Folder, arguments: &[&str]) -> String {
    let slurm = words("slurm --dry-run --shards 4");
    String::from_utf8(folder.succeed(&[&slurm, arguments].concat()).stdout).unwrap()
}

#[test]
fn odd_names_stay_text_and_a_second_run_does_only_what_is_missing() {
    let (scene, image) = ("-it's \"$(a)\"\n`b` \\.ron", "o 'u' $t;.jpg");
    let (folder, work) = (folder_with(&[(scene, DETAILED_SCENE)]), format!("{image}.slurm"));
    let job =
        ["--quality", "50", "--set", "background=\"navy\"", "--z-up", "--transparent=false", "--", scene];
    let submit = || dry_run(&folder, &[&["-o", image, "--sbatch", "--time=5"], &job[..]].concat());
    let commands = submit();
    assert!(
        commands.contains("--time=5 --array=1-4") && commands.contains("--dependency=afterok:"),
        "{commands}"
    );
    [1, 2, 4].into_iter().for_each(|task| run_task(&folder, &format!("{work}/render.sh"), task));
    folder.write(&format!("{work}/part-1-of-4.png"), "damaged");
    assert!(submit().contains("--array=1,3 "));
    [1, 3].into_iter().for_each(|task| run_task(&folder, &format!("{work}/render.sh"), task));
    assert!(!submit().contains("--array"));

    run_task(&folder, &format!("{work}/merge.sh"), 0);
    folder.succeed(&[&["-o", "whole.jpg"], &job[..]].concat());
    assert!(folder.read(image) == folder.read("whole.jpg"));
    folder.write(scene, disc(RED));
    assert!(submit().contains("--array=1-4 "));
}

#[test]
fn scenes_and_frames_need_no_merge() {
    let folder = folder_with(&[("in/a.ron", &disc(RED)), ("in/b.ron", &disc(BLUE))]);
    for (line, work, [first, then], made) in [
        ("in --out-dir out --format ppm", "out/batch.slurm", ["1-2", "1"], "out/b.ppm"),
        ("in/b.ron --turntable 6 -o f##.png", "f01.png.slurm", ["1-4", "1,3-4"], "f06.png"),
    ] {
        let commands = dry_run(&folder, &words(line));
        assert!(
            commands.contains(&format!("--array={first} ")) && commands.lines().count() == 1,
            "{commands}"
        );
        run_task(&folder, &format!("{work}/render.sh"), 2);
        assert_eq!(center_color(&folder, made), [0, 0, 255]);
        assert!(dry_run(&folder, &words(line)).contains(&format!("--array={then} ")));
    }
}

#[test]
fn errors_show_before_anything_is_queued() {
    let folder = folder_with(&[("bad.ron", "(objects: [Spere()])"), ("a.ron", DETAILED_SCENE)]);
    folder.refuse(&words("slurm --dry-run --shards 2 bad.ron"), &["Spere"]);
    folder.refuse(&words("slurm --dry-run --shards 2 a.ron -o a.jpg --transparent"), &["alpha"]);
    folder.refuse(&words("slurm --dry-run --shards 2 a.ron -o none/a.png"), &["no folder"]);
    let output =
        folder.command(&words("slurm --shards 2 a.ron")).env("PATH", folder.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot run sbatch"));
}

#[test]
fn a_throttle_in_any_spelling_applies_only_to_the_array() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    for options in ["--array=%2", "-a%2", "-a %2", "--arr 0-9%2"] {
        let options: Vec<_> = words(options).into_iter().flat_map(|word| ["--sbatch", word]).collect();
        let commands = dry_run(&folder, &[&["a.ron"], &options[..]].concat());
        let [render, merge] = commands.lines().collect::<Vec<_>>()[..] else { panic!("{commands}") };
        assert!(render.contains("raytrace-render --array=1-4%2 "), "{render}");
        assert!(merge.contains("raytrace-merge --dependency"), "{merge}");
    }
}

#[test]
fn logs_are_named_from_the_users_folder() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    let here = folder.path("").canonicalize().unwrap().display().to_string();
    let commands = dry_run(&folder, &words("a.ron --sbatch=-ologs/%j.out"));
    assert_eq!(commands.matches(&format!("--chdir {here} ")).count(), 2, "{commands}");
    assert!(folder.path("logs").is_dir());
    let commands = dry_run(&folder, &words("a.ron --work-dir 100% --sbatch=--error=%j.err"));
    assert!(
        commands.contains(&format!("--output={here}/100%%/slurm-%A_%a.out --error=%j.err")),
        "{commands}"
    );
    assert!(commands.contains(&format!("--chdir {here} ")), "{commands}");
}

#[test]
fn the_merge_follows_the_array_to_its_cluster() {
    let sbatch = "#!/bin/sh\necho \"$@\" >> calls\necho Welcome\necho '71;south'\n";
    let folder = folder_with(&[("a.ron", &disc(RED)), ("sbatch", sbatch)]);
    std::fs::set_permissions(folder.path("sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = folder.command(&words("slurm --shards 2 a.ron --sbatch=-Mnorth,south"));
    let output = command.env("PATH", folder.path("")).output().unwrap();
    assert_eq!(output.stdout, b"71\n71\n");
    assert!(String::from_utf8(output.stderr).unwrap().contains("job 71 on cluster south renders"));
    let calls = String::from_utf8(folder.read("calls")).unwrap();
    let merge = calls.lines().nth(1).unwrap();
    assert!(merge.contains("-Mnorth,south --dependency=afterok:71 ") && merge.contains(" --clusters=south "));
}

#[test]
fn the_merge_of_the_most_shards_starts_and_reports_briefly() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    folder.succeed(&words("slurm --dry-run --shards 100000 a.ron"));
    let output = Command::new("sh").arg(folder.path("a.png.slurm/merge.sh")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(message.contains("part-19-of-100000.png") && message.contains("99981 more parts"), "{message}");
}

#[test]
fn a_scattered_array_fits_in_one_argument() {
    let folder = folder_with(&[("a.ron", &disc(RED))]);
    (1..=30_000).step_by(2).for_each(|frame| folder.write(&format!("out/a_{frame:05}.png"), ""));
    let line = "slurm --dry-run --shards 30000 a.ron --turntable 30000 -o out/a_#####.png";
    expect(&folder, line, 0, &["--array=2-30000 "]);
}

#[test]
fn resume_reaches_the_tasks() {
    let folder = folder_with(&[("a.ron", &disc(RED)), ("a.png.slurm/part-1-of-4.png.resume", "mine")]);
    dry_run(&folder, &words("a.ron --resume"));
    let mut shell = Command::new("sh");
    let task =
        shell.arg(folder.path("a.png.slurm/render.sh")).env("SLURM_ARRAY_TASK_ID", "1").output().unwrap();
    assert!(String::from_utf8_lossy(&task.stderr).contains("cannot continue from"), "{task:?}");
    run_task(&folder, "a.png.slurm/render.sh", 2);
}
