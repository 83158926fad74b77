//! Signals, full disks and closed pipes leave the old file, and an honest exit status.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::fs::{Mode, OFlags};

use crate::*;

/// Prepares a shell that runs `prelude` and then the program.
fn in_shell(prelude: &str, folder: &Folder, line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!(r#"{prelude}; exec "$0" "$@""#)).arg(env!("CARGO_BIN_EXE_raytrace"));
    shell.args(words(line)).current_dir(folder.path(""));
    shell
}

fn send(signal: i32, process: &ChildGuard) {
    let status = Command::new("sh").args(["-c", &format!("kill -{signal} {}", process.0.id())]).status();
    assert!(status.unwrap().success());
}

/// Starts a render, and returns once it has written a part of its file. JPEG is slow to encode.
fn start_writing(prelude: &str) -> (Folder, ChildGuard) {
    let folder = folder_with(&[("a.ron", "()"), ("a.jpg", "old")]);
    let process = ChildGuard(
        in_shell(prelude, &folder, "a.ron -o a.jpg --size 4000x4000 --samples 1 --quiet").spawn().unwrap(),
    );
    // The file may have no name, but the process has it open.
    let (handles, root) = (format!("/proc/{}/fd", process.0.id()), folder.path("").canonicalize().unwrap());
    let begun = |handle: &Path| {
        handle.read_link().is_ok_and(|file| file.starts_with(&root) && !file.ends_with("a.ron"))
            && handle.metadata().is_ok_and(|file| file.len() > 0)
    };
    wait_until(|| std::fs::read_dir(&handles).unwrap().flatten().any(|handle| begun(&handle.path())));
    (folder, process)
}

#[test]
fn a_signal_in_mid_write_leaves_the_old_file() {
    const TERMINATE: i32 = 15;
    const KILL: i32 = 9;
    for signal in [TERMINATE, KILL] {
        let (folder, mut process) = start_writing(":");
        send(signal, &process);
        assert_eq!(process.0.wait().unwrap().signal(), Some(signal));
        assert_eq!(folder.read("a.jpg"), b"old");
        let has_unnamed_files =
            rustix::fs::open(folder.path(""), OFlags::TMPFILE | OFlags::WRONLY, Mode::WUSR).is_ok();
        assert!(signal == KILL && !has_unnamed_files || listing(&folder, "") == ["a.jpg", "a.ron"]);
    }
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let (folder, mut process) = start_writing("trap '' HUP");
    send(1, &process);
    assert!(process.0.wait().unwrap().success());
    assert_eq!(image::image_dimensions(folder.path("a.jpg")).unwrap(), (4000, 4000));
}

#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_file() {
    for name in ["a.png", "a.jpg", "a.ppm", "a.exr"] {
        let folder = folder_with(&[("a.ron", DETAILED_SCENE), (name, "old")]);
        let output = in_shell("ulimit -f 1", &folder, &format!("a.ron -o {name}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8(output.stderr).unwrap().contains(&format!("cannot write {name}")));
        assert_eq!((folder.read(name), listing(&folder, "").len()), (b"old".to_vec(), 2));
    }
}

#[test]
fn a_full_or_closed_stdout_is_an_error() {
    let folder = folder_with(&[("a.ron", DETAILED_SCENE), ("b.ron", DETAILED_SCENE)]);
    for line in ["a.ron -o -", "a.ron b.ron --json", "compare a.png a.png", "test a.ron --update"] {
        let closed = Stdio::from(std::io::pipe().unwrap().1);
        for stdout in [closed, File::create("/dev/full").unwrap().into()] {
            let output = folder.command(&words(line)).stdout(stdout).output().unwrap();
            assert_eq!(output.status.code(), Some(2), "{line}");
            assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write to stdout"));
        }
    }
}
